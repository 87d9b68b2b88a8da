"""The cell size that a study starts with. Lengths are in mm."""

from .workpiece import Workpiece

_CELLS = 1200  # as many as are optimized in seconds, and filled in a minute or two
_PRINTABLE = 4.0
"""A light lattice of such cells has struts of 0.7 mm, and windows that powder can leave by."""
LEAST_ACROSS = 2
ROUND_SIZES = [
    step * 10**power / 100
    for power in range(-1, 4)
    for step in (10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80)
]


def cell_count(workpiece: Workpiece, size: float) -> float:
    """About how many cells hold some of the part."""
    return workpiece.volume / size**3 + workpiece.area / size**2 / 2


def suggested_size(workpiece: Workpiece, cells: int = _CELLS) -> float:
    """The least round size that gives at most so many `cells`, and is printable if it has room."""
    least = min(_PRINTABLE, workpiece.volume ** (1 / 3) / LEAST_ACROSS)
    fitting = (
        size for size in ROUND_SIZES if size >= least and cell_count(workpiece, size) <= cells
    )
    return next(fitting, ROUND_SIZES[-1])
