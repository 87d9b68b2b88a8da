"""The B-rep of a joint, assembled from its fillets' Bezier patches with no boolean.

Its faces are a cylinder for each arm, a blend along each crease between two arms, and a patch at
each corner where blends meet. A *track* is the contact curve of a blend on an arm.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...arrays import Floats, unit
from ...cells import bezier
from ...cells.corner_patch import OUTLINES
from ...cells.fillet import unit_fillet
from ...cells.sharp_joint import JointType, in_turn, radial
from ..seams import TURN, arm_seam, strut_frame
from .brep import records
from .brep.topology import TOLERANCE, Coedge, Edge, Face, Vertex
from .strut import SEAM_DOWN, SEAM_UP, Ring, cap_face

_SQUARE = OUTLINES[4]
_BLEND_SIDES = [
    records.segment_pcurve(_SQUARE[a], _SQUARE[b]) for a, b in ((0, 1), (1, 2), (3, 2), (0, 3))
]


@dataclass(frozen=True)
class Joint:
    """The faces of a joint, open at one ring for each arm."""

    joint_type: JointType
    faces: list[Face]
    rings: dict[int, Ring]

    def closed(self) -> list[Face]:
        caps = (cap_face(ring, self.joint_type.directions[arm]) for arm, ring in self.rings.items())
        return [*self.faces, *caps]


def build_joint(
    joint_type: JointType, centre: Floats, radius: float, fillet: float, length: Floats | float
) -> Joint:
    """The joint whose arms end `length` from its centre, beyond the fillets. All is in mm.

    `length` is one number, or one for each of the joint type's directions.
    """
    builder = _Builder(joint_type, centre, radius, fillet)
    lengths = np.broadcast_to(length, len(joint_type.directions))
    rings = {
        arm: arm_ring(joint_type, arm, centre, radius, lengths[arm]) for arm in joint_type.arms
    }
    faces = [builder.arm(arm, ring, lengths[arm]) for arm, ring in rings.items()]
    if fillet:
        faces += map(builder.blend, range(len(joint_type.creases)))
        faces += map(builder.corner, range(len(joint_type.nooks)))
    return Joint(joint_type, faces, rings)


def arm_ring(joint_type: JointType, arm: int, centre: Floats, radius: float, length: float) -> Ring:
    """The ring at which an arm of the joint at `centre` ends."""
    middle = centre + length * joint_type.directions[arm]
    return Ring.new(middle, *strut_frame(joint_type, arm), radius, arm_seam(joint_type, arm)[1])


class _Builder:
    """The maker of a joint's faces. With no fillet, neighbouring arms share their edges."""

    def __init__(self, joint_type: JointType, centre: Floats, radius: float, fillet: float) -> None:
        self.joint_type, self.centre, self.radius = joint_type, centre, radius
        self.sharp = not fillet
        self.fillet = unit_fillet(joint_type, fillet / radius)
        self.tolerance = max(TOLERANCE, 2e-6 * (radius + fillet))  # that of the fitted pcurves
        self.blends = self._placed(self.fillet.blends)
        self._vertices: dict[tuple[int, int | None], Vertex] = {}
        self._edges: dict[Hashable, Edge] = {}

    def _placed(self, net: Floats) -> Floats:
        return bezier.moved(net, self.radius * np.eye(3), self.centre)

    def _vertex(self, corner: int, arm: int, pole: Floats) -> Vertex:
        key = corner, None if self.sharp or self.joint_type.is_pole(corner) else arm
        if key not in self._vertices:
            self._vertices[key] = Vertex(bezier.cartesian(pole), self.tolerance)
        return self._vertices[key]

    def _track(self, number: int, side: int) -> Edge:
        """The edge along which a blend touches its crease's first (0) or second (1) arm."""
        crease = self.joint_type.creases[number]
        (start, end), side = crease.corners, 0 if self.sharp else side
        key = number, side
        if key not in self._edges:
            poles, arm = self.blends[number, :, -side], crease.arms[side]
            ends = self._vertex(start, arm, poles[0]), self._vertex(end, arm, poles[-1])
            self._edges[key] = Edge(records.rational_curve(poles), 0, 1, *ends, self.tolerance)
        return self._edges[key]

    def _arc(self, corner: int, a: int, b: int) -> Edge:
        """The end of a blend at a corner, from arm `a` to arm `b`. At a pole it is degenerate."""
        if (key := (corner, a, b)) not in self._edges:
            poles = self._placed(self.fillet.sides[key].arc)
            ends = self._vertex(corner, a, poles[0]), self._vertex(corner, b, poles[-1])
            curve = None if self.joint_type.is_pole(corner) else records.rational_curve(poles)
            self._edges[key] = Edge(curve, 0, 1, *ends, self.tolerance)
        return self._edges[key]

    def _track_pcurve(self, number: int, side: int, start: float) -> str:
        """The pcurve of a track on its arm's cylinder, beginning at the angle `start`."""
        crease = self.joint_type.creases[number]
        ellipse, poles = crease.ellipse, self.fillet.blends[number, :, 0]

        def path(t: Floats) -> tuple[Floats, Floats]:
            gone = ellipse.angles(t) - ellipse.first
            height = bezier.curve_points(poles, t) @ self.joint_type.directions[crease.arms[0]]
            return start + (ellipse.span - gone if side else gone), self.radius * height

        return records.fitted_pcurve(path)

    def arm(self, arm: int, ring: Ring, length: float) -> Face:
        direction, (corner, split) = self.joint_type.directions[arm], arm_seam(self.joint_type, arm)
        toward = unit(radial(self.joint_type.corners[corner], direction))
        wire = [
            Coedge(self._track(number, side), not side, self._track_pcurve(number, side, start))
            for number, side, start in _around_arm(self.joint_type, arm)
        ]
        foot = wire[0].tail
        line = records.line(self.centre + self.radius * toward, direction)
        height = float((foot.point - self.centre) @ direction)
        seam = Edge(line, height, length, foot, ring.arcs[-1].start)
        wire.append(Coedge(seam, True, SEAM_UP))
        sense = 1 if direction @ ring.axis > 0 else -1
        for arc in ring.arcs[::sense]:
            middle = (arc.first + arc.last) / 2
            start = sense * (middle - split) % TURN - sense * middle
            wire.append(Coedge(arc, sense < 0, records.straight_pcurve(start, length, sense, 0)))
        wire.append(Coedge(seam, False, SEAM_DOWN))
        return Face(records.cone(self.centre, direction, toward, self.radius, 0), [wire])

    def blend(self, number: int) -> Face:
        crease = self.joint_type.creases[number]
        start, end = (self._arc(corner, *crease.arms) for corner in crease.corners)
        edges = self._track(number, 0), end, self._track(number, 1), start
        wire = [Coedge(edge, k < 2, _BLEND_SIDES[k]) for k, edge in enumerate(edges)]
        return Face(records.rational_patch(self.blends[number]), [wire], outward=False)

    def corner(self, number: int) -> Face:
        (corner, arms), wire = self.joint_type.nooks[number], []
        for side, (a, b) in enumerate(in_turn(arms)):
            forward = (corner, a, b) in self.fillet.sides
            edge = self._arc(corner, a, b) if forward else self._arc(corner, b, a)
            wire.append(Coedge(edge, forward, _side_pcurve(len(arms), side, forward)))
        return Face(records.rational_patch(self._placed(self.fillet.corners[number])), [wire])


@cache
def _around_arm(joint_type: JointType, arm: int) -> list[tuple[int, int, float]]:
    """The (crease, side, start angle) of an arm's tracks, anticlockwise from its seam."""
    following = {
        joint_type.creases[k].corners[side]: (k, side) for k, side in joint_type.creases_of(arm)
    }
    corner, angle, found = arm_seam(joint_type, arm)[0], 0.0, []
    for _ in following:
        number, side = following[corner]
        found.append((number, side, angle))
        crease = joint_type.creases[number]
        corner, angle = crease.corners[1 - side], angle + crease.ellipse.span
    return found


@cache
def _side_pcurve(sides: int, side: int, forward: bool) -> str:
    ends = OUTLINES[sides][[side, (side + 1) % sides]]
    return records.segment_pcurve(*(ends if forward else ends[::-1]))
