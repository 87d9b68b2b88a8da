"""How large a file will be, and how long it will take to make."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats
from ..cells.periodic import ring_distance
from ..geometry.mesh.core import core_mesh
from ..results.result import Result
from ..runtime.pace import slowness
from ..runtime.processes import worker_count
from ..translation import tr

if TYPE_CHECKING:
    import Part

_SAMPLED_CELLS = 7
_CURVED_CUT = 0.013  # MB, of the splines on an arm that a curved face cuts


class Estimate(NamedTuple):
    """What an export would take, as `estimate_export` returns it.

    Its figures are good to a factor of about two. It prints as a phrase.

        print(lw.estimate_export(study, "part.stl").megabytes)
    """

    megabytes: float
    """The size of the file."""
    seconds: float
    """The time to build and write it."""

    def __str__(self) -> str:
        size = float(f"{self.megabytes:.2g}")
        if self.seconds > 100:
            return tr(
                "about {size:g} MB and {minutes:.0f} minutes", size=size, minutes=self.seconds / 60
            )
        return tr("about {size:g} MB and {seconds:.0f} s", size=size, seconds=max(self.seconds, 1))


class Cost(NamedTuple):
    """The cost of writing one triangle of a mesh, one face of a solid, or one cell."""

    bytes: float
    microseconds: float


STL, THREE_MF, PICTURE = Cost(50, 0.3), Cost(13, 1.5), Cost(0.3, 1.5)
STEP, BREP = Cost(4000, 1000), Cost(600, 100)
TABLE, PAGE, BEAMS = Cost(200, 10), Cost(100, 100), Cost(100, 20)


@dataclass(frozen=True)
class Work:
    """What there is to build of a result. Its times are fitted to runs on two cores."""

    result: Result
    part: "Part.Shape | None" = None
    """The part's solid. It is None, or null, if the part is a mesh."""

    def as_cells(self, cost: Cost) -> Estimate:
        """The estimate for a table or a report, whose comparison solves the solid part."""
        cells, compares = len(self.result.share), cost is PAGE and self.result.is_analysed
        return _written(cells, cost, 0.3 * min(cells, 150) * compares)

    def as_mesh(self, cost: Cost, route: str, tolerance: float) -> Estimate:
        each = self._triangles_a_cell(tolerance / self.result.frame.cell_size)
        triangles = each * (self.result.share.sum() + 0.1 * self._is_cut.sum())
        if route == "exact":
            return _written(2 * triangles, cost, self._trimming_seconds + 2e-6 * triangles)
        cutting = 1.6e-6 * each * self._at_surface.sum() + 4e-7 * triangles
        meshing = 4e-3 * self._joint_sizes + 3e-3 * self._intricacy
        return _written(triangles, cost, 0.05 + meshing + self._wall_seconds + cutting)

    def as_solid(self, cost: Cost, is_built: bool) -> Estimate:
        fillets = sum(
            len(joint_type.creases) + len(joint_type.nooks)
            for joint_type in self.result.kind.joint_types
        )
        cells = np.sqrt(self.result.share).sum()  # a cut cell has more than its share of faces
        faces = cells * (1.5 * self._arms + fillets * bool(self.result.joint_fillet.any()))
        building = 0 if is_built else self._trimming_seconds + 2e-4 * faces
        megabytes, seconds = _written(faces, cost, building)
        # Flat faces leave splines too, where they cross the cells each in its own way.
        splined = max(self._curved_cells, (self._curved_cells + self._intricacy) / 2)
        return Estimate(megabytes + _CURVED_CUT * self._arms * splined, seconds)

    @property
    def _arms(self) -> int:
        return 2 * len(self.result.kind.struts)

    @cached_property
    def _curved_cells(self) -> float:
        """The number of cells that are cut by curved faces."""
        if self.part is None or self.part.isNull() or not (faces := self.part.Faces):
            return 0.0
        curved = [face.Surface.TypeId != "Part::GeomPlane" for face in faces]
        return float(self._is_cut.sum() * np.average(curved, weights=[f.Area for f in faces]))

    @cached_property
    def _is_cut(self) -> Bools:
        return (self.result.share > 0) & (self.result.share < 1 - 1e-6)

    @cached_property
    def _at_surface(self) -> Bools:
        sixth_nearest = cKDTree(self.result.centres).query(self.result.centres, [7])[0][:, 0]
        return (self.result.share > 0) & (
            self._is_cut | (sixth_nearest > 1.1 * self.result.frame.cell_size)
        )

    @cached_property
    def _joint_sizes(self) -> int:
        return _distinct(self.result.joint_radius, self.result.joint_fillet)

    @cached_property
    def _intricacy(self) -> int:
        """The number of ways in which cells are cut: few in a box, one each in a free form."""
        return _distinct(self.result.share)

    @property
    def _wall_seconds(self) -> float:
        walled = np.count_nonzero(self.result.solid_share)
        return 5e-4 * walled + 4e-3 * min(walled, self._intricacy)

    @property
    def _trimming_seconds(self) -> float:
        """The time to trim. Cells that are cut alike, with joints of one size, are cut once."""
        shares, radii = self.result.share[self._is_cut], self.result.strut_radius[self._is_cut]
        flush = min(np.count_nonzero(self._at_surface & ~self._is_cut), self._joint_sizes)
        cuts = max(
            0.4 * (_distinct(shares, radii) + flush) + 0.6 * self._intricacy, self._curved_cells
        )
        each_arm = 1e-3 * self._at_surface.sum() + 0.025 * cuts / worker_count()
        return 1.5 + self._wall_seconds + self._arms * each_arm

    def _triangles_a_cell(self, tolerance: float) -> float:
        """The mean number of triangles in a cell, to judge by a few from thin to thick."""
        result, kind, counts = self.result, self.result.kind, []
        sizes = np.transpose([result.strut_radius, result.fillet_radius]) / result.frame.cell_size
        ranks = ((np.arange(_SAMPLED_CELLS) + 0.5) / _SAMPLED_CELLS * len(sizes)).astype(np.int64)
        for radius, fillet in sizes[result.strut_radius.argsort()[ranks]]:
            for joint_type in kind.joint_types:
                length = float(ring_distance(kind, joint_type.reach, radius, fillet))
                mesh, rings = core_mesh(joint_type, radius, fillet, length, tolerance)
                counts.append(len(mesh.triangles) + rings.size)
        return len(kind.joints) * float(np.mean(counts))


def _written(count: float, cost: Cost, seconds_before: float) -> Estimate:
    seconds = (seconds_before + count * cost.microseconds / 1e6) * slowness()
    return Estimate(float(count * cost.bytes / 1e6), float(seconds))


def _distinct(*columns: Floats) -> int:
    return len(np.unique(np.column_stack(columns).round(5), axis=0))
