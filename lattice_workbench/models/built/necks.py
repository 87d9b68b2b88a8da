"""The permanent strain that yielding necks add to their regions. Lengths are in cells, and E is 1.

Where the surface cuts a joint away, its struts may be left joined by webs of fillet. These store
too little energy for Neuber's rule to notice, yet let the struts swing once they yield. So each
overloaded neck is a plastic hinge in an otherwise elastic part, solved by the flexibility method.
The model was fitted to plastic runs of two generated parts, which docs/validation.md names.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from ...arrays import Floats, Sites
from ...linalg.dissection import Dissection, unknowns
from ...problem.problem import Problem
from ...runtime.threads import in_threads
from ...spatial.cube import CORNERS
from ..readings import read_moves
from ..strength import Strength, reaching
from ..voxels.ports import Neck
from .assembly import Assembly, Solution
from .substructure import Substructure

_MOST_NECKS = 48  # bounds the dense system of the links, which is solved at every iteration
_LEVELS, _BEYOND = 10, 1.35
"""The load steps, which end at this multiple of the yield load that ignores the necks.
Necks only lower that load, so any end beyond it does: 1.1 and 2 give the same."""
_BENDING = np.sqrt(3) / 1.5  # a rectangle's moment at an RMS stress of 1, over its plastic moment
_POWER_LAW = 5
"""A region's own permanent strain rises steeply, as this power. 3 or 8 moves yield by up to 2 %."""
_LEAST_HARDENING = 1e-3  # of E: keeps the links' system regular if they form a mechanism
_ITERATIONS = 25


def with_necks(
    assembly: Assembly,
    case: int,
    solution: Solution,
    strength: Strength,
    problem: Problem,
    tick: Callable[[], object],
) -> Floats:
    """The `strength.region_factors`, lowered for the permanent strain that the necks add."""
    material, factor = problem.weakest_material, strength.yielding()[0]
    necks = _overloaded(assembly.necks, _BEYOND * factor * solution.ports, material.yield_strain)
    if not necks:
        return strength.region_factors
    links = _PlasticLinks(
        necks, assembly.factored(case, tick), solution.ports, material.yield_strain
    )
    hardening = max(material.plastic_modulus / material.youngs_modulus, _LEAST_HARDENING)
    multiples = np.geomspace(links.onset, _BEYOND * factor, _LEVELS + 1)
    left = np.column_stack([*links.permanent(multiples[1:], hardening, tick)])

    strains = _region_strains(left, necks, assembly.cells, strength, tick)

    finer, own = np.geomspace(multiples[0], multiples[-1], 8 * _LEVELS), strength.region_factors
    permanent = strains @ [np.interp(finer, multiples, hat) for hat in np.eye(_LEVELS + 1)[1:]]
    permanent += problem.yield_offset * (finer / own[:, None]) ** _POWER_LAW
    lowered = np.minimum(own, reaching(problem.yield_offset, permanent, finer))
    return np.where(strains.any(axis=1), lowered, own)


def _region_strains(
    ports: Floats,
    necks: Sequence[Neck],
    cells: Sequence[Substructure],
    strength: Strength,
    tick: Callable[[], object],
) -> Floats:
    """The strains (regions, k) under port displacements (n, k). They are 0 away from the necks."""
    around = np.argwhere(np.ones([3] * 3)) - 1
    near = Sites(np.array([neck.cell + around for neck in necks]))
    cells = [cell for cell in cells if near.find(cell.pieces.cell) >= 0]
    octants = Sites(np.array([2 * cell.pieces.cell + CORNERS for cell in cells]))
    moves = np.full((ports.shape[1], len(octants) + 1, 4, 3), np.nan)
    for cell, own in zip(
        cells, in_threads(lambda cell: _octant_moves(cell, ports), cells), strict=True
    ):
        moves[:, octants.find(2 * cell.pieces.cell + CORNERS)] = own
        tick()
    moves, regions = moves[:, octants.find(strength.readings.octants)], strength.regions
    is_known = ~regions.greatest(np.isnan(moves[0, :, 0, 0]))
    return np.column_stack([is_known * regions.strains(each) for each in np.nan_to_num(moves)])


def _stress_scales(neck: Neck, yield_strain: float) -> Floats:
    """The factors from a neck's gaps to generalized stresses, of norm 1 at full plasticity."""
    scales = np.full((len(neck.below), 3), np.sqrt(3))
    scales[:, neck.axis] = 1
    scales[1:] *= _BENDING
    return scales.ravel() * neck.stiffness / neck.area / yield_strain


def _overloaded(necks: Sequence[Neck], ports: Floats, yield_strain: float) -> list[Neck]:
    """The overloaded necks that must shed the most force."""
    gaps = (ports[unknowns(neck.above)] - ports[unknowns(neck.below)] for neck in necks)
    shed = [
        neck.area * (np.linalg.norm(_stress_scales(neck, yield_strain) * gap) - 1)
        for neck, gap in zip(necks, gaps, strict=True)
    ]
    return [necks[k] for k in np.argsort(shed)[::-1][:_MOST_NECKS] if shed[k] > 0]


class _PlasticLinks:
    """Necks as elastic-plastic links. A *slip* is the plastic strain conjugate to their stress."""

    def __init__(
        self, necks: Sequence[Neck], stiffness: Dissection, ports: Floats, yield_strain: float
    ) -> None:
        scales = [_stress_scales(neck, yield_strain) for neck in necks]
        couplings = []
        for neck, own in zip(necks, scales, strict=True):
            rows = unknowns(np.concatenate([neck.above, neck.below]))
            entries = np.concatenate([own, -own]), (rows, np.tile(np.arange(len(own)), 2))
            couplings.append(sparse.csc_matrix(entries, (len(ports), len(own))))
        self._stiffness, self._couplings = stiffness, sparse.hstack(couplings)
        self._link = np.repeat(np.arange(len(necks)), list(map(len, scales)))
        self._own = np.concatenate(scales) ** 2 / np.array([n.stiffness for n in necks])[self._link]
        """The stress that a unit slip relieves while the rest of the part is fixed."""
        self._relief = np.diag(self._own) - stiffness.flexibility(couplings)
        self._elastic = self._couplings.T @ ports
        self.onset = 1 / self._norms(self._elastic).max()
        """The load factor at which the first link yields."""

    def _norms(self, values: Floats) -> Floats:
        """The norm of each link's `values`, repeated for each of them."""
        return np.sqrt(np.bincount(self._link, values**2))[self._link]

    def permanent(
        self, multiples: Floats, hardening: float, tick: Callable[[], object]
    ) -> Iterator[Floats]:
        """The residual port displacements after each of the load factors `multiples`."""
        for multiple in multiples:
            # Secant iteration from zero stiffness: the slips shrink, so any error is safe.
            secants = np.zeros(len(self._link))
            for _ in range(_ITERATIONS):
                matrix = self._relief + np.diag(hardening * self._own + secants)
                slips = np.linalg.solve(matrix, multiple * self._elastic)
                secants = 1 / self._norms(slips)
                tick()
            yield self._stiffness.solve(self._couplings @ slips)


def _octant_moves(cell: Substructure, ports: Floats) -> Floats:
    """The `Readings.moves` (k, 8, 4, 3) of an unloaded cell under port displacements (n, k)."""
    pieces, loads = cell.pieces, (0, len(cell.flexibility))
    inside = cell.inside(np.pad(ports[unknowns(cell.port_nodes)], (loads, (0, 0))))
    moves = cell.fields(inside, pieces.points, pieces.owners)[0]
    return read_moves(pieces.cell, pieces.points, pieces.joined_volumes, moves)
