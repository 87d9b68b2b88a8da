"""Refusing to optimize or build what the free memory cannot hold, by sizes fitted to runs."""

from ..geometry.limits import require_buildable
from ..results.result import Result
from ..runtime.memory import require_room
from .estimates import Cost, Work
from .setup import Setup

_BYTES_PER_CELL = 16e3
_TRIANGLE = {"mesh": Cost(250, 0), "exact": Cost(130, 0)}
_FACE = Cost(3000, 0)


def require_room_to_optimize(setup: Setup) -> None:
    require_room(setup.placed.cell_count * _BYTES_PER_CELL / 1e9, setup.frame.cell_size)


def require_room_to_mesh(setup: Setup, result: Result, route: str, tolerance: float) -> None:
    held = _work(setup, result).as_mesh(_TRIANGLE[route], route, tolerance)
    require_room(held.megabytes / 1e3, setup.frame.cell_size)


def require_room_to_fill(setup: Setup, result: Result) -> None:
    held = _work(setup, result).as_solid(_FACE, is_built=True)
    require_room(held.megabytes / 1e3, setup.frame.cell_size)


def _work(setup: Setup, result: Result) -> Work:
    # No more memory would help a part that is too large to build.
    require_buildable(setup.placed.cell_count, setup.frame.cell_size)
    return Work(result)
