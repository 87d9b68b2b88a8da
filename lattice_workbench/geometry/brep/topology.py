"""Vertices, edges and faces. Two of them are the same only if they are the same object."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...arrays import Floats

TOLERANCE = 1e-7
"""OpenCascade's least tolerance, in mm."""


class Geometry(NamedTuple):
    """A curve or a surface: its BREP record, and the 3 x 4 matrix that places it, if any."""

    record: str
    matrix: tuple[float, ...] | None = None


@dataclass(eq=False, slots=True)
class Shift:
    """The translation that makes one copy of shared topology."""

    vector: Floats


@dataclass(eq=False, slots=True)
class Vertex:
    point: Floats
    tolerance: float = TOLERANCE


@dataclass(eq=False, slots=True)
class Edge:
    """`curve` from parameter `first` to `last`. It has none where it is the pole of a surface."""

    curve: Geometry | None
    first: float
    last: float
    start: Vertex
    end: Vertex
    tolerance: float = TOLERANCE
    start_shift: Shift | None = None
    end_shift: Shift | None = None


class Coedge(NamedTuple):
    """A face's use of an edge, with the record of its path in the surface's parameters.

    Planes need no `pcurve`. With a `shift`, the edge belongs to that copy of another patch.
    """

    edge: Edge
    forward: bool
    pcurve: str | None = None
    shift: Shift | None = None


@dataclass(eq=False, slots=True)
class Face:
    """Wires keep the face on their left in (u, v). `outward`: the surface's normal is outward."""

    surface: Geometry
    wires: list[list[Coedge]]
    outward: bool = True
    tolerance: float = TOLERANCE

    def coedges(self) -> Iterator[Coedge]:
        for wire in self.wires:
            yield from wire


class Placed(NamedTuple):
    """One copy of a face."""

    face: Face
    shift: Shift | None = None
