"""The load at which the built part yields, from its elastic stresses alone.

A *region* is a cube of one cell, and regions stand half a cell apart. The part has yielded when a
region keeps the yield offset as its permanent strain. By Neuber's rule, that strain is the elastic
one times the share of the region's energy that lies over yield.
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
"""A region is *thin* along a direction in which its material has a lower standard deviation."""
_SPECK = 0.03  # material that spreads less shows no rotation
_LEAST_VOLUME = 1e-3
_SHARPEST = 0.2  # a mean stress under this share of the peak is that of some idle material


class YieldRegions:
    def __init__(self, readings: Readings) -> None:
        self._readings, count = readings, len(readings.octants)
        corners = readings.octants[:, None] - CORNERS
        sites = Sites(corners)
        entries = sites.find(corners).ravel(), np.repeat(np.arange(count), 8)
        self.members = sparse.csr_matrix((np.ones(8 * count), entries))
        """(regions, octants)."""
        moments = self._summed(readings.moments)
        self._volumes = moments[:, :1, :1]
        means = moments / self._volumes
        self.centres = means[:, 0, 1:]
        spread = means[:, 1:, 1:] - means[:, 1:, :1] * means[:, :1, 1:]
        self._spreads, self._axes = np.linalg.eigh(spread)
        inertia = np.trace(spread, axis1=1, axis2=2)[:, None, None] * np.eye(3) - spread
        self._inertia = inertia + _SPECK**2 * np.eye(3)

    def _summed(self, values: Floats) -> Floats:
        return (self.members @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])

    def greatest(self, values: Floats) -> Floats:
        """Of those of each region's octants."""
        return np.maximum.reduceat(values[self.members.indices], self.members.indptr[:-1])

    def _following(self, moves: Floats) -> Floats:
        """(regions, 3, 3): the covariance of each coordinate with each displacement."""
        means = self._summed(moves) / self._volumes
        return means[:, 1:] - self.centres[..., None] * means[:, :1]

    def rotations(self, moves: Floats) -> Floats:
        """(regions, 3): that of the rigid motion which best fits `Readings.moves`."""
        following = self._following(moves)
        curl = (following - following.swapaxes(1, 2))[:, [1, 2, 0], [2, 0, 1]]
        return np.linalg.solve(self._inertia, curl[..., None])[..., 0]

    def strains(self, moves: Floats) -> Floats:
        """The largest principal value of the even strain that best fits `Readings.moves`.

        Only strains along the directions in which a region is not thin are counted.
        """
        following = self._following(moves)
        axes = self._axes * (self._spreads >= _LEAST_SPREAD**2)[:, None]
        slopes = axes.swapaxes(1, 2) @ following @ axes / self._spreads.clip(1e-9)[..., None]
        return np.abs(np.linalg.eigvalsh(slopes + slopes.swapaxes(1, 2))).max(axis=1) / 2

    def yield_factors(self, offset: float) -> Floats:
        """The multiple of the loads at which each region has that permanent strain."""
        readings = self._readings
        scale = self.strains(readings.moves) / self._summed(readings.squares).clip(1e-300)
        permanent = self._summed(readings.excess) * scale[:, None] / FACTORS
        return reaching(offset, permanent, FACTORS)


def reaching(offset: float, permanent: Floats, multiples: Floats) -> Floats:
    """The multiple of the loads at which each row of strains, one at each of these, is `offset`."""
    after = (np.maximum.accumulate(permanent, axis=1) < offset).sum(axis=1)
    rows, inside = np.arange(len(after)), after.clip(1, len(multiples) - 1)
    low, high = permanent[rows, inside - 1], permanent[rows, inside]
    share = ((offset - low) / (high - low).clip(1e-300)).clip(0, 1)
    factors = (1 - share) * multiples[inside - 1] + share * multiples[inside]
    return np.where(after < len(multiples), factors, np.inf)


class Strength:
    """Multiples of one load case."""

    def __init__(
        self, readings: Readings, offset: float, region_blur: float = 0.0, spot_blur: float = 0.0
    ) -> None:
        """The solver blurs peaks of stress.

        That of a region or a spot is too low by its ratio to the mean, to the power of its blur.
        """
        self.readings, self._offset = readings, offset
        self._region_blur, self._spot_blur = region_blur, spot_blur

    def lowered(self, allowances: Allowances) -> "Strength":
        other = copy(self)
        other.region_factors = self.region_factors / allowances.yielding
        other.section_factors = self.section_factors / allowances.yielding
        other.peak_factors = self.peak_factors / allowances.first_yield
        return other

    @cached_property
    def rotations(self) -> Floats:
        """(regions, 3), in radians."""
        return self.regions.rotations(self.readings.moves)

    @cached_property
    def regions(self) -> YieldRegions:
        return YieldRegions(self.readings)

    @cached_property
    def region_factors(self) -> Floats:
        """None is below that of its first spot, which a speck of high stress could make it."""
        factors, greatest = self.regions.yield_factors(self._offset), self.regions.greatest
        factors = _sharpened(factors, greatest(1 / self.section_factors), self._region_blur)
        return np.maximum(factors, 1 / greatest(1 / self.peak_factors))

    @cached_property
    def section_factors(self) -> Floats:
        """At which an octant has yielded right through, whatever its region does."""
        volumes = self.readings.volumes
        mean = np.sqrt(self.readings.squares / volumes.clip(_LEAST_VOLUME))
        return 1 / mean.clip(1e-300)

    @cached_property
    def peak_factors(self) -> Floats:
        """At which each octant first yields anywhere."""
        factors = 1 / self.readings.peaks[:, 0].clip(1e-300)
        return _sharpened(factors, 1 / self.section_factors, self._spot_blur)

    def yield_factors(self) -> tuple[Floats, Floats]:
        """Those of the regions and then the sections, and their places."""
        factors = np.concatenate([self.region_factors, self.section_factors])
        return factors, np.vstack([self.regions.centres, self.readings.centres])

    def yielding(self) -> tuple[float, Floats]:
        """The least factor, and its place."""
        factors, places = self.yield_factors()
        return float(factors.min()), places[factors.argmin()]

    def first_spot(self) -> tuple[float, Floats]:
        peak = self.peak_factors.argmin()
        return float(self.peak_factors[peak]), self.readings.peaks[peak, 1:]

    def first_spot_stress(self) -> float:
        """Its von Mises stress over the yield strength, raised as its factor is lowered."""
        peak, readings = self.peak_factors.argmin(), self.readings
        of_equivalent = readings.peak_mises[peak] / max(readings.peaks[peak, 0], 1e-300)
        return float(of_equivalent / self.peak_factors[peak])

    def first_yield(self) -> tuple[float, Floats]:
        return min(self.first_spot(), self.yielding(), key=itemgetter(0))


def _sharpened(factors: Floats, mean_stresses: Floats, blur: float) -> Floats:
    return factors * (factors * mean_stresses).clip(_SHARPEST, 1) ** blur
