"""Whether a study's part may be written to a file, and the check that decides that."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..errors import InputError, SolverError
from ..progress import Progress, Stored
from ..results.result import Result
from ..results.summary import OUT_OF_DATE
from ..study.choosing import labelled
from ..study.verifying import verified_on_grid
from ..translation import tr, translatable
from .check import is_released, verify
from .jobs import result_of
from .result import current_setup
from .shapes import DocumentObject

ANYWAY = translatable("To export it all the same, pass anyway=True.")


def needs_check(result: Result) -> bool:
    return result.feasible and not is_released(result)


def known_objection(result: Result, holds_part: bool = True) -> str:
    """Why a file should not be written, as far as is known with no new check. Empty if it may."""
    if not result.is_up_to_date:
        return tr("The result is out of date: the part, a load or a setting has changed.")
    if holds_part and result.fails:
        return tr("The design is not feasible. {reason}", reason=result.reason)
    return ""


def caveat(result: Result, checked: bool) -> str:
    """What is to be said of a file that was written `anyway`. A failure is told by its builder."""
    if not result.is_up_to_date:
        return tr(OUT_OF_DATE)
    unchecked = tr("It was written unchecked: its built part may not bear the loads.")
    return unchecked * (result.feasible and not checked)


def check_if_needed(study: DocumentObject, progress: Progress, cure: str) -> None:
    """Verify a design that has no verdict. If that cannot be done, the error ends in the `cure`."""
    if needs_check(result_of(study)):
        with _checking(cure):
            found = verify(study, labelled(tr("Checking it first"), progress), solver="grid")
            if not (found.passes or found.fails):
                raise SolverError(found.verdict)
        progress(1.0, Stored(found.verdict))


def beams_objection(study: DocumentObject, progress: Progress, cure: str) -> str:
    """A file of beams has no fillets, so it is that part which must pass."""
    result, setup = result_of(study), current_setup(study)
    sharp = replace(result, design=result.design.without_fillets())
    with _checking(cure):
        own = labelled(tr("Checking it first"), progress)
        found = verified_on_grid(setup, sharp, True, own)
    said = tr("Beams have no fillets, and the design is not feasible without them.")
    return "" if found.passes else f"{said} {found.reason}"


@contextmanager
def _checking(cure: str) -> Iterator[None]:
    try:
        yield
    except (InputError, SolverError) as error:
        said = tr("The built part cannot be checked, so it is not written. {why}", why=error)
        raise type(error)(f"{said} {cure}") from error
