"""The shape derivatives of the built part, against central differences of its own responses.

The differences do not limit the agreement: steps of 0.02 and 0.06 give PC's compliance the same
derivative within 1 %. For BCC the derivatives of energies are 17 to 21 % too small, by nearly one
factor for all joints and responses, which hardly turns the direction of a step.
"""

import numpy as np
import Part
import pytest
from marks import slow
from shapes import loaded

import lattice_workbench as lw
from lattice_workbench.design.tiling.layout import Layout
from lattice_workbench.design.tiling.volume import Sizes
from lattice_workbench.document.result import current_setup
from lattice_workbench.models.built.resolution import Resolution
from lattice_workbench.models.built.sensitivities import sensitivities
from lattice_workbench.models.built.solving import BuiltPart
from lattice_workbench.models.check import verification_of
from lattice_workbench.progress import silent
from lattice_workbench.study.building import built_mesh
from lattice_workbench.study.rounds import variables_of
from lattice_workbench.verdict.allowances import ErrorSources
from lattice_workbench.verdict.limits import BUCKLING, DISPLACEMENT, FREQUENCY, ROTATION, YIELD

pytestmark = pytest.mark.numerical

STEP = 0.04  # in the logarithm of a radius
PARTS = {
    "PC": ("PC", (17, 5, 9), (-30, 2, -12), 0),
    "PC under its weight": ("PC", (22, 5, 5), (-3, 0.1, -0.3), 4e4),
    "BCC": ("BCC", (16, 7, 7), (-30, 2, -12), 0),
}
"""Cantilevers of PA12: the cell type, the size, the force on the end, and gravity in m/s^2."""


ENERGIES = "compliance", "displacement", "rotation", "frequency"


class Cantilever:
    def __init__(self, document, name):
        kind, size, force, gravity = PARTS[name]
        settings = {"material": lw.TYPICAL_MATERIALS["PA12"], "cell_type": kind}
        limits = {"max_displacement": 0.1, "min_frequency": 1e4, "safety_factor": 3}
        study = loaded(document, Part.makeBox(*size), force, **settings, **limits)
        if gravity:
            lw.add_acceleration(study.Analyses[0], (0, 0, -gravity))
        self.result = lw.grade(study, lambda x, y, z: 0.3 - 0.005 * x)
        self.setup = current_setup(study)
        self.problem, self.layout = self.setup.problem(), Layout(self.setup.design_space())

    def solved(self, step=0.0):
        """The responses and the sensitivities, after a `step` in the logarithms of the radii."""
        radius, n = self.layout.variables_of(self.result.design.lattice)
        sizes = Sizes.measured(self.layout, radius * np.exp(step), n)
        mesh = built_mesh(self.setup, sizes.design(), self.result.volume, silent)
        resolution = Resolution.for_lattice(self.layout.kind, ErrorSources())
        part, goal = BuiltPart(self.problem, mesh, resolution, silent), self.problem.goal
        (case,) = part.solved(1, silent)
        check = verification_of(part.response([case]), self.problem)
        responses = {
            "compliance": check.compliance,
            "volume": case.finding.readings.volumes.sum() / self.problem.space.volume,
            "displacement": check.with_allowance()[0] / DISPLACEMENT.allowed(goal),
            "rotation": ROTATION.usage(check.rotation_load_factor, goal),
            "frequency": FREQUENCY.usage(check.with_allowance()[1], goal),
            "buckling": BUCKLING.usage(check.buckling_load_factor, goal),
            "yield": YIELD.usage(check.yield_load_factor, goal),
        }
        return responses, sensitivities(part, [case], variables_of(sizes), silent)

    def derivatives(self):
        """By name: those of a response's logarithm, for the joints near the root and the others.

        The first are the shape derivatives, and the second the central differences.
        """
        responses, found = self.solved()
        slopes = {"compliance": found.compliance.slopes}
        slopes["volume"] = found.volume_slopes / responses["volume"]
        for name in responses.keys() - slopes.keys():
            own = [each for each in found.limits if np.isclose(each.value, responses[name])]
            assert own, f"The worst {name} has no derivatives."
            slopes[name] = own[0].slopes / own[0].value
        near = self.layout.joints[:, 0] < np.median(self.layout.joints[:, 0])
        halves = 1.0 * np.array([near, ~near])
        stepped = [[self.solved(k * STEP * half)[0] for k in (-1, 1)] for half in halves]
        return {
            name: (
                halves @ slopes[name],
                np.log([high[name] / low[name] for low, high in stepped]) / (2 * STEP),
            )
            for name in responses
        }


def error(found, true):
    return np.abs(found - true).sum() / np.abs(true).sum()


@pytest.mark.parametrize(
    ("part", "energies", "buckling", "yielding"),
    [
        ("PC", 0.06, 0.04, 0.55),
        ("PC under its weight", 0.05, 0.28, 0.34),
        slow("BCC", 0.24, 0.22, 0.16),
    ],
)
def test_shape_derivatives_agree_with_finite_differences(
    document, part, energies, buckling, yielding
):
    """Buckling leaves out the change in the struts' forces, and yield follows a region's strain."""
    found = Cantilever(document, part).derivatives()
    bounds = {"volume": 0.05, "buckling": buckling, "yield": yielding}
    bounds |= dict.fromkeys(ENERGIES, energies)
    errors = {name: error(*pair) for name, pair in found.items()}
    assert all(errors[name] < bounds[name] for name in found), errors

    slopes, differences = found["compliance"]
    factor = np.abs(differences).sum() / np.abs(slopes).sum()
    scaled = {name: error(factor * found[name][0], found[name][1]) for name in ENERGIES}
    assert max(scaled.values()) < 0.1, scaled


@pytest.mark.parametrize("part", ["PC", slow("BCC")])
def test_the_joints_that_are_said_to_be_near_yield_are_those_that_govern_it(document, part):
    cantilever = Cantilever(document, part)
    responses, found = cantilever.solved()
    assert found.yielding.max() == pytest.approx(responses["yield"])
    near_yield = found.yielding > 0.75 * responses["yield"]
    by_those, by_others = (
        np.log(responses["yield"] / cantilever.solved(STEP * joints)[0]["yield"]) / STEP
        for joints in (near_yield, ~near_yield)
    )
    assert near_yield.mean() < 1 / 3
    assert by_those > max(by_others, 0.9)  # they are few, yet thickening them relieves it more
