"""Solving the solid, and setting what it does beside the prediction."""

from pathlib import Path

import numpy as np

from ..arrays import Bools, Floats, sum_by
from ..fe.mesh import Mesh
from ..fe.static import Statics
from ..mechanics.limits import hill_stress, von_mises
from ..optimization.response import Response
from ..progress import Progress
from .loading import Loader
from .plan import Window
from .record import Verification

_AGREEMENT = 0.1


def analyse(
    mesh: Mesh,
    response: Response,
    window: Window | None,
    buckling: bool,
    folder: Path,
    progress: Progress,
) -> Verification:
    """The `mesh` is in mm along the grid's axes."""
    problem = response.model.problem
    frame, material, cases = problem.space.frame, problem.material, range(len(problem.cases))
    loader, cells = Loader(mesh, response, window), _Cells(mesh, response, window)
    status = 0.0, ""

    def tick() -> None:
        progress(*status)

    statics = Statics(frame.turned(mesh.nodes), mesh.elements, material, folder / "solid.inp", tick)
    compliance, factors, mises = 0.0, [], np.zeros(cells.volumes.shape)
    moves, hills = [], []
    for case in cases:
        status = (
            case / len(cases),
            f"Solving {len(mesh.nodes):,} nodes for {problem.cases[case].name!r}",
        )
        loading = loader.loading(case)
        u, free = statics.solve(loading)[0], loader.free_motions(case)
        compliance += float((loading.forces * u).sum()) / 2
        predicted = (
            frame.turned(loader.from_grid @ response.motions[case])
            if free.shape[1]
            else loader.predicted(case)
        )
        drift = (free @ ((u - predicted).ravel() @ free)).reshape(-1, 3)
        moves.append([np.linalg.norm(field, axis=1).max() for field in (u - drift, predicted)])
        stresses = mesh.stresses(frame.turned_back(u), material).reshape(-1, 6)
        mises = np.maximum(mises, von_mises(stresses))
        hills.append(
            [cells.hill(stresses), response.measures["hill"][case, cells.compared].max(initial=0)]
        )
        if buckling:
            status = (case + 0.4) / len(cases), "Solving for buckling"
            factors.append(statics.buckling_load_factor(loading))

    (moved, predicted_move), (hill, predicted_hill) = (
        np.max(moves, axis=0).tolist(),
        np.max(hills, axis=0).tolist(),
    )
    compliance, predicted_compliance = (
        np.nan if window else compliance,
        float(response.compliances.sum()),
    )
    factor, goal = min(factors, default=np.nan), problem.goal
    warnings = list(dict.fromkeys(loader.warnings))
    if abs(compliance / predicted_compliance - 1) > _AGREEMENT:
        warnings.append(
            f"The solid's compliance is {compliance / predicted_compliance:.2f} times the "
            "predicted one. Use smaller cells, and a pad or a skin under the loads and supports."
        )
    if hill * goal.safety_factor > 1 + _AGREEMENT:
        warnings.append(
            f"The solid's Hill stress reaches {hill:.2f}, which is over its limit. "
            "Raise the safety factor."
        )
    if factor < goal.buckling_safety_factor:
        warnings.append(
            f"The solid buckles at {factor:.2f} times its loads. Use thicker struts, or a skin."
        )
    compression = response.measures["buckling"][:, cells.present].max()
    return Verification(
        whole=window is None,
        cells=int(cells.present.sum()),
        nodes=len(mesh.nodes),
        compliance=compliance,
        predicted_compliance=predicted_compliance,
        max_displacement=np.nan if window else moved,
        predicted_max_displacement=predicted_move,
        max_hill=hill,
        predicted_max_hill=predicted_hill,
        max_von_mises=float(mises.max()),
        peak_place=frame.name_place(cells.places[mises.argmax()]),
        yielded_share=float(np.average(mises > material.yield_strength, weights=cells.volumes)),
        buckling_load_factor=factor,
        predicted_buckling_load_factor=float(1 / compression) if compression > 0 else np.inf,
        warnings=tuple(warnings),
    )


class _Cells:
    """The integration points of the mesh, by the cell that they are in."""

    def __init__(self, mesh: Mesh, response: Response, window: Window | None) -> None:
        grid, space = response.model.grid, response.model.problem.space
        self.places = mesh.point_places().reshape(-1, 3) / space.cell_size
        self.volumes = mesh.point_volumes().ravel()
        self._cell, self._strengths = grid.locate(self.places), response.strengths
        in_lattice = ~space.solid.contains(self.places) if space.solid else 1
        self._weights = (
            self.volumes
            * in_lattice
            / (space.cell_size**3 * grid.cavity_share.clip(0.01)[self._cell])
        )
        self.present: Bools = np.bincount(self._cell, minlength=len(grid.cells)) > 0
        self.compared: Bools = self.present & (grid.cavity_share >= 0.5)
        if window:  # its outermost cells only pass the displacements on
            self.present &= window.holds(grid.centres)
            self.compared &= window.holds(grid.centres, -1)

    def hill(self, stresses: Floats) -> float:
        means = sum_by(self._cell, stresses * self._weights[:, None], len(self.compared))
        return float(hill_stress(means, self._strengths)[self.compared].max(initial=0))
