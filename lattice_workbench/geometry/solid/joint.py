"""The surface of a joint, put together from its fillet's patches with no boolean."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...arrays import Floats, unit
from ...mechanics import bezier
from ...mechanics.fillet import CORNER_OUTLINES, unit_fillet
from ...mechanics.sharp_joint import Crease, Star, radial
from ..seams import TURN, strut_frame
from .brep import records
from .brep.topology import TOLERANCE, Coedge, Edge, Face, Vertex
from .strut import SEAM_DOWN, SEAM_UP, Ring

_SQUARE = CORNER_OUTLINES[4]
_BLEND_SIDES = [
    records.segment_pcurve(_SQUARE[a], _SQUARE[b]) for a, b in ((0, 1), (1, 2), (3, 2), (0, 3))
]


@dataclass(frozen=True)
class Joint:
    """The faces of a joint, open at one ring for each arm."""

    faces: list[Face]
    rings: list[Ring]


def build_joint(star: Star, centre: Floats, radius: float, fillet: float, length: float) -> Joint:
    """The joint whose arms end `length` from its centre, beyond the fillets. All in mm."""
    builder = _Builder(star, centre, radius, fillet)
    arms = [builder.arm(arm, length) for arm in range(len(star.arms))]
    faces = [face for face, _ in arms]
    if fillet:
        faces += [builder.blend(crease) for crease in star.creases]
        faces += [builder.corner(corner) for corner in range(len(star.corners))]
    return Joint(faces, [ring for _, ring in arms])


def arm_ring(star: Star, arm: int, centre: Floats, radius: float, length: float) -> Ring:
    """The ring at which an arm of the joint at `centre` ends."""
    split = _around_arm(star, arm)[1]
    return Ring.new(centre + length * star.arms[arm], *strut_frame(star, arm), radius, split)


class _Builder:
    """Makes each vertex and edge once. With no fillet, neighbouring arms share theirs."""

    def __init__(self, star: Star, centre: Floats, radius: float, fillet: float) -> None:
        self.star, self.centre, self.radius = star, centre, radius
        self.sharp = not fillet
        self.fillet = unit_fillet(star, fillet / radius)
        self.tolerance = max(TOLERANCE, 2e-6 * (radius + fillet))  # that of the fitted pcurves
        self.nets = {c: self._placed(self.fillet.blend, c.frame) for c in star.creases}
        self._vertices: dict[tuple[int, int | None], Vertex] = {}
        self._edges: dict[tuple[Crease, str, int], Edge] = {}

    def _placed(self, net: Floats, frame: Floats) -> Floats:
        return bezier.moved(net, self.radius * frame, self.centre)

    def _vertex(self, crease: Crease, end: int, side: int) -> Vertex:
        key = crease.corners[end], None if self.sharp else crease.arms[side]
        if key not in self._vertices:
            point = bezier.cartesian(self.nets[crease][-end, -side])
            self._vertices[key] = Vertex(point, self.tolerance)
        return self._vertices[key]

    def _edge(
        self, key: tuple[Crease, str, int], poles: Floats, start: Vertex, end: Vertex
    ) -> Edge:
        if key not in self._edges:
            self._edges[key] = Edge(records.rational_curve(poles), 0, 1, start, end, self.tolerance)
        return self._edges[key]

    def _track(self, crease: Crease, side: int) -> Edge:
        """Where the blend touches the crease's first (0) or second (1) arm."""
        side = 0 if self.sharp else side
        ends = self._vertex(crease, 0, side), self._vertex(crease, 1, side)
        return self._edge((crease, "track", side), self.nets[crease][:, -side], *ends)

    def _arc(self, crease: Crease, end: int) -> Edge:
        """Where the blend meets the crease's first (0) or second (1) corner."""
        ends = self._vertex(crease, end, 0), self._vertex(crease, end, 1)
        return self._edge((crease, "arc", end), self.nets[crease][-end], *ends)

    def _track_pcurve(self, index: int, side: int) -> str:
        """The path on an arm's cylinder of its track number `index` from the seam."""
        sweep, axis = self.star.sweep, unit(np.array([self.star.reach, -1.0, 0.0]))

        def path(t: Floats) -> tuple[Floats, Floats]:
            angle = (1 - 2 * side) * 2 * np.arctan(math.tan(sweep / 2) * (2 * t - 1))
            height = self.radius * bezier.curve_points(self.fillet.blend[:, 0], t) @ axis
            return (2 * index + 1) * sweep + angle, height

        return records.fitted_pcurve(path)

    def arm(self, arm: int, length: float) -> tuple[Face, Ring]:
        direction, (toward, split, creases) = self.star.arms[arm], _around_arm(self.star, arm)
        ring = arm_ring(self.star, arm, self.centre, self.radius, length)

        wire = []
        for index, crease in enumerate(creases):
            side = crease.arms.index(arm)
            wire.append(
                Coedge(self._track(crease, side), not side, self._track_pcurve(index, side))
            )

        foot = wire[0].tail
        line = records.line(self.centre + self.radius * toward, direction)
        height = float((foot.point - self.centre) @ direction)
        seam = Edge(line, height, length, foot, ring.arcs[-1].start)
        wire.append(Coedge(seam, True, SEAM_UP))
        sense = 1 if direction @ ring.axis > 0 else -1
        for arc in ring.arcs[::-1]:
            middle = (arc.first + arc.last) / 2
            start = sense * (middle - split) % TURN - sense * middle
            wire.append(Coedge(arc, sense < 0, records.straight_pcurve(start, length, sense, 0)))
        wire.append(Coedge(seam, False, SEAM_DOWN))
        return Face(records.cone(self.centre, direction, toward, self.radius, 0), [wire]), ring

    def blend(self, crease: Crease) -> Face:
        edges = (
            self._track(crease, 0),
            self._arc(crease, 1),
            self._track(crease, 1),
            self._arc(crease, 0),
        )
        wire = [Coedge(edge, k < 2, _BLEND_SIDES[k]) for k, edge in enumerate(edges)]
        return Face(records.rational_patch(self.nets[crease]), [wire], outward=False)

    def corner(self, corner: int) -> Face:
        frame, sides = _around_corner(self.star, corner)
        wire = [Coedge(self._arc(crease, end), way, path) for crease, end, way, path in sides]
        return Face(records.rational_patch(self._placed(self.fillet.corner, frame)), [wire])


