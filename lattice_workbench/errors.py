"""The failures that a user can cause or meet."""

import math
from numbers import Real


class LatticeError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(LatticeError, ValueError):
    """A value, a part or an analysis cannot be used as it stands."""


class FilletError(InputError):
    """A fillet does not fit its cell. `largest` is the greatest radius that does, in mm."""

    def __init__(self, message: str, largest: float) -> None:
        super().__init__(message)
        self.largest = largest


class GeometryError(LatticeError):
    """A solid could not be built."""


class SolverError(LatticeError):
    """A program is missing, failed, or gave no usable answer."""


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
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"The {name} must be a finite number, not {value!r}.")
    number = float(value)
    if not (above < number < below and at_least <= number <= at_most):
        bounds = {"above": above, "at least": at_least, "below": below, "at most": at_most}
        wanted = [f"{words} {bound:g}" for words, bound in bounds.items() if math.isfinite(bound)]
        raise InputError(f"The {name} must be {' and '.join(wanted)}, not {number:g}.")
    return number
