"""A cell's tests with no other program, for sweeps. One factorization serves a whole test.

The elements, the material and the models are those of the CalculiX decks. Stresses are over the
parent's yield strength, and strains over its yield strain.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats
from ..errors import SolverError
from ..problem.material import Material
from ..problem.stress import DEVIATORIC
from ..translation import tr
from .models import CellModel

_MOST_STEPS, _REMEMBERED = 300, 12
_SETTLED = 3e-3
"""The change of the strain that plastic strain makes, as a share, at which iterating ends."""
_PARTS = np.vstack([DEVIATORIC, np.array([1, 1, 1, 0, 0, 0]) / np.sqrt(3)])
"""From a strain to its five deviatoric parts, and its change of volume."""
_YIELD = np.sqrt(2 / 3)  # the norm of the deviatoric stress


class Elastic(NamedTuple):
    """The answer to a load."""

    deviators: Floats
    """(points, 5): the parts of the stress."""
    compliance: float
    """The load's work."""
    poisson_slope: float
    """Of that, over the parent's Poisson's ratio."""
    by_poisson: Floats
    """The same of the `deviators`."""


class Specimen:
    """A model that is loaded by a stress on each of its modes."""

    def __init__(self, model: CellModel, material: Material) -> None:
        self._material, modulus = material, material.youngs_modulus
        self._twice_shear = 2 * material.shear_modulus / modulus
        self.shares: Floats = model.mesh.point_volumes().ravel() / model.volume
        """Of the cell's volume, that each integration point stands for."""
        self._moduli = np.append([self._twice_shear] * 5, 3 * material.bulk_modulus / modulus)
        self._strains = strains = (model.mesh.strain_matrix(_PARTS) @ model.free_motions()).tocsr()
        stiffness = strains.T @ sparse.diags(np.outer(self.shares, self._moduli).ravel()) @ strains
        self._factor = splu(stiffness.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        self._deviatoric = strains[np.arange(strains.shape[0]) % 6 < 5]

    def elastic(self, load: Sequence[float]) -> Elastic:
        forces = np.pad(load, (self._strains.shape[1] - len(load), 0))
        moves = self._factor.solve(forces.astype(float))
        stress = (self._strains @ moves).reshape(-1, 6) * self._moduli
        # Another Poisson's ratio, at the same stress, is as a strain that is laid on each point.
        laid = stress * [1, 1, 1, 1, 1, -2]
        pulls = self._strains.T @ (self.shares[:, None] * self._moduli * laid).ravel()
        change = ((self._strains @ self._factor.solve(pulls)).reshape(-1, 6) - laid) * self._moduli
        slope = self.shares @ (stress * laid).sum(axis=1)
        return Elastic(stress[:, :5], forces @ moves, slope, change[:, :5])

    def yield_loads(
        self, elastic: Elastic, offsets: Sequence[float], tick: Callable[[], object]
    ) -> Floats:
        """The multiples of a load that leave each of these permanent strains, which must rise."""
        flow = Flow(elastic.deviators, self.shares, self._material)
        relief, before, found = np.zeros_like(elastic.deviators), offsets[0], []
        for offset in offsets:
            relief = self._settled(flow, relief * offset / before, offset, tick)
            found.append(flow.accept())
            before = offset
        return np.array(found)

    def _settled(
        self, flow: "Flow", relief: Floats, offset: float, tick: Callable[[], object]
    ) -> Floats:
        """The strain that the plastic strain makes, by Anderson's mixing of the latest tries."""
        answers: list[Floats] = []
        misses: list[Floats] = []
        roots = np.sqrt(self.shares)[:, None]
        for _ in range(_MOST_STEPS):
            tick()
            plastic = flow.reach(offset, relief)
            stress = self._twice_shear * self.shares[:, None] * plastic
            moves = self._factor.solve(self._deviatoric.T @ stress.ravel())
            answer = (self._deviatoric @ moves).reshape(-1, 5)
            miss = (roots * (answer - relief)).ravel()
            if np.linalg.norm(miss) < _SETTLED * np.linalg.norm(roots * answer):
                return answer
            answers, misses = [*answers[-_REMEMBERED:], answer], [*misses[-_REMEMBERED:], miss]
            products = (stack := np.array(misses)) @ stack.T
            weights = np.linalg.lstsq(products, np.ones(len(misses)), rcond=1e-12)[0]
            relief = np.tensordot(weights / weights.sum(), answers, 1)
        raise SolverError(
            tr("A cell's plastic test did not converge. Give its material some hardening.")
        )


class Flow:
    """Von Mises' flow at points, under the load that leaves a cell with a given permanent strain.

    By reciprocity, that is the work of the elastic stress of a unit load on the plastic strain.
    """

    def __init__(self, deviators: Floats, shares: Floats, material: Material) -> None:
        self._unit, self._shares = deviators, shares
        self._squares = np.einsum("pi,pi->p", deviators, deviators)
        self._twice_shear = 2 * material.shear_modulus / material.youngs_modulus
        self._hardening = 2 / 3 * material.plastic_modulus / material.youngs_modulus
        self._plastic, self._limit = np.zeros_like(deviators), np.full(len(shares), _YIELD)
        self._load = _YIELD / np.sqrt(self._squares.max())
        self._step = self._plastic

    def reach(self, offset: float, relief: Floats) -> Floats:
        """The plastic strain, if the points are also strained by the `relief`."""
        rest = self._twice_shear * (relief - self._plastic)
        along, square = np.einsum("pi,pi->p", rest, self._unit), np.einsum("pi,pi->p", rest, rest)
        wanted = offset - np.einsum("p,pi,pi", self._shares, self._unit, self._plastic)
        stiffness = self._twice_shear + self._hardening
        for _ in range(50):  # Newton's steps
            work = along + self._load * self._squares
            size = np.sqrt(square + self._load * (along + work)).clip(1e-300)
            over = (1 - self._limit / size).clip(0)
            slope = (over > 0) * (1 - over) * (work / size) ** 2 + over * self._squares
            lacking = stiffness * wanted - self._shares @ (over * work)
            change = lacking / (self._shares @ slope + 1e-300)
            if abs(change) < 1e-6 * self._load:
                break
            self._load += np.clip(change, -0.3 * self._load, 0.5 * self._load)
        self._step = (over / stiffness)[:, None] * (rest + self._load * self._unit)
        return self._plastic + self._step

    def accept(self) -> float:
        """Go on from the latest `reach`, and give its load."""
        self._plastic = self._plastic + self._step
        self._limit = self._limit + self._hardening * np.linalg.norm(self._step, axis=1)
        return float(self._load)
