"""Inward offsets of a solid's faces by OpenCascade: what is left under a skin or a pad, in mm.

Where `makeOffsetShape` cannot serve, the layer is cut away as a slab under each face, a rod along
each concave or free edge, and a ball at each of their corners.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import Part
from FreeCAD import Vector

from ...errors import GeometryError
from ...spatial.body import Body
from ...spatial.frame import Frame
from ...spatial.sampling import surface_samples
from ...translation import tr
from ..limits import DEFLECTION
from .kernel import KERNEL_ERRORS
from .regions import triangles_in_cells

_SLABS = (0.0, 1.0), (0.1, 1.013), (0.23, 1.037)
"""How far each try's slab stands proud of its face and goes under it, in thicknesses."""
_BEAD = 1.07
"""The radius of a rod along a concave edge, in thicknesses. At 1 its boolean meets a tangency."""
_RIM = 0.98
"""The radius of a rod along a free edge, which is not 1 for the same reason."""
_SLIGHT_BEND = 0.02  # radians
_RIM_SLOPE = 0.2  # a side that leans out by less leaves no rim worth a boolean


def hollowed(part: Part.Shape, thickness: float, frame: Frame) -> Part.Shape:
    """What is left of the part under a skin on all its faces."""
    with suppress(*KERNEL_ERRORS):
        # This gives the neatest faces, but OpenCascade often fails at it, and not always openly.
        inner = part.makeOffsetShape(-thickness, 1e-6)
        inner = Part.Compound(inner.Solids)
        removed = part.Volume - inner.Volume
        if inner.Volume > 0 and 0 < removed < 1.2 * thickness * part.Area and inner.isValid():
            thinnest = inner.Shells[0].distToShape(Part.Compound(part.Shells))[0]
            if thinnest > 0.99 * thickness:
                return inner
    return peeled(part, part.Faces, thickness, frame)


def peeled(
    solid: Part.Shape, faces: Sequence[Part.Face], thickness: float, frame: Frame
) -> Part.Shape:
    """The solid, less a layer behind each of the `faces`, which face out of it."""
    skipped = False
    for face in sorted(faces, key=lambda face: not isinstance(face.Surface, Part.Plane)):
        # A slab that stands proud of the face, and goes a little deeper, avoids tangencies.
        choices = (_slab(face, proud * thickness, deep * thickness) for proud, deep in _SLABS)
        if (first := next(choices)) is None:
            skipped = True
        else:
            solid = without(solid, itertools.chain([first], filter(None, choices)), frame)
    for bead in _beads(faces, thickness):
        solid = without(solid, [bead], frame)
    if skipped:  # what is left behind a tight bend is a sliver of its own
        solid = Part.Compound([s for s in solid.Solids if s.Volume > s.Area * thickness / 4])
    if solid.Solids:
        _require_covered(solid, faces, thickness, frame)
    return solid


def rimmed(
    solid: Part.Shape, faces: Sequence[Part.Face], thickness: float, frame: Frame
) -> Part.Shape:
    """The solid, less all within `thickness` of the faces: a layer and its round rim."""
    rims = list(_rims(solid, faces, thickness))
    solid = peeled(solid, faces, thickness, frame)
    for rim in rims:
        # A rim only adds strength, and whoever needs it there compares the volumes.
        with suppress(GeometryError):
            solid = without(solid, [rim], frame)
    return solid


def without(solid: Part.Shape, choices: Iterable[Part.Shape], frame: Frame) -> Part.Shape:
    """The solid, less the first of several alternative tools whose boolean passes the checks."""
    if not solid.Solids:
        return solid
    for tool in choices:
        probes = _points_within(tool, frame)
        for fuzz in (0, 1e-5, 1e-4):
            with suppress(*KERNEL_ERRORS):
                left = Part.Compound(solid.cut([tool], fuzz * frame.cell_size).Solids)
                removed = solid.Volume - (left.Volume if left.Solids else 0)
                noise = 1e-4 * solid.Volume
                missed = any(s.isInside(p, 1e-7, False) for s in left.Solids for p in probes)
                if -noise < removed < tool.Volume + noise and not missed and left.isValid():
                    return left
    place = frame.name_place(np.array(probes[0]) / frame.cell_size)
    raise GeometryError(
        tr("OpenCascade cannot make the solid region near {place}.", place=place),
        advice=tr(
            "Try a slightly different thickness, or model that region as a body to keep solid."
        ),
    )


def _points_within(tool: Part.Shape, frame: Frame) -> list[Vector]:
    points, normals = surface_samples(np.vstack(triangles_in_cells(tool, frame)), 8)
    inward = frame.cell_size * points - normals * tool.Volume / tool.Area
    within = [p for p in map(Vector, inward.tolist()) if tool.isInside(p, 1e-7, False)]
    return within or [tool.Solids[0].CenterOfMass]


def _slab(face: Part.Face, proud: float, deep: float) -> Part.Shape | None:
    """The face, thickened. None if it bends too tightly; the neighbours' slabs usually cover it."""
    surface, (u0, u1, v0, v1) = face.Surface, face.ParameterRange
    normal = face.normalAt(u0, v0) if isinstance(surface, Part.Plane | Part.Cylinder) else Vector()
    if isinstance(surface, Part.Plane):
        return face.translated(proud * normal).extrude(-(proud + deep) * normal)
    if isinstance(surface, Part.Cylinder) and surface.Radius <= deep:
        foot = surface.Center + v0 * surface.Axis
        if normal.dot(face.valueAt(u0, v0) - foot) > 0:
            pin = Part.makeCylinder(surface.Radius + proud, v1 - v0, foot, surface.Axis)
            return pin if u1 - u0 > 3 else None
    with suppress(*KERNEL_ERRORS):
        top = face.makeOffsetShape(proud, 1e-6).Faces[0] if proud else face
        slab = top.makeOffsetShape(-proud - deep, 1e-6, fill=True)
        # Its sides come as splines, which booleans cannot match with the planes that they lie in.
        for faces in ([_flattened(side) for side in slab.Faces], slab.Faces):
            solid = Part.Solid(Part.Shell(faces))
            if solid.Volume < 0:
                solid.reverse()
            if solid.isValid():
                return solid
    return None


