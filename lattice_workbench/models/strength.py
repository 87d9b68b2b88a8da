"""The yield load of the built part, estimated from its elastic solution by Neuber's rule.

A *region* is a cube of one cell, and regions stand half a cell apart. The part has yielded when
some region's permanent strain reaches the yield offset. With s the stress over the yield strength,
that is the region's elastic strain times the integral of max(s^2 - 1, 0) over the integral of s^2.
A *factor* is a multiple of the loads. Lengths are in cells.
"""

from copy import copy
from functools import cached_property
from operator import itemgetter

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sites
from ..spatial.cube import CORNERS
from ..verdict.allowances import Allowances
from .readings import FACTORS, Readings

_LEAST_SPREAD = 0.12
"""The least standard deviation of a region's material along which its strain is counted.

It is that of a plate 0.42 thick, so the strain across a single thin strut or skin is left out.
A third less or a half more moves the yield load by under 5 %.
"""
_GYRATION_FLOOR = 0.03  # added to a region's radius of gyration, so that a speck shows no rotation
_LEAST_VOLUME = 1e-3  # an octant's mean stress is taken over at least this, so specks do not govern
_LEAST_MEAN_TO_PEAK = 0.2  # caps the sharpening: a lower mean is that of idle material nearby


class YieldRegions:
    """The regions of a part, with least-squares fits of their strain and rotation."""

    def __init__(self, readings: Readings) -> None:
        self._readings, count = readings, len(readings.octants)
        corners = readings.octants[:, None] - CORNERS
        sites = Sites(corners)
        entries = sites.find(corners).ravel(), np.repeat(np.arange(count), 8)
        self.members = sparse.csr_matrix((np.ones(8 * count), entries))
        """The incidence matrix (regions, octants)."""
        moments = self._summed(readings.moments)
        self._volumes = moments[:, :1, :1]
        means = moments / self._volumes
        self.centres = means[:, 0, 1:]
        spread = means[:, 1:, 1:] - means[:, 1:, :1] * means[:, :1, 1:]
        self._spreads, self._axes = np.linalg.eigh(spread)
        inertia = np.trace(spread, axis1=1, axis2=2)[:, None, None] * np.eye(3) - spread
        self._inertia = inertia + _GYRATION_FLOOR**2 * np.eye(3)

    def _summed(self, values: Floats) -> Floats:
        return (self.members @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])

    def greatest(self, values: Floats) -> Floats:
        """The maximum (regions,) of `values` (octants,) over each region."""
        return np.maximum.reduceat(values[self.members.indices], self.members.indptr[:-1])

    def _covariances(self, moves: Floats) -> Floats:
        """The covariances (regions, 3, 3) of each coordinate with each displacement."""
        means = self._summed(moves) / self._volumes
        return means[:, 1:] - self.centres[..., None] * means[:, :1]

    def rotations(self, moves: Floats) -> Floats:
        """The rotations (regions, 3) of the rigid-body motions that best fit `Readings.moves`."""
        covariances = self._covariances(moves)
        curl = (covariances - covariances.swapaxes(1, 2))[:, [1, 2, 0], [2, 0, 1]]
        return np.linalg.solve(self._inertia, curl[..., None])[..., 0]

    def strains(self, moves: Floats) -> Floats:
        """The largest principal value of the uniform strain that best fits `Readings.moves`."""
        covariances = self._covariances(moves)
        axes = self._axes * (self._spreads >= _LEAST_SPREAD**2)[:, None]
        slopes = axes.swapaxes(1, 2) @ covariances @ axes / self._spreads.clip(1e-9)[..., None]
        return np.abs(np.linalg.eigvalsh(slopes + slopes.swapaxes(1, 2))).max(axis=1) / 2

    def yield_factors(self, offset: float) -> Floats:
        """The load factor at which each region's permanent strain reaches the `offset`."""
        readings = self._readings
        scale = self.strains(readings.moves) / self._summed(readings.squares).clip(1e-300)
        permanent = self._summed(readings.excess) * scale[:, None] / FACTORS
        return reaching(offset, permanent, FACTORS)


