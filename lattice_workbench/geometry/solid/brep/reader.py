"""A parser of BREP text, from an OpenCascade shape to faces. Geometry is kept as text records."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import Part

from ....arrays import Floats
from ....errors import GeometryError
from .topology import Coedge, Edge, Face, Geometry, Vertex

_SECTIONS = re.compile(
    r"^(Locations|Curve2ds|Curves|Polygon3D|PolygonOnTriangulations"
    r"|Surfaces|Triangulations|TShapes) \d+",
    re.MULTILINE,
)
_FLAGS = re.compile(r"^[01]{7}\s*$", re.MULTILINE)
_IDENTITY = np.eye(4)


class Read(NamedTuple):
    solids: list[list[Face]]
    """The faces of each solid, in the order of `Shape.Solids` and of each one's `Faces`."""
    edges: dict[Edge, Part.Edge]


def read_solids(shape: Part.Shape) -> Read:
    """The B-rep of a shape. Planar faces get no pcurves, which OpenCascade derives when needed."""
    (solids, found), originals = parse_solids(shape.exportBrepToString()), shape.Edges
    if len(originals) != len(found):
        raise GeometryError.saying("The shape has edges that belong to no solid.")
    edges = dict(zip(found, originals, strict=True))
    for edge, original in edges.items():
        middle = (edge.first + edge.last) / 2
        edge.middle = np.array(original.valueAt(middle)) if edge.curve else edge.start.point
    return Read(solids, edges)


def parse_solids(text: str) -> tuple[list[list[Face]], list[Edge]]:
    """The faces of each solid, and all edges. Damage or an unknown record is a `GeometryError`."""
    try:
        reader = _Reader(text)
        solids = [
            [reader.face(use) for use in reader.find("Fa", solid)]
            for solid in reader.find("So", reader.root)
        ]
    except (LookupError, ValueError, ArithmeticError, StopIteration, RuntimeError) as error:
        raise GeometryError.saying(
            "The shape's BREP text is not understood ({error!r:.80}).", error=error
        ) from error
    return solids, list(reader.edges.values())


class _Occurrence(NamedTuple):
    """A shape with its location. `sign` is 1 if it is forward, -1 if reversed and 0 if internal."""

    number: int
    sign: int
    matrix: Floats

    @property
    def identity(self) -> tuple[int, int]:
        return self.number, id(self.matrix)


class _Reader:
    def __init__(self, text: str) -> None:
        parts = _SECTIONS.split(text)
        sections = dict(zip(parts[1::2], parts[2::2], strict=True))
        self._locations = _locations(sections["Locations"].split())
        self._pcurves = _records(sections["Curve2ds"], lambda words, at: _curve_end(words, at, 2))
        self._curves = _records(sections["Curves"], _curve_end)
        self._surfaces = _records(sections["Surfaces"], _surface_end)
        *shapes, root = sections["TShapes"].split("*")
        self._shapes = [_FLAGS.split(shape.strip() + "\n") for shape in shapes]
        self._products: dict[tuple[int, str], Floats] = {}
        self.root = next(self._uses(root, _Occurrence(0, 1, _IDENTITY)))
        self._vertices: dict[tuple[int, int], Vertex] = {}
        self.edges: dict[tuple[int, int], Edge] = {}

    def _uses(self, text: str, parent: _Occurrence) -> Iterator[_Occurrence]:
        words = text.split()
        for link, location in zip(words[::2], words[1::2], strict=True):
            sign = {"+": 1, "-": -1}.get(link[0], 0) * parent.sign
            number = len(self._shapes) - int(link[1:])
            yield _Occurrence(number, sign, self._composed(parent.matrix, location))

    def _composed(self, matrix: Floats, location: str) -> Floats:
        """The `matrix` times a location. Equal products are one array, so `is` compares them."""
        if location == "0":
            return matrix
        if (key := (id(matrix), location)) not in self._products:
            product = matrix @ self._locations[int(location)]
            known = _IDENTITY, *self._products.values()
            equal = (other for other in known if np.abs(other - product).max() < 1e-9)
            self._products[key] = next(equal, product)
        return self._products[key]

    def _children(self, use: _Occurrence) -> Iterator[_Occurrence]:
        return self._uses(self._shapes[use.number][-1], use)

    def _lines(self, use: _Occurrence) -> list[list[str]]:
        return [line.split() for line in self._shapes[use.number][0].splitlines()]

    def find(self, kind: str, use: _Occurrence) -> Iterator[_Occurrence]:
        if self._shapes[use.number][0].startswith(kind):
            yield use
        else:
            for child in self._children(use):
                yield from self.find(kind, child)

    def _geometry(self, record: str, matrix: Floats) -> Geometry:
        return Geometry(record, None if matrix is _IDENTITY else tuple(matrix[:3].ravel().tolist()))

    def face(self, use: _Occurrence) -> Face:
        if not use.sign:
            raise GeometryError.saying("The solid has a face inside it.")
        _, tolerance, number, location = self._lines(use)[1]
        matrix = self._composed(use.matrix, location)
        surface, wires = self._geometry(self._surfaces[int(number)], matrix), []
        for wire in self.find("Wi", use._replace(sign=1)):
            wires.append(coedges := list[Coedge]())
            for child in self._children(wire):
                edge = self._edge(child)  # even an internal one, which `Shape.Edges` lists too
                if child.sign:
                    pcurve = None if surface.is_flat else self._pcurve(child, number, matrix)
                    coedges.append(Coedge(edge, child.sign > 0, pcurve))
        return Face(surface, list(filter(None, wires)), use.sign > 0, float(tolerance))

    def _pcurve(self, use: _Occurrence, surface: str, matrix: Floats) -> str:
        for words in self._lines(use)[2:]:
            on_surface = len(words) >= 6 and words[0] in ("2", "3") and words[-4] == surface
            if on_surface and self._composed(use.matrix, words[-3]) is matrix:
                number = words[2 if words[0] == "3" and use.sign < 0 else 1]
                return self._pcurves[int(re.split(r"\D", number)[0])]
        raise GeometryError.saying("An edge has no path on its face.")

    def _edge(self, use: _Occurrence) -> Edge:
        if (identity := use.identity) not in self.edges:
            _, (tolerance, *_, degenerate), *lines = self._lines(use)
            curves = [words for words in lines if len(words) >= 5 and words[0] in ("1", "2", "3")]
            words, curve = min(curves, key=lambda words: words[0]), None
            if words[0] == "1" and degenerate == "0":
                matrix = self._composed(use.matrix, words[2])
                curve = self._geometry(self._curves[int(words[1])], matrix)
            ends = {end.sign: self._vertex(end) for end in self._children(use._replace(sign=1))}
            if not {1, -1} <= ends.keys():
                raise GeometryError.saying("An edge has no end.")
            first, last = float(words[-2]), float(words[-1])
            self.edges[identity] = Edge(curve, first, last, ends[1], ends[-1], float(tolerance))
        return self.edges[identity]

    def _vertex(self, use: _Occurrence) -> Vertex:
        if (identity := use.identity) not in self._vertices:
            _, (tolerance,), point, *_ = self._lines(use)
            placed = use.matrix[:3] @ [*map(float, point), 1.0]
            self._vertices[identity] = Vertex(placed, float(tolerance))
        return self._vertices[identity]


