"""Elastic and elastoplastic tests of a cell, solved in scipy for the sweeps of libraries.

Plasticity is von Mises' with linear isotropic hardening, solved by the initial strain method with
Anderson acceleration, so one factorization serves a whole test. The models are those of the
CalculiX decks. Stresses are over the parent's yield strength, and strains over its yield strain.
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
from .models import CellModel

_MOST_ITERATIONS, _ANDERSON_DEPTH = 300, 12
_TOLERANCE = 3e-3  # on the relative change of the strain that the plastic strain causes
_PARTS = np.vstack([DEVIATORIC, np.array([1, 1, 1, 0, 0, 0]) / np.sqrt(3)])
"""The map from a strain to its five deviatoric components and its volumetric one."""
_YIELD = np.sqrt(2 / 3)  # the norm of the deviatoric stress at first yield


class Elastic(NamedTuple):
    """The elastic response to a macroscopic stress, and its derivatives by Poisson's ratio."""

    deviators: Floats
    """The deviatoric stresses (points, 5)."""
    compliance: float
    poisson_slope: float
    """The derivative of the `compliance`, which is the work of the load."""
    by_poisson: Floats
    """The derivative of the `deviators`."""


class Specimen:
    """A factorized cell model, loaded by the macroscopic stress on each of its strain modes."""

    def __init__(self, model: CellModel, material: Material) -> None:
        self._material, modulus = material, material.youngs_modulus
        self._twice_shear = 2 * material.shear_modulus / modulus
        self.shares: Floats = model.mesh.point_volumes().ravel() / model.volume
        """The volume of each Gauss point, over that of the cell."""
        self._moduli = np.append([self._twice_shear] * 5, 3 * material.bulk_modulus / modulus)
        self._strains = strains = (model.mesh.strain_matrix(_PARTS) @ model.free_motions()).tocsr()
        stiffness = strains.T @ sparse.diags(np.outer(self.shares, self._moduli).ravel()) @ strains
        self._factor = splu(stiffness.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        self._deviatoric = strains[np.arange(strains.shape[0]) % 6 < 5]

    def elastic(self, load: Sequence[float]) -> Elastic:
        forces = np.pad(load, (self._strains.shape[1] - len(load), 0))
        moves = self._factor.solve(forces.astype(float))
        stress = (self._strains @ moves).reshape(-1, 6) * self._moduli
        # At constant stress, a change of Poisson's ratio acts as an eigenstrain.
        eigenstrain = stress * [1, 1, 1, 1, 1, -2]
        pulls = self._strains.T @ (self.shares[:, None] * self._moduli * eigenstrain).ravel()
        strain = (self._strains @ self._factor.solve(pulls)).reshape(-1, 6)
        change = (strain - eigenstrain) * self._moduli
        slope = self.shares @ (stress * eigenstrain).sum(axis=1)
        return Elastic(stress[:, :5], forces @ moves, slope, change[:, :5])

    def yield_loads(
        self, elastic: Elastic, offsets: Sequence[float], tick: Callable[[], object]
    ) -> Floats:
        """The load factors at which the cell's plastic strain reaches the ascending `offsets`."""
        flow = _RadialReturn(elastic.deviators, self.shares, self._material)
        induced, before, found = np.zeros_like(elastic.deviators), offsets[0], []
        for offset in offsets:
            induced = self._converged(flow, induced * offset / before, offset, tick)
            found.append(flow.accept())
            before = offset
        return np.array(found)

    def _converged(
        self, flow: "_RadialReturn", induced: Floats, offset: float, tick: Callable[[], object]
    ) -> Floats:
        """The strain that the plastic strain causes, by an accelerated fixed-point iteration."""
        answers: list[Floats] = []
        residuals: list[Floats] = []
        roots = np.sqrt(self.shares)[:, None]
        for _ in range(_MOST_ITERATIONS):
            tick()
            plastic = flow.reach(offset, induced)
            stress = self._twice_shear * self.shares[:, None] * plastic
            moves = self._factor.solve(self._deviatoric.T @ stress.ravel())
            answer = (self._deviatoric @ moves).reshape(-1, 5)
            residual = (roots * (answer - induced)).ravel()
            if np.linalg.norm(residual) < _TOLERANCE * np.linalg.norm(roots * answer):
                return answer
            answers = [*answers[-_ANDERSON_DEPTH:], answer]
            residuals = [*residuals[-_ANDERSON_DEPTH:], residual]
            products = (stack := np.array(residuals)) @ stack.T
            weights = np.linalg.lstsq(products, np.ones(len(residuals)), rcond=1e-12)[0]
            induced = np.tensordot(weights / weights.sum(), answers, 1)
        raise SolverError.saying(
            "A cell's plastic test did not converge. Give its material some hardening."
        )


class _RadialReturn:
    """The return mapping at all Gauss points, under control of the cell's plastic strain.

    By reciprocity, that is the work of a unit load's elastic stress on the points' plastic strain.
    """

    def __init__(self, deviators: Floats, shares: Floats, material: Material) -> None:
        self._unit, self._shares = deviators, shares
        self._squares = np.einsum("pi,pi->p", deviators, deviators)
        self._twice_shear = 2 * material.shear_modulus / material.youngs_modulus
        self._hardening = 2 / 3 * material.plastic_modulus / material.youngs_modulus
        self._plastic, self._limit = np.zeros_like(deviators), np.full(len(shares), _YIELD)
        self._load = _YIELD / np.sqrt(self._squares.max())
        self._step = self._plastic

    def reach(self, offset: float, induced: Floats) -> Floats:
        """The plastic strains at the load that gives `offset`, on top of an `induced` strain."""
        rest = self._twice_shear * (induced - self._plastic)
        along, square = np.einsum("pi,pi->p", rest, self._unit), np.einsum("pi,pi->p", rest, rest)
        wanted = offset - np.einsum("p,pi,pi", self._shares, self._unit, self._plastic)
        stiffness = self._twice_shear + self._hardening
        for _ in range(50):  # Newton's method on the load factor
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
        """Commit the state of the latest `reach`, and return its load factor."""
        self._plastic = self._plastic + self._step
        self._limit = self._limit + self._hardening * np.linalg.norm(self._step, axis=1)
        return float(self._load)
