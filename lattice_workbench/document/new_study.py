"""Making a study, with the settings that suit its part."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..cells.cell_types import CellType
from ..errors import InputError, LatticeError
from ..study import starting
from ..study.cell_size import suggested_size
from ..study.setup import Setup
from .fem.properties import note_losses
from .reading import definition_of, workpiece_under
from .shapes import DocumentObject, workpiece_of
from .study import Study, checked_settings, configure, read_settings


def make_study(
    part: DocumentObject,
    analysis: DocumentObject | Sequence[DocumentObject] | None = None,
    cell_type: str | CellType = "BCC",
    cell_size: float | None = None,
    volume_fraction: float | None = None,
    **settings: Any,
) -> DocumentObject:
    """Add a study of `part`, a solid or a mesh, to its document.

    `analysis` is a FEM analysis, or a list of them as load cases. `cell_type` is "BCC", "PC",
    "octet", "FCC", "Kelvin", one of your own, or "auto" for the best. `cell_size` is in mm, and by
    default that of `suggest_cell_size`, or more if the process needs it. `volume_fraction` is the
    share of the part that may be material: by default 0.3, or more if the solid regions and the
    thinnest struts need it. It has pads and no stubs. `configure` lists the other `settings`.

        study = lw.make_study(part, analysis, "PC", 5.0, 0.3, skin_thickness=1.0)
    """
    if not hasattr(part, "Document"):
        raise InputError.saying(
            "The part must be an object in a document, not {part!r}.", part=part
        )
    note_losses(part.Document)
    if part.State != ["Up-to-date"]:
        part.Document.recompute()
    workpiece_of(part).check()
    given = {"part": part, "analyses": analysis, "cell_type": cell_type, **settings}
    sizes = {"cell_size": cell_size, "volume_fraction": volume_fraction}
    given |= {key: value for key, value in sizes.items() if value is not None}
    study = Study.create(part.Document)
    try:
        configure(study, **given)
        if cell_size is None:
            chosen = checked_settings(read_settings(study))
            workpiece = workpiece_under(part, study.Analyses, chosen.yield_strength)
            study.CellSize = starting.printable_size(workpiece, chosen, suggested_size(workpiece))
        if pads := "pad_thickness" not in settings:
            study.PadThickness = starting.usual_pad_thickness(study.CellSize.Value)
        if pads or volume_fraction is None:
            _suit(study, pads, volume_fraction is None)
    except Exception:
        part.Document.removeObject(study.Name)
        raise
    return study


def _suit(study: DocumentObject, pads: bool, fraction: bool) -> None:
    """Suit the pads and the volume fraction to the part, and to its loads if they can be read."""
    study.Document.recompute()
    for loaded in True, False:
        with suppress(LatticeError):  # a study may be made before it is complete
            setup = Setup.of(definition_of(study, loaded, checked=False), rough=True)
            if pads:
                study.PadThickness = thickness = starting.first_pad_thickness(setup)
                setup = setup.thinned(setup.settings.pad_thickness - thickness)
            if fraction:
                study.VolumeFraction = starting.first_volume_fraction(setup)
            return


def suggest_cell_size(part: DocumentObject) -> float:
    """A round cell size for the `part`, in mm, that can be printed and is quick to build.

    It gives about a thousand cells. They are at least 4 mm, unless the part is too small for that.

        study = lw.make_study(part, analysis, cell_size=2 * lw.suggest_cell_size(part))
    """
    return suggested_size(workpiece_of(part))
