"""Holes through the skin, by which powder or resin can leave."""

from collections.abc import Sequence

import numpy as np
import Part
from FreeCAD import Vector
from scipy.spatial import cKDTree

from ...arrays import Floats
from ...errors import InputError
from ...mechanics.cell_types import CellType
from ...mechanics.lattice import Lattice
from ...spatial.body import Body
from ...spatial.frame import Frame
from ...spatial.sampling import surface_samples
from .regions import triangles_in_cells

_CANDIDATES = 6000


def drilled(
    part: Part.Shape,
    cavity: Part.Shape,
    avoid: Sequence[Part.Face],
    count: int,
    diameter: float,
    skin: float,
    kind: CellType,
    frame: Frame,
) -> Part.Shape:
    """The cavity, with `count` holes from each of its solids out through the skin.

    They are far apart, between struts, clear of edges, and not on the faces to `avoid`.
    """
    size, body = frame.cell_size, Body(np.vstack(triangles_in_cells(part, frame)))
    radius, depth = diameter / 2 / size, 1.3 * skin / size + 0.02
    points, normals = surface_samples(body.triangles, _CANDIDATES)
    across = np.cross(normals, [0.3, 0.5, 0.81])
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    rim = (
        1.2
        * radius
        * (np.cos(turns) * across[:, None] + np.sin(turns) * np.cross(normals, across)[:, None])
    )
    tops, bottoms = (points[:, None] + rim + height * normals[:, None] for height in (0.05, -depth))
    usable = ~body.contains(tops).any(axis=1)
    if avoid:
        shunned = surface_samples(
            np.vstack(triangles_in_cells(Part.Compound(avoid), frame)), 20_000
        )[0]
        usable &= cKDTree(shunned).query(points)[0] > 1.5 * radius
    room = _clearance(kind, points - depth / 2 * normals)

    holes = []
    for solid in cavity.Solids:
        inside = Body(np.vstack(triangles_in_cells(solid, frame))).contains(bottoms).all(axis=1)
        found = np.flatnonzero(usable & inside)
        if len(found):
            found = found[room[found] >= np.quantile(room[found], 0.85)]
        chosen = _far_apart(points[found], count, 3 * radius)
        if len(chosen) < count:
            raise InputError(
                f"There is no room for {count} drain holes of {diameter:g} mm near "
                f"{frame.name_place(np.array(solid.CenterOfMass) / size)}. "
                "Use fewer or smaller ones."
            )
        for point, normal in zip(points[found[chosen]], normals[found[chosen]], strict=True):
            foot = Vector(*(size * (point - depth * normal)))
            holes.append(
                Part.makeCylinder(
                    diameter / 2, size * (depth + 0.05), foot, Vector(*normal)
                ).common(part)
            )
    return Part.Compound(cavity.fuse(holes).Solids)


def _clearance(kind: CellType, points: Floats) -> Floats:
    """The distance from each point to the nearest strut's axis."""
    lattice = Lattice.uniform(kind, np.zeros((1, 3), dtype=int), 0.1, 0.0)
    start, end = lattice.joints[lattice.struts[:, :2].T]
    axes = start + np.linspace(0, 1, 41)[:, None, None] * (end - start)
    return cKDTree(axes.reshape(-1, 3)).query(points % 1)[0]


def _far_apart(points: Floats, count: int, least: float) -> list[int]:
    if not len(points):
        return []
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmax())]
    while len(chosen) < count:
        distances = cKDTree(points[chosen]).query(points)[0]
        if distances.max() < least:
            break
        chosen.append(int(distances.argmax()))
    return chosen
