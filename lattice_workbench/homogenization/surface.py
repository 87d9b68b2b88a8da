"""The shape of a cell's yield surface between its three tests, estimated from elastic stresses.

Under a mixed stress, each Gauss point is taken to yield alone. That overrates every strength a
little, but the shape is scaled by the same estimates of the three tests, which cancels most of it.
"""

import numpy as np

from ..arrays import Floats
from ..cells.beams import TENSORS
from ..cells.graph import SYMMETRIES
from ..cells.yield_surface import fitted_shape
from ..problem.stress import DEVIATORIC, VOIGT_INDEX
from .models import SIXTEENTH

TESTS = np.array([[0.0, 0, 1, 0, 0, 0], [0, 0, 0, 1, 0, 0], [1, 1, 1, 0, 0, 0]])
"""The uniaxial, shear and hydrostatic stresses."""
_STRESSES = np.eye(6)[:, VOIGT_INDEX]
_POINTS, _DIRECTIONS = 1000, 500  # the sampled Gauss points, and the mixed stresses of the fit
_TEST_WEIGHT = 60  # of each test in the fit, since designs meet these stresses most
_RESTRAINT = 0.4
"""The stiffness, over Young's modulus, with which its surroundings resist a point's flow."""


def loads_to_yield(mises: Floats, shares: Floats, offsets: Floats | float) -> Floats:
    """The factors (k,) at yield of k loads, from von Mises stresses (k, n) at weighted points."""
    work = mises * shares.astype(mises.dtype)
    squares, wanted = work * mises, _RESTRAINT * offsets
    load = (wanted + work.sum(axis=1)) / squares.sum(axis=1)
    for _ in range(8):  # Newton's method, which converges from above
        yields = mises > (1 / load[:, None]).astype(mises.dtype)
        sums = (np.einsum("kn,kn->k", each, yields) for each in (work, squares))
        load = (wanted + next(sums)) / next(sums)
    return load


def permanent_scale(stresses: Floats) -> Floats:
    """The largest principal stress. Plastic work over it is the plastic strain in all tests."""
    return np.abs(np.linalg.eigvalsh(stresses[..., VOIGT_INDEX])).max(axis=-1)


def mixed_stresses(strengths: Floats, count: int, seed: int = 0) -> Floats:
    """Random stresses (count, 6) in all directions, many with zero or equal components."""
    random = np.random.default_rng(seed)
    parts = random.normal(size=(3 * count, 6))
    parts[::3] = parts[::3].round()
    parts *= random.random(parts.shape) < 0.7
    parts = parts[parts.any(axis=1)][:count]
    mean, (uniaxial, shear, hydrostatic) = parts[:, :3].mean(axis=1, keepdims=True), strengths
    # In half of them, the mean stress is scaled up to the hydrostatic strength.
    scale = np.where(random.random((count, 1)) < 0.5, uniaxial, 1.7 * hydrostatic)
    return np.hstack([scale * mean + uniaxial * (parts[:, :3] - mean), shear * parts[:, 3:]])


class LocalStresses:
    """The elastic stresses at a sample of the wedge's Gauss points, for any stress on the cell."""

    def __init__(self, uniaxial: Floats, shear: Floats, shares: Floats) -> None:
        """Take two tests' deviators in a 16th of the cell, and the wedge's volume `shares`."""
        fields = np.zeros((6, len(shares), 3, 3))
        for test, deviators in zip(TESTS, (uniaxial, shear), strict=False):
            tensors = (deviators @ DEVIATORIC)[..., VOIGT_INDEX]
            for turn, own in zip(SIXTEENTH, tensors.reshape(3, -1, 4, 3, 3), strict=True):
                own = own if np.linalg.det(turn) > 0 else own[:, [0, 2, 1, 3]]
                fields[(test @ _stress_rotation(turn)).argmax()] = (
                    turn.T @ own.reshape(-1, 3, 3) @ turn
                )
        squares = 1.5 * np.einsum("apij,bpij->pab", fields, fields)
        # Importance sampling favours the points that some load stresses highly.
        sizes = np.einsum("paa->pa", squares)
        chances = shares * ((sizes / (shares @ sizes)).sum(axis=1)) ** 2
        running = np.cumsum(chances) / chances.sum()
        drawn = np.searchsorted(running, (np.arange(_POINTS) + 0.5) / _POINTS)
        drawn, counts = np.unique(drawn, return_counts=True)
        self._squares = squares[drawn].reshape(-1, 36).T.astype(np.float32)
        self._turns = np.array([_stress_rotation(g) for g in SYMMETRIES if np.linalg.det(g) > 0])
        own = counts * shares[drawn] / chances[drawn] * chances.sum() / _POINTS
        self._shares = np.tile(own, len(self._turns)) / len(self._turns)

    def at_yield(self, stresses: Floats, offset: float) -> Floats:
        """The factors on `stresses` (k, 6) at a plastic strain of `offset` yield strains."""
        turned = (stresses @ self._turns).swapaxes(0, 1).astype(np.float32)
        squares = (turned[..., None] * turned[..., None, :]).reshape(-1, 36) @ self._squares
        mises = np.sqrt(squares.clip(0)).reshape(len(stresses), -1)
        return loads_to_yield(mises, self._shares, offset * permanent_scale(stresses))

    def shape(self, offset: float) -> Floats:
        """The coefficients of the quartic yield surface, for strengths of 1."""
        strengths = self.at_yield(TESTS, offset)
        stresses = np.vstack([TESTS, mixed_stresses(strengths, _DIRECTIONS)])
        weights = np.append([_TEST_WEIGHT] * 3, np.ones(_DIRECTIONS))
        return fitted_shape(stresses * self.at_yield(stresses, offset)[:, None], weights, strengths)


def _stress_rotation(turn: Floats) -> Floats:
    """The matrix (6, 6) that maps a stress S to turn' S turn."""
    return np.einsum("aij,bij->ab", turn.T @ _STRESSES @ turn, TENSORS)
