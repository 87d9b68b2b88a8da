"""The part that is to become a lattice: as it was drawn, and as it lies on the grid."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..arrays import Floats
from ..problem.loads import Region
from ..spatial.body import Body
from ..spatial.clipping import triangle_areas
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh

if TYPE_CHECKING:
    import Part

    from .tools import Tool

SAME = 1e-4
"""Places that are closer than this share of a cell are one."""


class Place(NamedTuple):
    """A face, edge or vertex of the part, along the grid's axes."""

    region: Region
    """The points, segments or triangles that it is made of, in cells."""
    shape: "Part.Shape" = None
    """The shape in mm; None on a mesh."""

    @property
    def is_face(self) -> bool:
        return self.region.shape[1] == 3


class Named(NamedTuple):
    """A shape along the document's axes, and what users know it by."""

    name: str
    shape: "Part.Shape"


class Marker(NamedTuple):
    """Solids, along the document's axes, within which a support or a load acts."""

    name: str
    shape: "Part.Shape | TriangleMesh"
    """A mesh must be one closed body that faces out, and serves only on a part that is a mesh."""


class Workpiece(Protocol):
    """A solid or a mesh, in mm along the document's axes."""

    @property
    def name(self) -> str: ...

    @property
    def volume(self) -> float: ...

    @property
    def area(self) -> float: ...

    @property
    def solid(self) -> "Part.Shape":
        """The solid. For a mesh, this raises the error that says a solid is needed."""

    @property
    def warnings(self) -> list[str]:
        """Remarks on what was mended in it."""

    def check(self) -> None:
        """Refuse a part that cannot be filled. This may take a moment, and so is not automatic."""

    def measures(self) -> list[float]:
        """Numbers that change if it does, or its place. They are quick to find."""

    def extent(self, axes: Floats) -> Floats:
        """The least and greatest coordinates (2, 3) in the `axes` (4, 4)."""

    def on_grid(self, frame: Frame, rough: bool = False) -> "PartOnGrid":
        """The part along the grid's axes. If `rough`, it may be meshed coarsely, to save time."""


class PartOnGrid(Protocol):
    """A workpiece along the grid's axes."""

    @property
    def frame(self) -> Frame: ...

    @property
    def solid(self) -> "Part.Shape":
        """The solid in mm. For a mesh, this raises the error that says a solid is needed."""

    @property
    def mesh(self) -> TriangleMesh:
        """A mesh in cells, within `DEFLECTION` of the surface."""

    @property
    def body(self) -> Body: ...

    def mesh_within(self, tolerance: float) -> TriangleMesh: ...

    def overlaps(self, body: "Tool") -> bool:
        """Whether the two share some volume."""

    def is_same(self, first: Place, second: Place) -> bool: ...

    def places(self, name: str, shapes: Sequence[Named]) -> list[Place]:
        """What is still surface of the shapes, which may be an earlier feature's. None is twice."""

    def marked(self, marker: Marker, faces: Sequence[Place]) -> list[Place]:
        """What is in or on the marker: of those faces, or with none of the whole surface."""


def marked_area(workpiece: Workpiece, marker: Marker) -> float:
    """How much of the surface is within the marker, in mm^2, before there is any grid."""
    frame = Frame(workpiece.volume / workpiece.area)
    places = workpiece.on_grid(frame).marked(marker, [])
    return float(sum(triangle_areas(place.region).sum() for place in places)) * frame.cell_size**2
