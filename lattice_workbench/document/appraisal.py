"""What a design has gained, and how it prints. None of these changes the document."""

from collections.abc import Iterable

import FreeCAD

from ..cells.cell_types import AUTO
from ..errors import InputError, require_number
from ..files.trade_off import TradeOff
from ..geometry.printability import Printability
from ..paths import PathLike, require_writable
from ..problem.printer import Printer
from ..progress import Progress, silent
from ..results.comparison import Comparison
from ..runtime.memory import refuse
from ..spatial.frame import Frame
from ..study.building import Products
from ..study.comparing import compared, traded_off
from ..study.plan import grid_shortage
from ..study.printing import best_turn, printability_of
from ..study.room import require_room_to_optimize
from ..translation import tr
from .calls import study_call
from .jobs import result_of
from .reading import definition_of, setup_of
from .result import Design, current_setup, dependant
from .shapes import DocumentObject


@study_call()
def compare(
    study: DocumentObject, progress: Progress = silent, *, built: bool | None = None
) -> Comparison:
    """The `study`'s `design`, beside the `solid` part and a `uniform` lattice of the same mass.

    Each has a `mass` in kg, a `max_displacement` in mm and a `safety_factor`. The uniform lattice
    is solved as `built`, or else predicted; by default, as the design was. `progress` is as for
    `optimize`.

        print(lw.compare(study))
    """
    result, setup = result_of(study), current_setup(study)
    if not result.is_analysed:
        raise InputError.saying(
            "{study!r} has no loads to compare under. Give it an analysis.", study=study.Label
        )
    built = bool(result.whole_check) if built is None else built
    if built:
        refuse(grid_shortage(result))
    return compared(setup, result, built, progress)


@study_call()
def trade_off(
    study: DocumentObject,
    volume_fractions: Iterable[float],
    path: PathLike | None = None,
    progress: Progress = silent,
    *,
    refine: bool = False,
) -> TradeOff:
    """The stiffest design at each of the `volume_fractions`, as predicted unless you `refine` each.

    The plot of mass against displacement is written to `path`, as PNG, if that is given. The
    `study` stays as it is. `progress` is as for `optimize`.

        print(lw.trade_off(study, [0.2, 0.3, 0.4], "trade-off.png").displacements)
    """
    if not isinstance(volume_fractions, Iterable) or not (given := list(volume_fractions)):
        raise InputError.saying("Give a list of volume fractions, such as [0.2, 0.3, 0.4].")
    fractions = [require_number(tr("volume fraction"), each, above=0, at_most=1) for each in given]
    if path is not None:
        require_writable(path)
    require_room_to_optimize(setup := setup_of(study))
    found = traded_off(setup.definition, fractions, refine, progress)
    if path is not None:
        found.save(path)
    return found


@study_call()
def printability(study: DocumentObject, progress: Progress = silent) -> Printability:
    """What of the `study`'s built part still needs support, and what cannot drain.

    Those are its `islands` and `overhangs`, and its `undrained` spaces. The study needs a
    process. `progress` is as for `optimize`.

        print(lw.printability(study))
    """
    setup = current_setup(study)
    if setup.settings.printer == Printer():
        raise InputError.saying(
            "{study!r} has no process, so how it prints is not known. Choose one.",
            study=study.Label,
        )
    return printability_of(Products(setup, result_of(study)), progress)


def suggest_grid_rotation(study: DocumentObject) -> FreeCAD.Rotation:
    """The `grid_rotation`, nearest the `study`'s own, at which its process prints it best.

    lw.configure(study, grid_rotation=lw.suggest_grid_rotation(study))
    """
    definition = definition_of(study, loaded=False, checked=False)
    settings = definition.settings
    if settings.cell_type != AUTO:
        kind = settings.libraries[settings.cell_type].kind
    elif dependant(study, Design):
        kind = result_of(study).kind
    else:
        raise InputError.saying(
            "The best turn depends on the cell type. Choose one, or optimize first."
        )
    turn = best_turn(settings, kind, Frame(settings.cell_size, definition.grid))
    return study.GridPlacement.Rotation * FreeCAD.Rotation(*(FreeCAD.Vector(*to) for to in turn))
