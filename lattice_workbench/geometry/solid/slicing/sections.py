"""The edges along which a sheet cuts faces, fitted to both."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from ....arrays import Floats, unit
from ....translation import tr
from ..brep import records
from ..brep.evaluation import surface_of
from ..brep.topology import TOLERANCE, Edge, Geometry, Vertex
from .sheets import ACCURACY, Sheet, UnsliceableError

_DEGREE = 5
_FIRST_NODES, _MOST_NODES = 9, 257
_MOST_STEPS = 10
_DIFFERENCE = 1e-7 * np.array([[[0, 0]], [[1, 0]], [[0, 1]]])
_SAFETY = 3  # errors are measured midway between nodes, and may be twice that near a spline's ends
_XYZ, _ON_FACE, _ON_SHEET = slice(0, 3), slice(3, 5), slice(5, 7)
"""The columns of a node."""


class RoughSection(NamedTuple):
    """The rough `way` (n, 2) of a section over a face's `surface`, with the inside on its left."""

    surface: Geometry
    way: Floats
    start: Vertex
    end: Vertex


class SectionEdge(NamedTuple):
    """An edge, its pcurves, and points (n, 2) along the one on the sheet."""

    edge: Edge
    on_face: str | None
    on_sheet: str | None
    outline: Floats


def sections(sketches: Sequence[RoughSection], sheet: Sheet, size: float) -> list[SectionEdge]:
    """Each is a spline through nodes on both surfaces, which are doubled until it is accurate."""
    found: dict[int, SectionEdge] = {}
    left = np.arange(len(sketches))
    nodes = _settled(sketches, np.array([_spread(sketch) for sketch in sketches]), sheet, size)
    while True:
        finer = _splines(nodes.shape[1]).doubling @ nodes
        between = finer[:, 1::2]
        on_faces = _points([sketches[k] for k in left], between[..., _ON_FACE])
        on_sheet = sheet.points(between[..., _ON_SHEET].reshape(-1, 2)).reshape(on_faces.shape)
        errors = np.linalg.norm([on_faces, on_sheet] - between[..., _XYZ], axis=3).max(axis=(0, 2))
        chords = np.diff(finer[..., _XYZ], axis=1)
        doubles_back = ((chords[:, 1:] * chords[:, :-1]).sum(axis=2) <= 0).any(axis=1)
        done = (errors < ACCURACY * size) & ~doubles_back
        for k, row, error in zip(left[done].tolist(), nodes[done], errors[done], strict=True):
            found[k] = _section(sketches[k], row, sheet, float(error), size)
        if done.all():
            return [found[k] for k in range(len(sketches))]
        if finer.shape[1] > _MOST_NODES:
            raise UnsliceableError(tr("A cut is not smooth."))
        left = left[~done]
        nodes = _settled([sketches[k] for k in left], finer[~done, :, _ON_FACE], sheet, size)


def _spread(sketch: RoughSection) -> Floats:
    """The first nodes, evenly along the way."""
    points = surface_of(sketch.surface).points(sketch.way)
    gone = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    at = np.linspace(0, gone[-1], _FIRST_NODES)
    return np.column_stack([np.interp(at, gone, column) for column in sketch.way.T])


def _points(sketches: Sequence[RoughSection], uv: Floats) -> Floats:
    """For places (sketches, ..., 2) on the surface of each."""
    rows = zip(sketches, uv.reshape(len(uv), -1, 2), strict=True)
    points = [surface_of(sketch.surface).points(row) for sketch, row in rows]
    return np.reshape(points, (*uv.shape[:-1], 3))


def _settled(sketches: Sequence[RoughSection], uv: Floats, sheet: Sheet, size: float) -> Floats:
    """The nodes (sketches, n, 7) that places reach by Newton's steps straight down the slope."""
    for _ in range(_MOST_STEPS):
        nearby = _points(sketches, uv[:, None] + _DIFFERENCE)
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
    raise UnsliceableError(tr("The surface grazes a face."))


class _Splines(NamedTuple):
    """The knots of splines through evenly spaced nodes from 0 to 1, and matrices for the nodes."""

    knots: Floats
    poles: Floats
    doubling: Floats


@cache
def _splines(count: int) -> _Splines:
    basis = make_interp_spline(np.linspace(0, 1, count), np.eye(count), _DEGREE)
    return _Splines(basis.t, basis.c, basis(np.linspace(0, 1, 2 * count - 1)))


def _section(
    sketch: RoughSection, nodes: Floats, sheet: Sheet, error: float, size: float
) -> SectionEdge:
    points, tolerance = nodes[:, _XYZ], max(TOLERANCE, ACCURACY * size + _SAFETY * error)
    length = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
    if _is_straight(nodes, 1e-3 * ACCURACY * size):
        knots, poles = length * np.array([0, 0, 1, 1]), nodes[[0, -1]]
        curve = records.line(points[0], unit(points[-1] - points[0]))
    else:
        splines = _splines(len(nodes))
        knots, poles = length * splines.knots, splines.poles @ nodes
        curve = Geometry(records.spline(knots, poles[:, _XYZ]))
    for vertex, point in ((sketch.start, points[0]), (sketch.end, points[-1])):
        gap = float(np.linalg.norm(vertex.point - point))
        vertex.tolerance = max(vertex.tolerance, tolerance + gap)
    middle = (points[0] + points[-1]) / 2 if curve.is_flat else points[len(points) // 2]
    return SectionEdge(
        Edge(curve, 0, length, sketch.start, sketch.end, tolerance, middle=middle),
        None if sketch.surface.is_flat else records.spline(knots, poles[:, _ON_FACE]),
        None if sheet.surface.is_flat else records.spline(knots, poles[:, _ON_SHEET]),
        nodes[:, _ON_SHEET],
    )


def _is_straight(nodes: Floats, within: float) -> bool:
    """Whether it is a line in space, and is run through evenly on both surfaces."""
    offsets = nodes - nodes[0]
    chord = offsets[-1, _XYZ]
    if (square := chord @ chord) < within**2:
        return False
    shares = offsets[:, _XYZ] @ chord / square
    return bool(np.abs(offsets - shares[:, None] * offsets[-1]).max() < within)
