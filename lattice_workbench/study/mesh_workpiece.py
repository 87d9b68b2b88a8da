"""A part that exists only as a mesh."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..geometry.mending import Mended, mended
from ..runtime.packages import MANIFOLD, has_manifold, require_manifold
from ..spatial.body import Body
from ..spatial.flaws import Flaw
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..translation import tr
from .workpiece import SAME, Marker, Named, Place

if TYPE_CHECKING:
    import Part

    from .tools import Tool

_MARKER_DEFLECTION = 5 * SAME
_CELLS_ALONG = 10  # of a body, which set the tolerance of markers until it has a grid


@dataclass(frozen=True, eq=False)
class MeshWorkpiece:
    name: str
    drawn: TriangleMesh
    """The mesh in its own coordinates, which moving it leaves as they are to the last bit."""
    matrix: Floats
    """The matrix that takes those coordinates to the document's."""

    remarks: Sequence[str] | None = None
    """Remarks on what was mended or left out as it was imported. None if FreeCAD read it."""
    markers: Sequence[tuple[bool, Marker]] | None = None
    """The markers of its study, each with whether it is a support's. They choose among several
    bodies the one that is held and loaded. With None it is in no study, and all are kept."""

    def check(self) -> None:
        _ = self.mended

    @cached_property
    def mended(self) -> Mended:
        """All its bodies, mended, in its own coordinates."""
        if not np.isfinite(self.drawn.points).all():
            raise InputError.saying(
                "{name!r} has points that are not numbers. Repair the mesh.", name=self.name
            )
        points, triangles = self.drawn.points.astype(float), self.drawn.triangles.astype(np.int64)
        try:
            return _mended_once(points.tobytes(), triangles.tobytes())
        except Flaw as flaw:
            raise flaw.refusal(self.name, self.matrix) from None

    @cached_property
    def _chosen(self) -> list[TriangleMesh]:
        bodies = self.mended.bodies
        if len(bodies) == 1 or self.markers is None:
            return bodies
        if len(used := [body for body in bodies if self.markers and self._is_used(body)]) == 1:
            return used
        raise InputError.saying(
            "{name!r} is {count} separate bodies, and {used} of them are both held and loaded. "
            "Hold and load just one, or import just one by its number: {bodies}.",
            name=self.name,
            count=len(bodies),
            used=len(used),
            bodies=self.mended.listed(self.matrix),
        )

    def _is_used(self, body: TriangleMesh) -> bool:
        """Whether a support's marker holds some of it, and a load's too if there is one."""
        placed = body.transformed(self.matrix)
        size = float(np.ptp(placed.points, axis=0).max()) / _CELLS_ALONG
        alone = MeshOnGrid(self, Frame(size, np.eye(4)), placed)
        kinds = {is_support for is_support, _ in self.markers or []}
        return kinds == {kind for kind, marker in self.markers or [] if alone.marked(marker, [])}

    @property
    def warnings(self) -> list[str]:
        said = [*(self.remarks or ()), *self.mended.remarks(self.name)]
        if (count := len(self.mended.bodies)) > len(self._chosen):
            said.append(
                tr(
                    "{name!r} is {count} separate bodies. Only the one that is held and loaded is "
                    "filled and printed.",
                    name=self.name,
                    count=count,
                )
            )
        return said

    @property
    def solid(self) -> "Part.Shape":
        cure = tr("Export an STL or 3MF file by the mesh route, or make a study of a solid.")
        if not has_manifold():
            cure = tr(
                "With manifold3d it can have walls, and be exported. {advice}",
                advice=MANIFOLD.advice,
            )
        raise InputError.saying(
            "{name!r} is a mesh, and this needs a solid. {advice}", name=self.name, advice=cure
        )

    @cached_property
    def surface(self) -> TriangleMesh:
        """The closed surface, facing out, along the document's axes."""
        return TriangleMesh.joined(self._chosen).transformed(self.matrix)

    @cached_property
    def volume(self) -> float:
        return self.surface.volume

    @cached_property
    def area(self) -> float:
        return float(self.surface.areas.sum())

    def measures(self) -> list[float]:
        return [*checksum(self.drawn), *self.matrix[:3].ravel().tolist()]

    def extent(self, axes: Floats) -> Floats:
        corners = _along(self.surface, axes).corners
        return np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])

    def on_grid(self, frame: Frame, rough: bool = False) -> "MeshOnGrid":
        return MeshOnGrid(self, frame, self.surface)


@dataclass(frozen=True, eq=False)
class MeshOnGrid:
    workpiece: MeshWorkpiece
    frame: Frame
    surface: TriangleMesh
    """The closed surface, along the document's axes."""

    @property
    def solid(self) -> "Part.Shape":
        return self.workpiece.solid

    @cached_property
    def mesh(self) -> TriangleMesh:
        mesh = _along(self.surface, self.frame.matrix).scaled(1 / self.frame.cell_size)
        # In single precision, a face on a plane of the grid would reach into the cells beyond.
        whole = mesh.points.round()
        points = np.where(np.abs(mesh.points - whole) < SAME, whole, mesh.points)
        return TriangleMesh(points, mesh.triangles)

    def mesh_within(self, tolerance: float) -> TriangleMesh:
        return self.mesh

    @cached_property
    def body(self) -> Body:
        return Body(self.mesh.corners)

    def overlaps(self, body: "Tool") -> bool:
        require_manifold(tr("Keeping some of a mesh solid needs manifold3d."))
        from ..geometry.mesh.marking import shared_volume

        return shared_volume(self.mesh, body.mesh) > SAME**2

    def is_same(self, first: Place, second: Place) -> bool:
        return np.array_equal(first.region, second.region)

    def places(self, name: str, shapes: Sequence[Named]) -> list[Place]:
        if shapes:
            raise InputError.saying(
                "{name!r} acts on faces, edges or vertices, and the mesh {part!r} has none. "
                "Let it act within a marker instead.",
                name=name,
                part=self.workpiece.name,
            )
        return []

    def marked(self, marker: Marker, faces: Sequence[Place]) -> list[Place]:
        require_manifold(tr("A marker on a mesh needs manifold3d."))
        from ..geometry.mesh.marking import surface_within

        if isinstance(marker.shape, TriangleMesh):
            meshes = [_along(marker.shape, self.frame.matrix).scaled(1 / self.frame.cell_size)]
            flat = True
        else:
            from .tools import solids_on_grid

            tools = solids_on_grid(marker.shape, self.frame)
            meshes = [tool.mesh_within(_MARKER_DEFLECTION) for tool in tools]
            flat = all(tool.has_flat_faces for tool in tools)
        region = surface_within(self.mesh, meshes, 2 * (SAME if flat else _MARKER_DEFLECTION))
        return [Place(region)] if len(region) else []


@lru_cache(maxsize=2)
def _mended_once(points: bytes, triangles: bytes) -> Mended:
    """The mended mesh, which is kept since every call reads the study's part anew."""
    arrays = np.frombuffer(points), np.frombuffer(triangles, np.int64)
    return mended(TriangleMesh(*(each.reshape(-1, 3) for each in arrays)))


def checksum(mesh: TriangleMesh) -> list[float]:
    """Two numbers that change if any point does. Sums over many would hide the move of a few."""
    points, triangles = mesh.points.astype("<f4") + 0, mesh.triangles.astype("<u4")
    return [*divmod(zlib.crc32(points.tobytes() + triangles.tobytes()), 2**16)]


def _along(mesh: TriangleMesh, axes: Floats) -> TriangleMesh:
    return TriangleMesh(Frame(1.0, axes).in_cells(mesh.points), mesh.triangles)
