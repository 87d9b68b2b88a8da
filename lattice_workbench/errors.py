"""The package's exceptions, and the checks of input that raise them."""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from numbers import Real
from typing import Any, TypeVar

from .translation import amount, tr, translatable, users_unit

Error = TypeVar("Error", bound="LatticeError")
_BOUNDS = (
    translatable("above {bound}"),
    translatable("at least {bound}"),
    translatable("below {bound}"),
    translatable("at most {bound}"),
)


class LatticeError(Exception):
    """Base of every error that this package raises on purpose.

    Its text says what is wrong and, where that is known, what to do about it.

        try:
            lw.library("missing.json")
        except lw.LatticeError as error:
            print(error)
    """

    @classmethod
    def saying(cls: type[Error], text: str, /, **values: object) -> Error:
        return cls(tr(text, **values))


class InputError(LatticeError, ValueError):
    """A value, a part or an analysis cannot be used as it stands.

    It is a `ValueError` too. If several things are wrong, its text has a line for each.

        try:
            lw.Cell("BCC", size=-5.0, strut_radius=0.5)
        except lw.InputError as error:
            print(str(error).splitlines())
    """


class FilletError(InputError):
    """A fillet does not fit its cell.

    The `message` says so, and `largest` is the greatest fillet radius that does fit, in mm.

        try:
            cell = lw.Cell("BCC", 5.0, 0.5, fillet_radius=3.0)
        except lw.FilletError as error:
            cell = lw.Cell("BCC", 5.0, 0.5, error.largest)
    """

    def __init__(self, message: str, largest: float = 0.0) -> None:
        super().__init__(message)
        self.largest = largest


class UnitInDoubt(InputError):
    """A part is so small or so large that its file may be in another unit."""


class NoRoomError(InputError):
    """What stays solid, or the volume fraction, leaves no room for a lattice."""


class GeometryError(LatticeError):
    """A solid could not be built.

    Its text is the `fault`, followed by any `advice`. The attribute `fault` has the first alone.

        try:
            solid = lw.cell_shape(cell, fillets="kernel")
        except lw.GeometryError:
            solid = lw.cell_shape(cell)
    """

    def __init__(self, fault: str = "", *, advice: str = "") -> None:
        super().__init__(f"{fault} {advice}" if advice else fault)
        self.fault = fault


class SolverError(LatticeError):
    """A program is missing, failed, or gave no usable answer.

    The program may be gmsh, CalculiX, a Python package, a worker process or a built-in solver.

        try:
            found = lw.homogenize(cell, lw.AL_2024_T3)
        except lw.SolverError:
            found = lw.library(cell.cell_type).properties(cell.relative_radius, cell.n)
    """


class OutOfMemory(SolverError):
    """The work needs more memory than is free."""


class NotReplaced(InputError):
    """A file was finished, but had to be kept beside the one that it was to replace."""


class MissingPackage(SolverError, ImportError):
    """A Python package is not installed."""


class Cancelled(LatticeError):
    """Raise this from a progress callback to stop the work.

    It comes out of the call that was given the callback.

        def first_half(done, message):
            if done > 0.5:
                raise lw.Cancelled
    """


def all_of(words: Iterable[str]) -> str:
    return reduce(lambda one, other: tr("{one} and {other}", one=one, other=other), words)


def one_of(words: Iterable[str]) -> str:
    return reduce(lambda one, other: tr("{one} or {other}", one=one, other=other), words)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in [*choices]:
        given = {"name": name, "known": one_of(map(repr, choices)), "value": value}
        raise InputError.saying("{name} must be {known}, not {value!r}.", **given)


def require_number(
    name: str,
    value: object,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
    at_most: float = math.inf,
    unit: str = "",
) -> float:
    """Return `value` as a float, or refuse it by `name` unless it is finite and within bounds.

    The `name` is already translated. Give the `unit` of a quantity that users enter in their own.
    """
    number = math.nan
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
    if not math.isfinite(number):
        raise InputError.saying(
            "The {name} must be a finite number, not {value!r:.40}.", name=name, value=value
        )
    if not (above < number < below and at_least <= number <= at_most):
        form = "g" if users_unit(unit)[0] == 1 else f"g {unit}"
        wanted = [
            tr(words, bound=amount(bound, form))
            for words, bound in zip(_BOUNDS, (above, at_least, below, at_most), strict=True)
            if math.isfinite(bound)
        ]
        raise InputError.saying(
            "The {name} must be {bounds}, not {value}.",
            name=name,
            bounds=all_of(wanted),
            value=amount(number, form),
        )
    return number


def require_vector(name: str, value: Any) -> tuple[float, float, float]:
    if not hasattr(value, "__len__") or len(value) != 3:
        raise InputError.saying(
            "The {name} must be three numbers, not {value!r:.40}.", name=name, value=value
        )
    x, y, z = (require_number(name, number) for number in value)
    return x, y, z


def require_few_cells(cells: float, cell_size: float, most: int, refusal: str) -> None:
    """Refuse a job that is too large, and name a cell size that would do.

    The `refusal` is a translatable sentence with the fields `cells` and `most`.
    """
    if cells > most:
        advice = larger_cells(cell_size, cells / most)
        raise InputError(f"{tr(refusal, cells=cells, most=most)} {advice}")


def larger_cells(cell_size: float, excess: float) -> str:
    """The advice for a job that has `excess` times as many cells as it may."""
    # The cells at the surface fall only with the square of the size.
    return cells_of_at_least(cell_size * excess ** (1 / 3) * 1.1)


def cells_of_at_least(size: float) -> str:
    return tr("Use cells of {size:.3g mm} or more.", size=size)


class Problems:
    """A context that collects input errors, and raises them together when it ends."""

    def __init__(self) -> None:
        self.messages: list[str] = []
        self._last: InputError | None = None

    def __enter__(self) -> "Problems":
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        if kind is None:
            self.refuse()

    def refuse(self) -> None:
        """Raise the collected errors as one. A single error keeps its class."""
        if self.messages:
            text = "\n".join(dict.fromkeys(self.messages))
            raise self._last if self._last and str(self._last) == text else InputError(text)

    @contextmanager
    def collected(self, kind: type[InputError] = InputError) -> Iterator[None]:
        try:
            yield
        except kind as error:
            self.messages += str(error).splitlines()
            self._last = error
