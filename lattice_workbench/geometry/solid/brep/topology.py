"""Vertices, edges and faces. Two of them are the same only if they are the same object."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....arrays import Floats

TOLERANCE = 1e-7
"""OpenCascade's least tolerance, in mm."""


class Geometry(NamedTuple):
    """A curve or a surface: its BREP record, and the 3 x 4 matrix that places it, if any."""

    record: str
    matrix: tuple[float, ...] | None = None

    def moved(self, offset: Floats, rotation: Floats | None = None) -> "Geometry":
        """Turned about the origin first."""
        matrix = np.reshape(self.matrix, (3, 4)) if self.matrix else np.eye(3, 4)
        matrix = matrix if rotation is None else rotation @ matrix
        matrix[:, 3] += offset
        return Geometry(self.record, tuple(matrix.ravel().tolist()))

    @property
    def is_flat(self) -> bool:
        """Whether it is a line, or a plane."""
        return self.record.startswith("1 ")

    @property
    def is_circle(self) -> bool:
        return self.record.startswith("2 ")

    @property
    def is_analytic(self) -> bool:
        """Whether it is a plane, a cylinder, a cone, a sphere or a torus."""
        return int(self.record[:2]) <= 5

    def frame(self) -> Floats:
        """Of a plane, a circle or a cone (4, 3): its origin, its axis and two directions across."""
        rows = np.array(self.record.split()[1:13], dtype=float).reshape(4, 3)
        if not self.matrix:
            return rows
        return np.column_stack([rows, [1, 0, 0, 0]]) @ np.reshape(self.matrix, (3, 4)).T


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
    middle: Floats | None = None
    """The point at the middle of its parameters, in edges that were read."""


class Coedge(NamedTuple):
    """A face's use of an edge, with the record of its path in the surface's parameters.

    Planes need no `pcurve`. With a `shift`, the edge belongs to that copy of another patch.
    """

    edge: Edge
    forward: bool
    pcurve: str | None = None
    shift: Shift | None = None

    @property
    def tail(self) -> Vertex:
        return self.edge.start if self.forward else self.edge.end

    @property
    def head(self) -> Vertex:
        return self.edge.end if self.forward else self.edge.start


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