def _flattened(face: Part.Face) -> Part.Face:
    if isinstance(face.Surface, Part.BSplineSurface) and face.Surface.isPlanar(1e-6):
        groups = Part.sortEdges([edge for edge in face.Edges if not edge.isSeam(face)])
        with suppress(*KERNEL_ERRORS):
            return Part.makeFace(list(map(Part.Wire, groups)), "Part::FaceMakerBullseye").Faces[0]
    return face


def _beads(faces: Sequence[Part.Face], thickness: float) -> Iterator[Part.Shape]:
    """Rods along the concave edges between the faces, and balls where three such edges meet."""
    concave = [
        edge for edge, beside in _edges(faces) if len(beside) == 2 and _is_concave(edge, *beside)
    ]
    yield from (rod(edge, _BEAD * thickness) for edge in concave)
    yield from _balls(concave, 3, _BEAD**2 * thickness)


def _rims(solid: Part.Shape, faces: Sequence[Part.Face], thickness: float) -> Iterator[Part.Shape]:
    """Rods along the free edges beyond which the solid goes on, and balls where two meet."""

    def goes_on(edge: Part.Edge, face: Part.Face) -> bool:
        probes = (
            point + thickness / 2 * (_RIM_SLOPE * along.cross(normal) - normal)
            for point, along, normal in _edge_frames(edge, face)
        )
        return any(solid.isInside(probe, 1e-7, False) for probe in probes)

    borders = [
        edge
        for edge, beside in _edges(faces)
        if len(beside) == 1 and not edge.isSeam(beside[0]) and goes_on(edge, beside[0])
    ]
    for edge in borders:
        with suppress(*KERNEL_ERRORS):
            yield rod(edge, _RIM * thickness)
    yield from _balls([edge for edge in borders if not edge.isClosed()], 2, _RIM**2 * thickness)


def _edges(faces: Sequence[Part.Face]) -> Iterator[tuple[Part.Edge, list[Part.Face]]]:
    """Each edge that is not degenerate, with those of the `faces` that it bounds."""
    for edge in Part.Compound(faces).Edges:
        if not edge.Degenerated:
            yield edge, [face for face in faces if any(map(edge.isSame, face.Edges))]


def _balls(edges: Sequence[Part.Edge], meeting: int, radius: float) -> Iterator[Part.Shape]:
    ends = [vertex.Point for edge in edges for vertex in edge.Vertexes]
    for index, point in enumerate(ends):
        if sum(point.isEqual(other, 1e-6) for other in ends[:index]) == meeting - 1:
            yield Part.makeSphere(radius, point, Vector(0.3, 0.5, 0.8))


def _edge_frames(edge: Part.Edge, face: Part.Face) -> Iterator[tuple[Vector, Vector, Vector]]:
    """Points on the edge, each with the tangent that has the face on its left, and the normal."""
    own = next(other for other in face.Edges if other.isSame(edge))
    for at in np.linspace(edge.FirstParameter, edge.LastParameter, 7)[1:-1]:
        point = edge.valueAt(at)
        along = edge.tangentAt(at) * (1 if own.Orientation == "Forward" else -1)
        yield point, along, _normal(face, point)


def _normal(face: Part.Face, point: Vector) -> Vector:
    return face.normalAt(*face.Surface.parameter(point))


def _is_concave(edge: Part.Edge, first: Part.Face, second: Part.Face) -> bool:
    return any(
        normal.cross(_normal(second, point)).dot(along) < -_SLIGHT_BEND
        for point, along, normal in _edge_frames(edge, first)
    )


def rod(edge: Part.Edge, radius: float) -> Part.Shape:
    first = edge.FirstParameter
    disc = Part.Wire(Part.makeCircle(radius, edge.valueAt(first), edge.tangentAt(first)))
    if isinstance(edge.Curve, Part.Line):
        return Part.Face(disc).extrude(edge.valueAt(edge.LastParameter) - edge.valueAt(first))
    if isinstance(edge.Curve, Part.Circle):
        turn = np.degrees(edge.LastParameter - first)
        return Part.Face(disc).revolve(edge.Curve.Center, edge.Curve.Axis, turn)
    return Part.Wire(edge).makePipeShell([disc], True, False)


def _require_covered(
    left: Part.Shape, faces: Sequence[Part.Face], thickness: float, frame: Frame
) -> None:
    body = Body(np.vstack(triangles_in_cells(left, frame)))
    surface = np.vstack(triangles_in_cells(Part.Compound(faces), frame))
    points, normals = surface_samples(surface, 5000)
    depths = np.array([0.3, 0.6, 0.9]) * max(thickness / frame.cell_size - 3 * DEFLECTION, 0)
    bare = body.contains(points[:, None] - depths[:, None] * normals[:, None]).any(axis=1)
    if bare.any():
        raise GeometryError(
            tr(
                "OpenCascade cannot make a layer of {thickness:g mm} near {place}.",
                thickness=thickness,
                place=frame.name_place(points[bare][0]),
            ),
            advice=tr("Try a thinner one, or leave that face out."),
        )