def reaching(offset: float, permanent: Floats, multiples: Floats) -> Floats:
    """The load factor at which each row of strains, tabulated at `multiples`, reaches `offset`."""
    after = (np.maximum.accumulate(permanent, axis=1) < offset).sum(axis=1)
    rows, inside = np.arange(len(after)), after.clip(1, len(multiples) - 1)
    low, high = permanent[rows, inside - 1], permanent[rows, inside]
    share = ((offset - low) / (high - low).clip(1e-300)).clip(0, 1)
    factors = (1 - share) * multiples[inside - 1] + share * multiples[inside]
    return np.where(after < len(multiples), factors, np.inf)


class Strength:
    """The load factors at which the regions, octants and spots of a part yield in one load case."""

    def __init__(
        self, readings: Readings, offset: float, region_blur: float = 0.0, spot_blur: float = 0.0
    ) -> None:
        """Each peak stress is multiplied by (peak / mean) ** blur, as the solver smooths it."""
        self.readings, self._offset = readings, offset
        self._region_blur, self._spot_blur = region_blur, spot_blur

    def lowered(self, allowances: Allowances) -> "Strength":
        """A copy whose load factors are divided by the allowances."""
        other = copy(self)
        other.region_factors = self.region_factors / allowances.yielding
        other.section_factors = self.section_factors / allowances.yielding
        other.peak_factors = self.peak_factors / allowances.first_yield
        return other

    @cached_property
    def rotations(self) -> Floats:
        """The rotation vectors (regions, 3), in radians."""
        return self.regions.rotations(self.readings.moves)

    @cached_property
    def regions(self) -> YieldRegions:
        return YieldRegions(self.readings)

    @cached_property
    def region_factors(self) -> Floats:
        """Each region's yield factor, kept above its first spot's lest a stressed speck govern."""
        factors, greatest = self.regions.yield_factors(self._offset), self.regions.greatest
        factors = _sharpened(factors, greatest(1 / self.section_factors), self._region_blur)
        return np.maximum(factors, 1 / greatest(1 / self.peak_factors))

    @cached_property
    def section_factors(self) -> Floats:
        """The factor at which each octant yields right through: its RMS stress reaches yield."""
        volumes = self.readings.volumes
        mean = np.sqrt(self.readings.squares / volumes.clip(_LEAST_VOLUME))
        return 1 / mean.clip(1e-300)

    @cached_property
    def peak_factors(self) -> Floats:
        """The factor at which the peak stress of each octant reaches yield."""
        factors = 1 / self.readings.peaks[:, 0].clip(1e-300)
        return _sharpened(factors, 1 / self.section_factors, self._spot_blur)

    def yield_factors(self) -> tuple[Floats, Floats]:
        """The factors of the regions and then of the octants, and their places."""
        factors = np.concatenate([self.region_factors, self.section_factors])
        return factors, np.vstack([self.regions.centres, self.readings.centres])

    def yielding(self) -> tuple[float, Floats]:
        """The least yield factor, and its place."""
        factors, places = self.yield_factors()
        return float(factors.min()), places[factors.argmin()]

    def first_spot(self) -> tuple[float, Floats]:
        peak = self.peak_factors.argmin()
        return float(self.peak_factors[peak]), self.readings.peaks[peak, 1:]

    def first_spot_stress(self) -> float:
        """The von Mises stress over yield at the first spot, with its sharpening and allowance."""
        peak, readings = self.peak_factors.argmin(), self.readings
        of_equivalent = readings.peak_mises[peak] / max(readings.peaks[peak, 0], 1e-300)
        return float(of_equivalent / self.peak_factors[peak])

    def first_yield(self) -> tuple[float, Floats]:
        return min(self.first_spot(), self.yielding(), key=itemgetter(0))


def _sharpened(factors: Floats, mean_stresses: Floats, blur: float) -> Floats:
    return factors * (factors * mean_stresses).clip(_LEAST_MEAN_TO_PEAK, 1) ** blur
