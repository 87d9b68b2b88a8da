"""Solving the built part's print file on a fine grid."""

from ..models.built.solving import BuiltPart
from ..optimization.run import response_of
from ..progress import Progress, stage
from ..results.result import Result
from ..runtime.memory import refuse
from ..translation import tr
from ..verdict.verification import Verification
from .building import built_triangles
from .plan import Plan, grid_shortage
from .setup import Setup


def verified_on_grid(
    setup: Setup, result: Result, job: Plan, buckling: bool, progress: Progress
) -> Verification:
    refuse(grid_shortage(result, setup.frame))
    progress(0.0, tr("Verifying {job}", job=job))
    response = response_of(setup.problem(stage(progress, 0, 0.05)), result)
    triangles = built_triangles(setup, result, stage(progress, 0.05, 0.1))
    part = BuiltPart(triangles, response.model, stage(progress, 0.1, 0.6), n=response.n.max())
    cases = part.solved(int(buckling), stage(progress, 0.6, 0.99), vibrating=True)
    return part.verification(cases, response)
