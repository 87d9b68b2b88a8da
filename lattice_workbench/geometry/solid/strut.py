"""The B-rep of a strut: a conical face between the rings at which its two joints end."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..seams import TURN
from .brep import records
from .brep.topology import Coedge, Edge, Face, Shift, Vertex


@dataclass(frozen=True, eq=False)
class Ring:
    """A circle about a strut's `axis`. Its `arcs` run in order from the seam, at `across`."""

    centre: Floats
    axis: Floats
    across: Floats
    radius: float
    arcs: tuple[Edge, ...]
    shift: Shift | None = None

    @classmethod
    def new(
        cls, centre: Floats, axis: Floats, across: Floats, radius: float, split: float = 0.0
    ) -> "Ring":
        """A ring with a vertex on the seam, and another at the angle `split` if that is not 0."""
        curve = records.circle(centre, axis, across, radius)
        seam = Vertex(centre + radius * across)
        if not split:
            return cls(centre, axis, across, radius, (Edge(curve, 0, TURN, seam, seam),))
        toward = math.cos(split) * across + math.sin(split) * np.cross(axis, across)
        other = Vertex(centre + radius * toward)
        arcs = Edge(curve, 0, split, seam, other), Edge(curve, split, TURN, other, seam)
        return cls(centre, axis, across, radius, arcs)

    def point(self, angle: Floats | float) -> Floats:
        beside = np.cross(self.axis, self.across)
        return self.centre + self.radius * (np.cos(angle) * self.across + np.sin(angle) * beside)

    def points(self, count: int) -> Floats:
        return self.point(TURN * np.arange(count)[:, None] / count)

    def shifted(self, shift: Shift | None) -> "Ring":
        """This ring in a translated instance of its joint."""
        if shift is None:
            return self
        return Ring(
            self.centre + shift.vector, self.axis, self.across, self.radius, self.arcs, shift
        )

    def coedges(self, forward: bool, pcurve: str | None = None) -> list[Coedge]:
        arcs = self.arcs if forward else self.arcs[::-1]
        return [Coedge(arc, forward, pcurve, self.shift) for arc in arcs]


def cone_face(one: Ring, other: Ring) -> Face:
    """The side of the strut between two rings on its axis."""
    length = float((other.centre - one.centre) @ one.axis)
    low, high = (one, other) if length > 0 else (other, one)
    length, flare = abs(length), high.radius - low.radius
    if abs(flare) < 1e-9 * low.radius:
        flare = 0.0
    slant = math.hypot(length, flare)
    side = (length * low.axis + flare * low.across) / slant
    seam = Edge(
        records.line(low.centre + low.radius * low.across, side),
        0,
        slant,
        low.arcs[0].start,
        high.arcs[0].start,
        start_shift=low.shift,
        end_shift=high.shift,
    )
    wire = [
        *low.coedges(True, _FOOT),
        Coedge(seam, True, SEAM_UP),
        *high.coedges(False, records.straight_pcurve(0, slant, 1, 0)),
        Coedge(seam, False, SEAM_DOWN),
    ]
    angle = math.atan2(flare, length)
    return Face(records.cone(low.centre, low.axis, low.across, low.radius, angle), [wire])


def cap_face(ring: Ring, outward: Floats) -> Face:
    """The disc that closes a strut at `ring`, facing along `outward`."""
    surface = records.plane(ring.centre, ring.axis, ring.across)
    return Face(surface, [ring.coedges(True)], bool(outward @ ring.axis > 0))


_FOOT = records.straight_pcurve(0, 0, 1, 0)
SEAM_UP = records.straight_pcurve(TURN, 0, 0, 1)
SEAM_DOWN = records.straight_pcurve(0, 0, 0, 1)
