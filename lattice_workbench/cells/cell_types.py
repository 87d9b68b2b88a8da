"""Cell types: periodic strut graphs with cubic symmetry. Lengths are over the cell size."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats, Ints, unit
from ..errors import InputError
from .fillet import excess_volume
from .graph import Strut, joints_and_steps, name_coordinates, nearest_approach, strut_families
from .sharp_joint import JointType

MAX_N = 5.0
"""The fillet parameter n runs from 0, a sharp joint, to this."""
THINNEST_STRUT = 0.01
AUTO = "auto"
_SHORT_OF_TOUCHING = 0.9996  # so that neighbouring fillets and struts stay apart
_LIGHTEST, _THICKEST = 0.036, 0.93
"""A design's least density, and its greatest radius over `widest`: about those of the paper."""
_MOST_OF_BALL = 0.85  # the full fillet over the largest rolling ball, to keep clear of that bound
_SAMPLE_RADII = 10
_CLOSING = 0.3  # how much samples crowd toward closing windows, relative to thin struts
_NAME = re.compile(r"\w([\w +-]{0,38}[\w+])?")


class Paper(NamedTuple):
    """The sample radii, fillet law and buckling constraint that the paper gives a cell type."""

    sample_radii: tuple[float, ...]
    full_fillet: Callable[[Floats], Floats]
    limits_buckling: bool


