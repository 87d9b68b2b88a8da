"""The division of a part's mesh into cavity and solid walls, by offsets and mesh booleans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold, OpType

from ...arrays import Bools, Floats, Ints, unit
from ...cells.cell_types import CellType
from ...progress import Progress
from ...spatial.clipping import triangle_areas
from ...spatial.distance import as_triangles
from ...spatial.frame import Frame
from ...spatial.mesh import TriangleMesh
from ...spatial.offsets import Offset
from ...translation import tr, translatable
from ..drains import Hole, drain_holes
from ..walls import Layer, Walls, no_room
from .booleans import evaluated, to_manifold, to_mesh, to_tagged
from .flush import standing_proud

_TOLERANCE = 0.04  # the deviation of a wall's inner face before simplifying, over its thickness
_SIMPLIFIED = 0.15  # the share of it given to simplifying, which may deviate by twice as much
_THIN_GAP, _THIN_IN_CELLS = 0.5, 0.1
"""A cavity is filled in if it is thinner on average than both half a wall and a tenth of a cell."""
_LEAST_VOLUME = 1e-3  # in cells: a smaller room is an accident of the offsets, whatever its shape
_COAT, _COAT_TOLERANCE = 0.25, 0.4
"""The coat of a plug: its thickness over that gap, and its relative tolerance. It is too thin to
reach through a wall, and its shape does not matter."""
_SMOOTH = 0.01  # in cells: the tolerance to which a grown solid is simplified
_POCKET = 2.0  # in cells: the volume up to which its sealed pockets are filled
_BEYOND = 1.0  # cells by which an open hollow overshoots the part
_HOLE_SIDES = 32  # which leave a hole 0.5 % narrow
_OFFSETS_SHARE = 0.8  # of the progress: the booleans that follow them are quicker
_MESSAGE = translatable("Making the skin and the solid regions")


@dataclass(frozen=True, eq=False)
class Division:
    """The cavity that the lattice fills, and the solid that remains. Lengths are in cells."""

    hollow: TriangleMesh  # the cavity, extended beyond the part wherever it is open
    cavity: TriangleMesh
    solid: TriangleMesh
    interface: Floats
    """The triangles (n, 3, 3) of the cavity that are not on the part's surface."""
    is_sealed: bool  # whether some of the cavity has no way out
    holes: Sequence[Hole]


class _Room(NamedTuple):
    """One connected component of the cavity."""

    mesh: TriangleMesh
    sources: Ints
    """The hollow's triangle that each triangle was cut from, or a negative number on the part."""

    @property
    def walls(self) -> Floats:
        return self.mesh.points[self.mesh.triangles[self.sources >= 0]]

    @property
    def is_sealed(self) -> bool:
        return bool((self.sources >= 0).all())

    def is_thinner(self, gap: float) -> bool:
        area = triangle_areas(self.walls).sum()
        return self.mesh.volume < max(gap * area / 2, _LEAST_VOLUME)


class _Enclosure(NamedTuple):
    """Containment by winding number, where a `Body` takes half a second to index a fine mesh."""

    triangles: Floats
    solid: Manifold

    def contains(self, points: Floats) -> Bools:
        return np.reshape(self.solid.winding_number(points.reshape(-1, 3)), points.shape[:-1]) != 0


def divide(
    part: TriangleMesh, walls: Walls, kind: CellType, frame: Frame, progress: Progress
) -> Division:
    """Divide a part by its `walls`. Cavities too thin to matter are filled, and drains drilled."""
    divider = _Divider(part, walls, progress)
    hollow = divider.hollow()
    rooms, solid = divider.split(hollow)
    thickest = max([walls.skin, *(layer.thickness for layer in walls.layers)])
    gap = min(_THIN_GAP * thickest or _THIN_IN_CELLS, _THIN_IN_CELLS)
    pocket = _POCKET if walls.grown else 0.0
    thin = [r for r in rooms if r.is_thinner(gap) or (r.is_sealed and r.mesh.volume < pocket)]
    if len(thin) == len(rooms):
        raise no_room()
    if thin:
        rooms, solid = divider.split(hollow := divider.filled(hollow, thin, gap))
    holes = []
    if walls.drains:
        cavities = (divider.enclosure(room.mesh) for room in rooms)
        holes = drain_holes(divider.enclosure(part), cavities, walls, kind, frame)
        drilled = Manifold.batch_boolean([to_manifold(hollow), *map(_drill, holes)], OpType.Add)
        rooms, solid = divider.split(hollow := divider.mesh(drilled))
    progress(1.0, tr(_MESSAGE))
    return Division(
        hollow,
        TriangleMesh.joined([room.mesh for room in rooms]),
        solid,
        np.vstack([room.walls for room in rooms]),
        any(room.is_sealed for room in rooms),
        holes,
    )


