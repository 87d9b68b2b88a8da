"""OpenCascade's validity check of faces, run in worker processes since it may crash or hang."""

from collections.abc import Sequence
from contextlib import suppress

import Part

from ...arrays import batches
from ...errors import GeometryError
from ...progress import Progress
from ...runtime.workers import Pool
from ...spatial.frame import Frame
from ...translation import tr, translatable
from .brep.topology import Face
from .brep.writer import shape_from_text, shell_text
from .kernel import KERNEL_ERRORS

_BATCH = 500  # faces, which take under a second
_SECONDS = 300.0  # a face with thousands of holes takes a minute
_MESSAGE = translatable("Checking the faces")


def require_valid(faces: Sequence[Face], frame: Frame, workers: int, progress: Progress) -> None:
    with Pool(min(workers, 1 + len(faces) // _BATCH), None) as pool:
        valid = are_valid(faces, pool, progress)
    if not all(valid):
        point = next(faces[valid.index(False)].coedges()).tail.point
        raise GeometryError(
            tr(
                "The lattice leaves an invalid face near {place}.",
                place=frame.name_place(point / frame.cell_size),
            ),
            advice=tr("Move the grid's origin a little."),
        )


def are_valid(faces: Sequence[Face], pool: Pool, progress: Progress) -> list[bool]:
    """Whether each face is valid. A batch that crashes or hangs counts as all invalid."""
    lots, texts = [faces[batch] for batch in batches(len(faces), _BATCH)], list[str]()
    for lot in lots:
        progress(0.3 * len(texts) / len(lots), tr(_MESSAGE))
        texts.append(shell_text(lot))
    answers = pool.map(
        _validities,
        texts,
        lambda done: progress(0.3 + 0.7 * done / len(lots), tr(_MESSAGE)),
        _SECONDS,
    )
    valid = []
    for lot, answer in zip(lots, answers, strict=True):
        valid += [False] * len(lot) if isinstance(answer, Exception) else answer
    return valid


def _validities(_: None, text: str) -> list[bool]:
    return [_is_valid(face) for face in shape_from_text(text).Faces]


def _is_valid(face: Part.Face) -> bool:
    with suppress(*KERNEL_ERRORS):
        return face.isValid()
    return False