@cache
def _around_arm(star: Star, arm: int) -> tuple[Floats, float, list[Crease]]:
    """The direction of an arm's seam, its angle in the strut's frame, and the creases from it on.

    A seam must start at a corner, and the two ends of a BCC strut have theirs on opposite sides.
    """
    direction, (axis, across) = star.arms[arm], strut_frame(star, arm)
    creases = [crease for crease in star.creases if arm in crease.arms]
    corners = unit(radial(star.corners[[k for crease in creases for k in crease.corners]], axis))
    toward, split = (across, 0.0) if np.isclose(corners @ across, 1).any() else (-across, math.pi)
    beside = np.cross(direction, toward)
    creases.sort(key=lambda c: math.atan2(c.frame[0] @ beside, c.frame[0] @ toward) % TURN)
    return toward, split, creases


@cache
def _around_corner(star: Star, corner: int) -> tuple[Floats, list[tuple[Crease, int, bool, str]]]:
    """A corner's frame, and for each side its crease, which end of it, direction and pcurve."""
    frame, creases = star.creases_around(corner)
    outline = CORNER_OUTLINES[star.sides]
    sides = []
    for crease, start, end in zip(creases, outline, np.roll(outline, -1, axis=0), strict=True):
        forward = bool(crease.frame[2] @ frame[2] > 0)
        pcurve = records.segment_pcurve(*((start, end) if forward else (end, start)))
        sides.append((crease, crease.corners.index(corner), forward, pcurve))
    return frame, sides
