"""A writer of BREP text, from faces to an OpenCascade shape."""

from collections.abc import Iterable, Sequence

import numpy as np
import Part

from ....arrays import Floats
from ....progress import Progress, reported, silent, stage
from ....translation import tr, translatable
from .records import numbers
from .topology import Coedge, Edge, Face, Geometry, Placed, Shift, Vertex

_XY_PLANE = "1 0 0 0 0 0 1 1 0 0 0 1 0"
_WRITING = translatable("Writing the solid")


def solid_shape(shells: Sequence[Sequence[Placed]]) -> Part.Shape:
    """The solid that closed `shells` bound."""
    return shape_from_text(solid_text(shells))


def solid_text(shells: Sequence[Sequence[Placed]], progress: Progress = silent) -> str:
    faces = dict.fromkeys(placed.face for shell in shells for placed in shell)
    writer = _Writer(reported(faces, stage(progress, 0, 0.3), tr(_WRITING)))
    for face in reported(faces, stage(progress, 0.3, 0.8), tr(_WRITING)):
        writer.face(face)
    written = [writer.shell(shell) for shell in shells]
    writer.add("So\n", "0100000", [("+", shell, 0) for shell in written])
    return writer.text(stage(progress, 0.8, 1))


def shell_text(faces: Sequence[Face]) -> str:
    """The faces as one shell, which need be neither closed nor connected."""
    writer = _Writer(faces)
    writer.shell([Placed(face) for face in faces])
    return writer.text()


def sample_coedges(coedges: Sequence[Coedge], count: int) -> Floats:
    """Points (n, count, 3) along each coedge: (u, v, 0) of its pcurve, or else of its curve."""
    writer = _Writer([])
    writer.add("Co\n", "0100000", [("+", writer.path(coedge), 0) for coedge in coedges])
    points = np.zeros((len(coedges), count, 3))
    for row, (edge, forward, *_), path in zip(
        points, coedges, shape_from_text(writer.text()).Edges, strict=True
    ):
        steps = np.linspace(edge.first, edge.last, count)[:: 1 if forward else -1]
        row[:] = [tuple(path.valueAt(step)) for step in steps]
    return points


def shape_from_text(text: str) -> Part.Shape:
    shape = Part.Shape()
    shape.importBrepFromString(text, False)
    return shape


class _Table(dict[str, int]):
    """A section's records, numbered from 1 as they are first looked up."""

    def __missing__(self, record: str) -> int:
        self[record] = len(self) + 1
        return len(self)

    def section(self, title: str) -> str:
        return "\n".join([f"{title} {len(self)}", *self])


_Child = tuple[str, int, int]
"""A subshape's orientation, its index among the shapes, and the number of its location."""


