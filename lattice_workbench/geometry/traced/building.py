"""Tracing a lattice in its part: the mesh boolean, then its faces, retried on finer meshes."""

from functools import partial
from typing import NamedTuple

import Part

from ...design.lattice import Lattice
from ...errors import GeometryError
from ...progress import Progress, Resumable, stage, steadily
from ...runtime.workers import Pool
from ...spatial.frame import Frame
from ...spatial.mesh import TriangleMesh
from ...translation import tr
from ..mesh.building import Cavity
from ..solid.trimming import Trimmed
from .cutting import PART, WALL, cut_lattice
from .tracing import Tracer, UntraceableError

_TOLERANCES = 0.002, 0.0013, 0.0009
"""The chord tolerances of the lattice's mesh, in cells. Each retry moves its points."""


class Traced(NamedTuple):
    trimmed: Trimmed
    tolerance: float
    """How far an edge may be from its faces, in mm."""
    wall_facets: int
    strut_facets: int
    """The facets on blocks: ends of lopped arms, and faces that were invalid on their surface."""
    faceted_faces: list[int]
    """The indices of the part's faces that are faceted in places."""


def trace(
    lattice: Lattice,
    part: Part.Shape,
    mesh: TriangleMesh,
    cavity: Cavity | None,
    frame: Frame,
    workers: int,
    progress: Progress,
) -> Traced:
    """The faces of the lattice in a `part`, which is in mm. Its `mesh` is in cells."""
    for tolerance in _TOLERANCES:
        progress = Resumable(progress)
        cutting = partial(cut_lattice, lattice, mesh, cavity, tolerance, frame)
        cut = steadily(cutting, stage(progress, 0, 0.2))
        tracer = Tracer(cut, lattice, frame.cell_size, tolerance)
        tracer.chart_part(part, stage(progress, 0.2, 0.25))
        try:
            with Pool(workers, None) as pool:
                trimmed = tracer.traced(pool, stage(progress, 0.25, 1))
        except UntraceableError as error:
            place, progress = frame.name_place(error.point / frame.cell_size), progress.rest()
            continue
        edges = (coedge.edge for face in trimmed.faces for coedge in face.coedges())
        owners = tracer.facet_owners
        return Traced(
            trimmed,
            max((edge.tolerance for edge in edges), default=0.0),
            int((owners == WALL).sum()),
            int((owners > PART).sum()),
            tracer.faceted_faces(),
        )
    raise GeometryError(
        tr("The lattice gives no valid faces near {place}.", place=place),
        advice=tr("Move the grid's origin a little."),
    )
