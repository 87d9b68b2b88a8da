"""The topology of a B-rep: vertices, edges, coedges and faces, which compare by identity."""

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

    def moved(self, offset: Floats) -> "Geometry":
        matrix = np.reshape(self.matrix, (3, 4)) if self.matrix else np.eye(3, 4)
        matrix[:, 3] += offset
        return Geometry(self.record, tuple(matrix.ravel().tolist()))

    @property
    def is_flat(self) -> bool:
        """Whether the record is a line or a plane."""
        return self.record.startswith("1 ")

    @property
    def is_circle(self) -> bool:
        return self.record.startswith("2 ")

    @property
    def is_analytic(self) -> bool:
        """Whether the surface is a plane, a cylinder, a cone, a sphere or a torus."""
        return int(self.record[:2]) <= 5

    def frame(self) -> Floats:
        """The origin, axis, and x and y directions (4, 3) of a plane, a circle or a cone."""
        rows = np.array(self.record.split()[1:13], dtype=float).reshape(4, 3)
        if not self.matrix:
            return rows
        return np.column_stack([rows, [1, 0, 0, 0]]) @ np.reshape(self.matrix, (3, 4)).T


@dataclass(eq=False, slots=True)
class Shift:
    """The translation of one instance of shared topology, like OpenCascade's location."""

    vector: Floats


@dataclass(eq=False, slots=True)
class Vertex:
    point: Floats
    tolerance: float = TOLERANCE


@dataclass(eq=False, slots=True)
class Edge:
    """A `curve` from parameter `first` to `last`. A degenerate edge, at a pole, has no curve."""

    curve: Geometry | None
    first: float
    last: float
    start: Vertex
    end: Vertex
    tolerance: float = TOLERANCE
    start_shift: Shift | None = None
    end_shift: Shift | None = None
    middle: Floats | None = None
    """The point at the middle parameter, in edges that were read or sliced."""


class Coedge(NamedTuple):
    """A face's use of an edge. `pcurve` is the record of its curve in the surface's (u, v).

    Planes need no `pcurve`. With a `shift`, the edge is that of a translated instance of a joint.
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


def reversed_wire(wire: list[Coedge]) -> list[Coedge]:
    return [coedge._replace(forward=not coedge.forward) for coedge in wire[::-1]]


@dataclass(eq=False, slots=True)
class Face:
    """A face, left of its `wires` in (u, v). If `outward`, its normal points out of the solid."""

    surface: Geometry
    wires: list[list[Coedge]]
    outward: bool = True
    tolerance: float = TOLERANCE

    def coedges(self) -> Iterator[Coedge]:
        for wire in self.wires:
            yield from wire


class Placed(NamedTuple):
    """One instance of a face."""

    face: Face
    shift: Shift | None = None
