"""The eight-node hexahedron on the unit cube, with Wilson's nine incompatible modes.

Without them it locks in bending, by parasitic shear and change of volume, both of which BCC resists
far more than it does bending. Materials are cubic, with bulk, tetragonal and shear moduli.
"""

import itertools

import numpy as np

from ...arrays import Floats
from ...problem.stress import CUBIC_MODES, strain_operator
from ...spatial.body import GAUSS_POINTS, WHOLE_CELL
from ...spatial.cube import shape_functions

POINTS = np.array(list(itertools.product(GAUSS_POINTS, repeat=3)))
SHAPES = shape_functions(POINTS)
SLOPES = np.array([shape_functions(POINTS + step) - SHAPES for step in np.eye(3)])
"""The shape functions' gradients (3, 27, 8) at the Gauss points."""
STRAINS = strain_operator(SLOPES.transpose(1, 2, 0)).swapaxes(1, 2).reshape(27, 6, 24)
"""The strain-displacement matrices B (27, 6, 24) at the Gauss points."""
SPINS = np.cross(SLOPES.transpose(1, 2, 0)[:, :, None], np.eye(3)).reshape(27, 24, 3) / 2
"""The maps (27, 24, 3) from displacements to the rotation, which is half the curl."""


def quadratic_forms(weights: Floats, matrices: Floats) -> Floats:
    """The integrals (n, 24, 24) of B' C B, given weights (n, 27) and matrices C (n, 6, 6)."""
    total = np.zeros((len(weights), 24, 24))
    for weight, strain in zip(weights.T, STRAINS, strict=True):
        total += strain.T @ (weight[:, None, None] * matrices @ strain)
    return total


POINT_MODES = np.einsum("qia,kij,qjb->kqab", STRAINS, CUBIC_MODES, STRAINS).reshape(81, 576)
"""The compatible stiffness matrix for each of the three unit moduli at each Gauss point."""


class Bending:
    """The incompatible modes of bricks that are integrated with `weights` (n, 27)."""

    def __init__(self, weights: Floats) -> None:
        # Their strains are linear, with zero mean over the material, to pass the patch test.
        arms = POINTS - (weights @ POINTS / weights.sum(axis=1, keepdims=True))[:, None]
        strains = np.einsum("xy,xia->xiya", np.eye(3), strain_operator(np.eye(3))).reshape(3, 6, 9)
        moments = weights[..., None] * arms
        coupled = np.einsum("qia,kij,xjb->qxkab", STRAINS, CUBIC_MODES, strains)
        own = np.einsum("xia,kij,yjb->xykab", strains, CUBIC_MODES, strains)
        self._coupled = np.tensordot(moments, coupled, 2)
        self._own = np.tensordot(moments.transpose(0, 2, 1) @ arms, own, 2)

    def _condensed(self, moduli: Floats) -> tuple[Floats, Floats]:
        coupled, own = (np.einsum("nk,nkab->nab", moduli, m) for m in (self._coupled, self._own))
        return coupled, np.linalg.solve(own, coupled.transpose(0, 2, 1))

    def relief(self, moduli: Floats) -> Floats:
        """The matrices (n, 24, 24) that condensing the modes subtracts, for these moduli (n, 3)."""
        return np.matmul(*self._condensed(moduli))

    def relief_slopes(self, moduli: Floats, left: Floats, right: Floats) -> Floats:
        """The derivatives (n, 3) of left' relief right by the moduli."""
        follow = self._condensed(moduli)[1]
        a, b = (np.einsum("nij,nj->ni", follow, u) for u in (left, right))
        terms = (left, self._coupled, b), (right, self._coupled, a), (-a, self._own, b)
        return sum(
            np.einsum("nka,na->nk", (m @ v[:, None, :, None])[..., 0], u) for u, m, v in terms
        )


def with_plate_modulus(moduli: Floats) -> Floats:
    """The moduli (n, 3) and the biaxial modulus. A whole brick's matrix is linear in the four."""
    bulk, tetragonal, _ = moduli.T
    return np.column_stack([moduli, 18 / (3 / tetragonal + 4 / bulk)])


def plate_modulus_slopes(moduli: Floats) -> Floats:
    return with_plate_modulus(moduli)[:, 3:] ** 2 / 18 * [4, 3, 0] / moduli**2


def _whole_modes() -> Floats:
    trials, weights = np.vstack([1 + np.eye(3), np.ones(3)]), np.tile(WHOLE_CELL, (4, 1))
    plain = quadratic_forms(weights, np.tensordot(trials, CUBIC_MODES, 1))
    matrices = plain - Bending(weights).relief(trials)
    return np.tensordot(np.linalg.inv(with_plate_modulus(trials)), matrices, 1)


WHOLE_MODES = _whole_modes()
"""The matrices (4, 24, 24) that, weighted by `with_plate_modulus`, sum to a whole brick's."""
