"""How large a file will be, and how long it will take to make."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..geometry.mesh.core import core_mesh
from ..mechanics.cell_types import CellType
from ..mechanics.lattice import ring_distance
from ..optimization.result import Result
from ..runtime.processes import worker_count

_FLAT_CUTS = 30  # about how many different cells are cut where all faces are along the grid
_SAMPLED_CELLS = 7


class Estimate(NamedTuple):
    megabytes: float
    seconds: float

    def __str__(self) -> str:
        time = (
            f"{self.seconds / 60:.0f} minutes"
            if self.seconds > 100
            else f"{max(self.seconds, 1):.0f} s"
        )
        return f"about {float(f'{self.megabytes:.2g}'):g} MB and {time}"


class Cost(NamedTuple):
    """Of writing one triangle of a mesh, one face of a solid, or one cell."""

    bytes: float
    microseconds: float


STL, THREE_MF, PICTURE = Cost(50, 0.3), Cost(13, 1.5), Cost(0.3, 1.5)
STEP, BREP = Cost(4000, 1000), Cost(600, 100)
TABLE, PAGE, BEAMS = Cost(200, 10), Cost(100, 100), Cost(100, 20)


@dataclass(frozen=True)
class Work:
    """What there is to build of a result."""

    result: Result
    kind: CellType
    cell_size: float

    def as_cells(self, cost: Cost) -> Estimate:
        return _written(len(self.result.share), cost, 0.0)

    def as_mesh(self, cost: Cost, route: str, tolerance: float) -> Estimate:
        each = self._triangles_a_cell(tolerance / self.cell_size)
        triangles = each * (self.result.share.sum() + 0.1 * self._cut_cells)
        if route == "exact":
            return _written(2 * triangles, cost, self._trimming_seconds + 2e-6 * triangles)
        walls = 3e-3 * np.count_nonzero(self.result.solid_share)
        return _written(
            triangles, cost, 1 + walls + 3e-6 * each * self._cut_cells + 6e-7 * triangles
        )

    def as_solid(self, cost: Cost, is_built: bool) -> Estimate:
        star = self.kind.star
        fillets = (len(star.creases) + len(star.corners)) * bool(self.result.joint_fillet.any())
        faces = len(self.result.share) * len(self.kind.joints) * (1.5 * len(star.arms) + fillets)
        return _written(faces, cost, 0 if is_built else self._trimming_seconds + 2e-4 * faces)

    @property
    def _cut_cells(self) -> int:
        shares = self.result.share
        return max(
            np.count_nonzero((shares > 0) & (shares < 1 - 1e-6)), min(len(shares), _FLAT_CUTS)
        )

    @property
    def _trimming_seconds(self) -> float:
        arms = len(self.kind.joints) * len(self.kind.star.arms)
        return 0.02 * arms * self._cut_cells / worker_count()

    def _triangles_a_cell(self, tolerance: float) -> float:
        """To judge by a few cells, from thin to thick."""
        result, kind, counts = self.result, self.kind, []
        order = result.strut_radius.argsort()
        for cell in order[
            ((np.arange(_SAMPLED_CELLS) + 0.5) / _SAMPLED_CELLS * len(order)).astype(int)
        ]:
            radius, fillet = (
                sizes[cell] / self.cell_size
                for sizes in (result.strut_radius, result.fillet_radius)
            )
            length = float(ring_distance(kind, radius, fillet))
            mesh, rings = core_mesh(kind.star, radius, fillet, length, tolerance)
            counts.append(len(mesh.triangles) + rings.size)
        return len(kind.joints) * float(np.mean(counts))


def _written(count: float, cost: Cost, seconds_before: float) -> Estimate:
    return Estimate(count * cost.bytes / 1e6, seconds_before + count * cost.microseconds / 1e6)