@dataclass(frozen=True, eq=False)
class CellType:
    """A lattice with the symmetry of a cube, as `define_cell_type` and `Cell.kind` give it.

    Its lengths are shares of the cell size.

        print(lw.Cell("Kelvin", 5.0, 0.3).kind.radius_range)
    """

    name: str
    """The name by which arguments and files refer to it."""
    families: tuple[Strut, ...]
    """One strut of each family. The symmetries of the cube generate the others."""
    paper: Paper | None = None
    """The paper's ranges and fillet law, for BCC and PC."""
    mean_power: float = 1.0
    """A graded cell is as stiff as the uniform one with this power mean of its joints' radii.

    It is high where struts act side by side, and low where they act in a row.
    """

    def __reduce__(self) -> tuple[Callable[..., "CellType"], tuple[object, ...]]:
        return cell_type_of, (self.name, self.own_struts)

    def __repr__(self) -> str:
        return f"<cell type {self.name!r}>"

    @property
    def is_shipped(self) -> bool:
        """Whether it comes with the workbench, and is not one of your own."""
        return CELL_TYPES.get(self.name) is self

    @property
    def own_struts(self) -> tuple[Strut, ...] | None:
        """The `families` of a type of your own, which files must store. None if shipped."""
        return None if self.is_shipped else self.families

    @property
    def buckles_in_paper(self) -> bool:
        """Whether the paper's formulation would limit the buckling of these struts."""
        return not self.paper or self.paper.limits_buckling

    @cached_property
    def joints(self) -> Floats:
        """The coordinates (j, 3) of the joints in the cell [0, 1)^3."""
        return np.array(list(self._steps))

    @cached_property
    def directions(self) -> Floats:
        """The unit directions (2 m, 3) of all arms. Number k + m is opposite to number k."""
        every = unit(np.vstack(list(self._steps.values())))
        every = every[np.unique(every.round(9) + 0.0, axis=0, return_index=True)[1]]
        half = every[: len(every) // 2 - 1 : -1]
        return np.vstack([half, -half])

    @cached_property
    def lengths(self) -> Floats:
        """The length (j, 2 m) of each joint's strut in each direction, or 0 if it has none."""
        lengths = np.zeros((len(self.joints), len(self.directions)))
        for row, steps in zip(lengths, self._steps.values(), strict=True):
            row[(steps @ self.directions.T).argmax(axis=1)] = np.linalg.norm(steps, axis=1)
        return lengths

    @cached_property
    def struts(self) -> Ints:
        """The start joint, periodic end joint and direction of each strut, as indices (s, 3)."""
        start, arm = np.nonzero(self.lengths[:, : len(self.directions) // 2])
        ends = self.joints[start] + self.lengths[start, arm, None] * self.directions[arm]
        apart = ends[:, None] - self.joints
        end = np.abs(apart - apart.round()).sum(axis=2).argmin(axis=1)
        return np.column_stack([start, end, arm])

    @cached_property
    def strut_lengths(self) -> Floats:
        """The length (s,) of each of the `struts`."""
        return self.lengths[self.struts[:, 0], self.struts[:, 2]]

    @cached_property
    def segments(self) -> Floats:
        """The coordinates (s, 2, 3) of the struts' ends."""
        start, _, arm = self.struts.T
        steps = self.strut_lengths[:, None] * self.directions[arm]
        return np.stack([self.joints[start], self.joints[start] + steps], axis=1)

    @cached_property
    def joint_types(self) -> tuple[JointType, ...]:
        """The type of each joint. Joints with the same arms share one."""
        joint_type = cache(lambda *arms: JointType(self.directions, arms, bool(self.paper)))
        return tuple(joint_type(*np.flatnonzero(row).tolist()) for row in self.lengths)

    @cached_property
    def reaches(self) -> Floats:
        """The extent (j,) of each joint's fillets along its arms, over strut plus fillet radius."""
        return np.array([joint_type.reach for joint_type in self.joint_types])

    @cached_property
    def touching(self) -> float:
        """The sum of strut and fillet radius at which two joints' fillets, or two struts, meet."""
        along = self.strut_lengths / self.reaches[self.struts[:, :2]].sum(axis=1)
        return min(float(along.min()), nearest_approach(self.segments, self.segments)[0] / 2)

    @property
    def widest(self) -> float:
        """The greatest sum of strut and fillet radius."""
        return _SHORT_OF_TOUCHING * self.touching

    @cached_property
    def largest_ball(self) -> float:
        """The greatest radius of a rolling-ball fillet, over the strut radius."""
        return min(joint_type.largest_ball for joint_type in self.joint_types)

    @cached_property
    def sample_radii(self) -> tuple[float, ...]:
        """The strut radii of a library sweep. The first and last bound the design range."""
        if self.paper:
            return self.paper.sample_radii
        thinnest, thickest = self.widest / 4, _THICKEST * self.widest
        if self.density(thinnest, 0.0) > _LIGHTEST:
            thinnest = brentq(lambda r: self.density(r, 0.0) - _LIGHTEST, 1e-6, thinnest)
        # Properties change fastest for thin struts, and as the windows close.
        fine = np.linspace(max(thinnest, THINNEST_STRUT), thickest, 1000)
        scale = np.log(fine) - _CLOSING * np.log(self.widest - fine)
        radii = np.interp(np.linspace(scale[0], scale[-1], _SAMPLE_RADII), scale, fine)
        return tuple(float(f"{radius:.3g}") for radius in radii)

    @property
    def radius_range(self) -> tuple[float, float]:
        """The least and the greatest strut radius of a design."""
        return self.sample_radii[0], self.sample_radii[-1]

    def fillet(self, radius: Floats | float, n: Floats | float) -> Floats:
        """The fillet law: the fillet radius for a strut `radius` and a fillet parameter `n`.

        Both radii are over the cell size, and arrays give arrays. BCC and PC follow the paper. For
        others, n = 5 gives the smooth minimum of half the room and 85 % of the `largest_ball`.

            print(cell.kind.fillet(0.1, 5))
        """
        radius = np.asarray(radius, dtype=float)
        if self.paper:
            return n / MAX_N * self.paper.full_fillet(radius)
        room, ball = (self.widest - radius) / 2, _MOST_OF_BALL * self.largest_ball * radius
        return n / MAX_N * room * ball / (room**4 + ball**4) ** 0.25

    def density(self, radius: Floats | float, fillet: Floats | float) -> Floats:
        """The relative density of a cell with that strut `radius` and `fillet` radius.

        Both are over the cell size, and arrays give arrays.

            print(cell.kind.density(0.1, 0.05))
        """
        return np.pi * radius**2 * self.strut_lengths.sum() + sum(
            self.joint_types.count(joint_type) * excess_volume(joint_type, radius, fillet)
            for joint_type in dict.fromkeys(self.joint_types)
        )

    @cached_property
    def _steps(self) -> dict[tuple[float, float, float], Floats]:
        return joints_and_steps(self.families)


def _smooth_minimum(a: Floats, b: Floats, width: float) -> Floats:
    """Twice differentiable, never above min(a, b), and equal to it once they differ by `width`."""
    nearness = np.maximum(1 - np.abs(a - b) / width, 0)
    return np.minimum(a, b) - width * nearness**3 / 6


_CORNER, _FACE, _CENTRE = (0.0, 0.0, 0.0), (0.5, 0.5, 0.0), (0.5, 0.5, 0.5)
BCC = CellType(
    "BCC",
    ((_CORNER, _CENTRE),),
    Paper(
        (0.043, 0.051, 0.062, 0.078, 0.1, 0.13, 0.165, 0.2, 0.235, 0.262, 0.283, 0.3),
        # Eq. (3), capped from R = 0.24 up, where it would go on to close the cell's windows.
        lambda radius: _smooth_minimum(0.01 / radius, 0.305 - radius, 0.024),
        limits_buckling=False,
    ),
    mean_power=2.0,
)
PC = CellType(
    "PC",
    ((_FACE, _CENTRE),),
    Paper(
        (0.064, 0.078, 0.098, 0.125, 0.16, 0.2, 0.245, 0.295, 0.345, 0.39, 0.427, 0.457),
        # Eq. (4) prints 1 - R, which runs past the cell's face; its results are for 0.5 - R.
        lambda radius: (0.5 - radius) / 2,
        limits_buckling=True,
    ),
    mean_power=0.5,
)
OCTET = CellType("octet", ((_CORNER, _FACE), (_FACE, (0.5, 0.0, 0.5))))
FCC = CellType("FCC", ((_CORNER, _FACE),))
_VERTEX = (0.5, 0.25, 0.0)
KELVIN = CellType("Kelvin", ((_VERTEX, (0.25, 0.5, 0.0)), (_VERTEX, (0.5, 0.0, 0.25))))

CELL_TYPES = {kind.name: kind for kind in (BCC, PC, OCTET, FCC, KELVIN)}
"""The shipped cell types, by name."""
_defined: dict[str, CellType] = {}


def cell_type_of(name: str, struts: Iterable[Any] | None) -> CellType:
    """The user's type with these `struts`, interned; or with None, the type of that name."""
    if struts is None:
        return find_cell_type(name)
    kind = checked_cell_type(name, struts)
    _defined.setdefault(kind.name.lower(), kind)
    return kind


def checked_cell_type(name: str, struts: Iterable[Any]) -> CellType:
    """The user's type with these `struts`, validated but not registered under its name."""
    if not isinstance(name, str) or not _NAME.fullmatch(name := name.strip()):
        raise InputError.saying(
            "A cell type's name has up to 40 letters, digits, spaces, + and -, unlike {name!r}.",
            name=name,
        )
    if name.lower() in map(str.lower, [*CELL_TYPES, AUTO]):
        raise InputError.saying(
            "The name {name!r} is taken. Give the cell type another.", name=name
        )
    return _own(name, strut_families(struts))


@cache
def _own(name: str, families: tuple[Strut, ...]) -> CellType:
    kind = CellType(name, families)
    if kind.touching < 4 * THINNEST_STRUT:
        gap, place = nearest_approach(kind.segments, kind.segments)
        place = place if gap / 2 == kind.touching else kind.joints[kind.reaches.argmax()]
        raise InputError.saying(
            "The struts at {place} are too near each other: "
            "they would run together at a radius of {radius:.2g} of the cell.",
            place=name_coordinates(place),
            radius=kind.touching,
        )
    return kind


def remember(kind: CellType) -> CellType:
    """Register a user's type under its name in this process, in place of any earlier one."""
    if not kind.is_shipped:
        _defined[kind.name.lower()] = kind
    return kind


def known_cell_types() -> list[str]:
    return [*CELL_TYPES, *(kind.name for kind in _defined.values())]


def find_cell_type(name: str | CellType) -> CellType:
    """The cell type of that name, in any letter case."""
    if isinstance(name, CellType):
        return name
    known = {each.lower(): kind for each, kind in CELL_TYPES.items()} | _defined
    if (key := str(name).strip().lower()) not in known:
        raise InputError.saying(
            "Unknown cell type {name!r}: use {known}, or define your own.",
            name=name,
            known=", ".join(known_cell_types()),
        )
    return known[key]
