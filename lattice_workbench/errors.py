"""The failures that a user can cause or meet."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any


class LatticeError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(LatticeError, ValueError):
    """A value, a part or an analysis cannot be used as it stands."""


class FilletError(InputError):
    """A fillet does not fit its cell. `largest` is the greatest radius that does, in mm."""

    def __init__(self, message: str, largest: float = 0.0) -> None:
        super().__init__(message)
        self.largest = largest


class GeometryError(LatticeError):
    """A solid could not be built."""


class SolverError(LatticeError):
    """A program is missing, failed, or gave no usable answer."""


class MissingPackage(SolverError, ImportError):
    """A Python package is not installed."""


class Cancelled(LatticeError):
    """Raise this from a progress callback to stop the work."""


def require_number(
    name: str,
    value: object,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
    at_most: float = math.inf,
) -> float:
    """Return `value` as a float, or refuse it by `name` unless it is finite and within bounds."""
    number = math.nan
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
    if not math.isfinite(number):
        raise InputError(f"The {name} must be a finite number, not {value!r:.40}.")
    if not (above < number < below and at_least <= number <= at_most):
        bounds = {"above": above, "at least": at_least, "below": below, "at most": at_most}
        wanted = [f"{words} {bound:g}" for words, bound in bounds.items() if math.isfinite(bound)]
        raise InputError(f"The {name} must be {' and '.join(wanted)}, not {number:g}.")
    return number


def require_vector(name: str, value: Any) -> tuple[float, float, float]:
    if not hasattr(value, "__len__") or len(value) != 3:
        raise InputError(f"The {name} must be three numbers, not {value!r:.40}.")
    x, y, z = (require_number(name, number) for number in value)
    return x, y, z


def require_few_cells(cells: float, cell_size: float, most: int, done: str) -> None:
    """Refuse a job that is too large, and name a cell size that would do."""
    if cells > most:
        # The cells at the surface fall only with the square of the size.
        fits = cell_size * (cells / most) ** (1 / 3) * 1.1
        raise InputError(
            f"That is about {cells:,.0f} cells, and at most {most:,} can be {done}. "
            f"Use cells of {fits:.3g} mm or more."
        )


class Problems:
    """Gathers input errors, so that users hear of them all at once when its block ends."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def __enter__(self) -> "Problems":
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        if self.messages and kind is None:
            raise InputError("\n".join(dict.fromkeys(self.messages)))

    @contextmanager
    def collected(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.messages += str(error).splitlines()
