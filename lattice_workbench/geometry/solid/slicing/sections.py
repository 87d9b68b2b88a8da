"""Section edges: the intersection curves of a sheet with faces, as splines on both surfaces."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from ....arrays import Floats, unit
from ..brep import records
from ..brep.evaluation import arc_lengths, surface_of
from ..brep.topology import TOLERANCE, Edge, Geometry, Vertex
from .sheets import ACCURACY, Sheet, UnsliceableError

_DEGREE = 5
_FIRST_NODES, _MOST_NODES = 9, 257
_MOST_STEPS = 10
_DIFFERENCE = 1e-7 * np.array([[[0, 0]], [[1, 0]], [[0, 1]]])
_SAFETY = 3  # errors are measured midway between nodes, and may be twice that near a spline's ends
_XYZ, _ON_FACE, _ON_SHEET = slice(0, 3), slice(3, 5), slice(5, 7)
"""The columns of a node: its point, its (u, v) on the face, and its (u, v) on the sheet."""


class RoughSection(NamedTuple):
    """A section as a polyline `path` (n, 2) in a face's (u, v), with the inside on its left."""

    surface: Geometry
    path: Floats
    start: Vertex
    end: Vertex


class SectionEdge(NamedTuple):
    """An edge, its two pcurves, and points (n, 2) along the pcurve on the sheet."""

    edge: Edge
    on_face: str | None
    on_sheet: str | None
    outline: Floats


def sections(roughs: Sequence[RoughSection], sheet: Sheet, size: float) -> list[SectionEdge]:
    """The section edges, as splines through nodes that are doubled until they meet `ACCURACY`."""
    found: dict[int, SectionEdge] = {}
    left = np.arange(len(roughs))
    nodes = _projected(roughs, np.array([_first_nodes(rough) for rough in roughs]), sheet, size)
    while True:
        finer = _splines(nodes.shape[1]).doubling @ nodes
        between = finer[:, 1::2]
        on_faces = _points([roughs[k] for k in left], between[..., _ON_FACE])
        on_sheet = sheet.points(between[..., _ON_SHEET].reshape(-1, 2)).reshape(on_faces.shape)
        errors = np.linalg.norm([on_faces, on_sheet] - between[..., _XYZ], axis=3).max(axis=(0, 2))
        chords = np.diff(finer[..., _XYZ], axis=1)
        doubles_back = ((chords[:, 1:] * chords[:, :-1]).sum(axis=2) <= 0).any(axis=1)
        done = (errors < ACCURACY * size) & ~doubles_back
        for k, row, error in zip(left[done].tolist(), nodes[done], errors[done], strict=True):
            found[k] = _section(roughs[k], row, sheet, float(error), size)
        if done.all():
            return [found[k] for k in range(len(roughs))]
        if finer.shape[1] > _MOST_NODES:
            raise UnsliceableError.saying("A cut is not smooth.")
        left = left[~done]
        nodes = _projected([roughs[k] for k in left], finer[~done, :, _ON_FACE], sheet, size)


def _first_nodes(rough: RoughSection) -> Floats:
    """The (u, v) of the first nodes, evenly spaced along the rough section."""
    lengths = arc_lengths(surface_of(rough.surface).points(rough.path))
    at = np.linspace(0, lengths[-1], _FIRST_NODES)
    return np.column_stack([np.interp(at, lengths, column) for column in rough.path.T])


def _points(roughs: Sequence[RoughSection], uv: Floats) -> Floats:
    """The points at parameters (sections, ..., 2), each on the surface of its section."""
    rows = zip(roughs, uv.reshape(len(uv), -1, 2), strict=True)
    points = [surface_of(rough.surface).points(row) for rough, row in rows]
    return np.reshape(points, (*uv.shape[:-1], 3))


def _projected(roughs: Sequence[RoughSection], uv: Floats, sheet: Sheet, size: float) -> Floats:
    """The nodes (sections, n, 7) on the sheet that Newton's method finds from the guesses `uv`."""
    for _ in range(_MOST_STEPS):
        nearby = _points(roughs, uv[:, None] + _DIFFERENCE)
        points = nearby[:, 0]
        tangents = (nearby[:, 1:] - nearby[:, :1]).transpose(0, 2, 1, 3) / _DIFFERENCE.max()
        heights = sheet.heights(points.reshape(-1, 3))
        slopes = (tangents * heights.normal.reshape(len(uv), -1, 1, 3)).sum(axis=3)
        if np.abs(heights.height).max() < 1e-3 * ACCURACY * size:
            return np.concatenate([points, uv, heights.uv.reshape(uv.shape)], axis=2)
        try:
            uphill = np.linalg.solve(tangents @ tangents.swapaxes(2, 3), slopes[..., None])[..., 0]
        except np.linalg.LinAlgError:
            break
        steepness = (uphill * slopes).sum(axis=2).clip(1e-12)
        uv = uv - uphill * (heights.height.reshape(steepness.shape) / steepness)[..., None]
    raise UnsliceableError.saying("The surface grazes a face.")


class _Splines(NamedTuple):
    """The knots of a uniform interpolant, and matrices from its nodes to poles and finer nodes."""

    knots: Floats
    poles: Floats
    doubling: Floats


@cache
def _splines(count: int) -> _Splines:
    basis = make_interp_spline(np.linspace(0, 1, count), np.eye(count), _DEGREE)
    return _Splines(basis.t, basis.c, basis(np.linspace(0, 1, 2 * count - 1)))


def _section(
    rough: RoughSection, nodes: Floats, sheet: Sheet, error: float, size: float
) -> SectionEdge:
    points, tolerance = nodes[:, _XYZ], max(TOLERANCE, ACCURACY * size + _SAFETY * error)
    length = float(arc_lengths(points)[-1])
    if _is_straight(nodes, 1e-3 * ACCURACY * size):
        knots, poles = length * np.array([0, 0, 1, 1]), nodes[[0, -1]]
        curve = records.line(points[0], unit(points[-1] - points[0]))
    else:
        splines = _splines(len(nodes))
        knots, poles = length * splines.knots, splines.poles @ nodes
        curve = Geometry(records.spline(knots, poles[:, _XYZ]))
    for vertex, point in ((rough.start, points[0]), (rough.end, points[-1])):
        gap = float(np.linalg.norm(vertex.point - point))
        vertex.tolerance = max(vertex.tolerance, tolerance + gap)
    middle = (points[0] + points[-1]) / 2 if curve.is_flat else points[len(points) // 2]
    return SectionEdge(
        Edge(curve, 0, length, rough.start, rough.end, tolerance, middle=middle),
        None if rough.surface.is_flat else records.spline(knots, poles[:, _ON_FACE]),
        None if sheet.surface.is_flat else records.spline(knots, poles[:, _ON_SHEET]),
        nodes[:, _ON_SHEET],
    )


def _is_straight(nodes: Floats, within: float) -> bool:
    """Whether the nodes lie on a line, both in space and in the (u, v) of both surfaces."""
    offsets = nodes - nodes[0]
    chord = offsets[-1, _XYZ]
    if (square := chord @ chord) < within**2:
        return False
    shares = offsets[:, _XYZ] @ chord / square
    return bool(np.abs(offsets - shares[:, None] * offsets[-1]).max() < within)