class _Writer:
    def __init__(self, faces: Iterable[Face]) -> None:
        self._locations, self._pcurves = _Table(), _Table()
        self._curves, self._surfaces = _Table(), _Table()
        self._shapes: list[tuple[str, list[_Child]]] = []
        self._written: dict[Vertex | Edge | Face, int] = {}
        self._shifts: dict[Shift | None, int] = {None: 0}
        # An edge lists its pcurve on each surface; a seam has two, one for each direction.
        self._paths: dict[Edge, dict[tuple[int, int], dict[bool, int]]] = {}
        for face in faces:
            surface, location = self._surfaces[face.surface.record], self._placement(face.surface)
            for edge, forward, pcurve, shift in face.coedges():
                if pcurve is not None:
                    back = self._relative_location(shift, location)
                    paths = self._paths.setdefault(edge, {}).setdefault((surface, back), {})
                    paths[forward] = self._pcurves[pcurve]

    def add(self, head: str, flags: str, children: list[_Child]) -> int:
        self._shapes.append((f"{head}\n{flags}", children))
        return len(self._shapes) - 1

    def shell(self, faces: Sequence[Placed]) -> int:
        children = [
            ("+" if face.outward else "-", self.face(face), self._shift(shift))
            for face, shift in faces
        ]
        return self.add("Sh\n", "0101100", children)

    def path(self, coedge: Coedge) -> int:
        """Add a free edge along the coedge's curve, or along its pcurve laid in the xy plane."""
        edge = coedge.edge
        if coedge.pcurve is None:
            assert edge.curve
            curve = f"1 {self._curves[edge.curve.record]} {self._placement(edge.curve)}"
        else:
            curve = f"2 {self._pcurves[coedge.pcurve]} {self._surfaces[_XY_PLANE]} 0"
        return self.add(
            f"Ed\n 1e-7 1 1 0\n{curve} {numbers((edge.first, edge.last))}\n0\n", "0101000", []
        )

    def text(self, progress: Progress = silent) -> str:
        count = len(self._shapes)  # shapes are referred to by their distance from the end
        lines = [
            "DBRep_DrawableShape\n\nCASCADE Topology V1, (c) Matra-Datavision",
            self._locations.section("Locations"),
            self._pcurves.section("Curve2ds"),
            self._curves.section("Curves"),
            "Polygon3D 0\nPolygonOnTriangulations 0",
            self._surfaces.section("Surfaces"),
            f"Triangulations 0\n\nTShapes {count}",
        ]
        for head, children in reported(self._shapes, progress, tr(_WRITING)):
            links = " ".join([f"{sign}{count - index} {at}" for sign, index, at in children])
            lines.append(f"{head}\n{links} *")
        lines.append("\n+1 0\n")
        return "\n".join(lines)

    def _placement(self, geometry: Geometry) -> int:
        return self._locations[f"1 {numbers(geometry.matrix)}"] if geometry.matrix else 0

    def _shift(self, shift: Shift | None) -> int:
        if shift is not None and shift not in self._shifts:
            x, y, z = shift.vector.tolist()
            matrix = numbers((1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z))
            self._shifts[shift] = self._locations[f"1 {matrix}"]
        return self._shifts[shift]

    def _relative_location(self, shift: Shift | None, location: int) -> int:
        """The location of a surface relative to an edge that is translated by `shift`."""
        if shift is None:
            return location
        if (moved := self._shift(shift)) == location:
            return 0
        return self._locations[f"2 {location} 1 {moved} -1 0" if location else f"2 {moved} -1 0"]

    def _vertex(self, vertex: Vertex) -> int:
        if vertex not in self._written:
            head = f"Ve\n{vertex.tolerance:.15g}\n{numbers(vertex.point.tolist())}\n0 0\n"
            self._written[vertex] = self.add(head, "0101101", [])
        return self._written[vertex]

    def _edge(self, edge: Edge) -> int:
        if edge not in self._written:
            span = numbers((edge.first, edge.last))
            lines = [f"Ed\n {edge.tolerance:.15g} 1 1 {int(edge.curve is None)}"]
            if edge.curve is not None:
                curve = self._curves[edge.curve.record]
                lines.append(f"1 {curve} {self._placement(edge.curve)} {span}")
            for (surface, location), paths in self._paths.get(edge, {}).items():
                if len(set(paths.values())) == 2:
                    lines.append(f"3 {paths[True]} {paths[False]} CN {surface} {location} {span}")
                else:
                    lines.append(f"2 {next(iter(paths.values()))} {surface} {location} {span}")
            ends = [
                ("+", self._vertex(edge.start), self._shift(edge.start_shift)),
                ("-", self._vertex(edge.end), self._shift(edge.end_shift)),
            ]
            self._written[edge] = self.add("\n".join([*lines, "0\n"]), "0101000", ends)
        return self._written[edge]

    def face(self, face: Face) -> int:
        if face not in self._written:
            wires = []
            for wire in face.wires:
                edges = [
                    ("+" if forward else "-", self._edge(edge), self._shift(shift))
                    for edge, forward, _, shift in wire
                ]
                wires.append(("+", self.add("Wi\n", "0101100", edges), 0))
            surface = f"{self._surfaces[face.surface.record]} {self._placement(face.surface)}"
            head = f"Fa\n0 {face.tolerance:.15g} {surface}\n"
            self._written[face] = self.add(head, "0101000", wires)
        return self._written[face]