def _locations(words: list[str]) -> list[Floats]:
    found, stream = [_IDENTITY], iter(words)
    for kind in stream:
        matrix = np.eye(4)
        if kind == "1":
            matrix[:3].flat = [float(next(stream)) for _ in range(12)]
        else:
            while factor := int(next(stream)):
                matrix = np.linalg.matrix_power(found[factor], int(next(stream))) @ matrix
        found.append(matrix)
    return found


def _records(text: str, end_of: Callable[[list[str], int], int]) -> list[str]:
    """The records of a section, numbered from 1. Only their contents say where each one ends."""
    words, at, found = text.split(), 0, [""]
    while at < len(words):
        if not at < (end := end_of(words, at)) <= len(words):
            raise ValueError("a record has a wrong length")
        found.append(" ".join(words[at:end]))
        at = end
    return found


def _curve_end(words: list[str], at: int, dimension: int = 3) -> int:
    kind, at, frame = int(words[at]), at + 1, dimension * (dimension + 1)
    if kind == 6:  # Bezier
        rational, degree = map(int, words[at : at + 2])
        return at + 2 + (degree + 1) * (dimension + rational)
    if kind == 7:  # B-spline
        rational, _, _, poles, knots = map(int, words[at : at + 5])
        return at + 5 + poles * (dimension + rational) + 2 * knots
    if kind in (8, 9):  # trimmed, offset
        return _curve_end(words, at + (2 if kind == 8 else 3 * dimension - 5), dimension)
    return at + {1: 2 * dimension, 2: frame + 1, 3: frame + 2, 4: frame + 1, 5: frame + 2}[kind]


def _surface_end(words: list[str], at: int) -> int:
    kind, at = int(words[at]), at + 1
    if kind in (6, 7):  # extruded, revolved
        return _curve_end(words, at + (3 if kind == 6 else 6))
    if kind == 8:  # Bezier
        u_rational, v_rational, u_degree, v_degree = map(int, words[at : at + 4])
        return at + 4 + (u_degree + 1) * (v_degree + 1) * (3 + (u_rational | v_rational))
    if kind == 9:  # B-spline
        u_rational, v_rational, *_, rows, columns, u_knots, v_knots = map(int, words[at : at + 10])
        return at + 10 + rows * columns * (3 + (u_rational | v_rational)) + 2 * (u_knots + v_knots)
    if kind in (10, 11):  # trimmed, offset
        return _surface_end(words, at + (4 if kind == 10 else 1))
    return at + {1: 12, 2: 13, 3: 14, 4: 13, 5: 14}[kind]