class _Divider:
    def __init__(self, part: TriangleMesh, walls: Walls, progress: Progress) -> None:
        self._part, self._walls = part, walls
        self._progress, self._done = progress, 0.0
        self._tick()
        self._solid = to_manifold(part, np.arange(len(part.triangles)))

    def hollow(self) -> TriangleMesh:
        """The complement of the walls, as a closed mesh."""
        part, skin = self._part, self._walls.skin
        layers = list(_merged(self._walls.layers, skin))
        if skin:
            inner = self._offset(skin).within(part, self.enclosure(part).contains)
            space = self._simplified(inner, skin)
        else:
            low, high = part.points.min(axis=0) - _BEYOND, part.points.max(axis=0) + _BEYOND
            space = Manifold.cube(high - low).translate(low)
        taken = []
        for number, (triangles, thickness) in enumerate(layers, 1):
            self._done = _OFFSETS_SHARE * number / (len(layers) + 1)
            taken.append(self._simplified(self._offset(thickness).around(triangles), thickness))
        self._done = _OFFSETS_SHARE
        for body in self._walls.bodies:
            self._tick()
            taken.append(to_manifold(standing_proud(body, part)))
        if self._walls.grown:
            taken.append(to_manifold(self._walls.grown).simplify(_SMOOTH))
        return self.mesh(Manifold.batch_boolean([space, *taken], OpType.Subtract))

    def split(self, hollow: TriangleMesh) -> tuple[list[_Room], TriangleMesh]:
        """The components of the part within the hollow, and the solid that remains."""
        first = len(self._part.triangles)
        tool = to_manifold(hollow, first + np.arange(len(hollow.triangles)))
        rooms = map(to_tagged, self._evaluated(self._solid ^ tool).decompose())
        return (
            [_Room(mesh, tags - first) for mesh, tags in rooms if len(tags)],
            self.mesh(self._solid - tool),
        )

    def filled(self, hollow: TriangleMesh, rooms: Sequence[_Room], gap: float) -> TriangleMesh:
        """The hollow, without some rooms that are thinner than the `gap`."""
        # A sealed room is a piece of the hollow by itself. The others are joined outside the part.
        shells = hollow.shells()[0]
        gone = [shell for room in rooms if room.is_sealed for shell in set(shells[room.sources])]
        left = to_manifold(TriangleMesh(hollow.points, hollow.triangles[~np.isin(shells, gone)]))
        plugs = []
        if opened := [room.mesh for room in rooms if not room.is_sealed]:
            # The plug is coated, so that no face of the hollow is left in the part's surface.
            plug = TriangleMesh.joined(opened)
            coat = Offset(_COAT * gap, _COAT_TOLERANCE, self._tick).around(plug.corners)
            plugs.append(to_manifold(plug) + self._simplified(coat, _COAT * gap))
        return self.mesh(Manifold.batch_boolean([left, *plugs], OpType.Subtract))

    def mesh(self, solid: Manifold) -> TriangleMesh:
        return to_mesh(self._evaluated(solid))

    def enclosure(self, mesh: TriangleMesh) -> _Enclosure:
        self._tick()
        return _Enclosure(mesh.corners, self._solid if mesh is self._part else to_manifold(mesh))

    def _offset(self, thickness: float) -> Offset:
        return Offset(thickness, _TOLERANCE, self._tick)

    def _simplified(self, surface: TriangleMesh, thickness: float) -> Manifold:
        self._tick()
        return to_manifold(surface).simplify(_SIMPLIFIED * _TOLERANCE * thickness)

    def _evaluated(self, solid: Manifold) -> Manifold:
        self._tick()
        return evaluated(solid, lambda _: self._tick())

    def _tick(self) -> None:
        self._progress(self._done, tr(_MESSAGE))


def _merged(layers: Sequence[Layer], skin: float) -> Iterator[tuple[Floats, float]]:
    """The layers thicker than the skin, merged by thickness: coincident offsets would fray."""
    for thickness in sorted({layer.thickness for layer in layers if layer.thickness > skin}):
        alike = [as_triangles(layer.simplices) for layer in layers if layer.thickness == thickness]
        yield np.vstack(alike), thickness


def _drill(hole: Hole) -> Manifold:
    across = unit(np.cross(hole.axis, np.eye(3)[np.abs(hole.axis).argmin()]))
    place = np.column_stack([across, np.cross(hole.axis, across), hole.axis, hole.foot])
    return Manifold.cylinder(hole.length, hole.radius, quality=_HOLE_SIDES).transform(place)
