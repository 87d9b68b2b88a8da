"""Shape derivatives of the built part's responses by the radii of its joints. Lengths are in cells.

By Hadamard's formula, each is a surface integral of the normal velocity times a mutual energy
density. Compliance and eigenvalues are self-adjoint; other responses take one adjoint solve each.
Buckling holds the struts' forces fixed, and the yield of a region is taken to go with its strain.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, Sites, unit
from ...design.lattice import Lattice
from ...problem.goal import Goal
from ...problem.problem import Problem
from ...problem.rigid_body import rigid_motions
from ...problem.stress import VOIGT_INDEX
from ...progress import Progress, silent
from ...verdict.limits import BUCKLING, DISPLACEMENT, FIRST_YIELD, FREQUENCY, ROTATION, YIELD
from .assembly import Solution
from .solving import BuiltPart, Pair, Solved

_CLEAR = 0.02  # a point this near the cavity's boundary is on a wall or a cut face, and is fixed
_STATIONS = (np.arange(12) + 0.5) / 12  # along a strut's axis, for finding the nearest strut
_NORM = 6  # the p of the p-norm that stands for the peak stress on a joint's surface
_NEAR = 0.75  # the share of the worst usage, taken as 0.5 to 1, that is worth an adjoint solve
_LEAST_OCTANTS = 4  # the fewest points whose displacements determine a strain


class Variables(NamedTuple):
    """The design variables of a lattice. Each is the radius of one joint, or of several."""

    lattice: Lattice
    of_joint: Ints
    """For each joint of the lattice, the index of its variable."""
    places: Floats
    radius: Floats
    can_grow: Bools


class Linearization(NamedTuple):
    """A response, and its derivatives by the logarithms of the variables."""

    value: float
    slopes: Floats

    def over(self, limit: float) -> "Linearization":
        return Linearization(self.value / limit, self.slopes / limit)


class Sensitivities(NamedTuple):
    compliance: Linearization
    """The compliance, summed over the load cases and scaled to a value of 1."""
    volume_slopes: Floats
    """The derivatives of the volume fraction."""
    limits: list[Linearization]
    """The usages of the lowest modes, and of the worst displacements, rotations and regions."""
    yielding: Floats
    """Each joint's usage of the yield limit, for sizing by the stress ratio."""
    buckling: Floats
    """An estimate of each joint's usage of the buckling limit in the modes that were not found."""
    fillet_worth: Floats
    """The mean strain energy density on each joint's fillets, over that on its whole surface."""


class _AdjointLoad(NamedTuple):
    """Forces (k, 3) at places, whose work is 1 and changes in proportion to a limit's `usage`."""

    usage: float
    places: Floats
    forces: Floats


class _Surface:
    """Quadrature points on the built part's surface, with their design velocities."""

    def __init__(self, part: BuiltPart, variables: Variables) -> None:
        lattice, radius, surface = variables.lattice, variables.radius, part.surface()
        self.points, areas, normals = surface[:, :3], surface[:, 3], unit(surface[:, 4:] + 1e-12)
        sides = self.points + _CLEAR * np.array([normals, -normals])
        moves = np.flatnonzero(part.problem.space.cavity.contains(sides).all(axis=0))

        ends = lattice.struts[lattice.kept_struts, :2]
        hats = np.column_stack([1 - _STATIONS, _STATIONS])
        stations = cKDTree((hats @ lattice.joints[ends]).reshape(-1, 3))
        strut = stations.query(self.points[moves])[1] // len(hats)
        # A joint's radius holds throughout its core, and blends with the next only along the cone.
        first, last = lattice.cone_ends()[lattice.kept_struts][strut].swapaxes(0, 1)
        axes = last - first
        along = (((self.points[moves] - first) * axes).sum(1) / (axes**2).sum(1)).clip(0, 1)
        entries = variables.of_joint[ends[strut]].ravel(), np.repeat(moves, 2)
        shares = (np.column_stack([1 - along, along]) * areas[moves, None]).ravel()
        self.areas = sparse.csr_matrix((shares, entries), (len(radius), len(areas)))
        """(joints, points): the part of each point's area that moves with each radius."""
        in_fillet, growth = _fillet_rates(lattice, self.points, normals)
        self.sweeps = sparse.diags(radius) @ self.areas @ sparse.diags(1 + in_fillet * (1 + growth))
        """The derivative of the volume at each point by the logarithm of each radius."""
        self.fillet_sweeps = self.areas @ sparse.diags(in_fillet)
        """The derivative of that volume by each fillet radius."""

    def octants(self, octants: Ints) -> sparse.csr_matrix:
        """The incidence matrix (points, octants) of the points in the given octants (n, 3)."""
        sites = Sites(octants)
        row = np.argsort(sites.find(octants))
        found = sites.find(np.floor(2 * self.points).astype(np.int64))
        (points,) = np.nonzero(found >= 0)
        entries = np.ones(len(points)), (points, row[found[points]])
        return sparse.csr_matrix(entries, (len(found), len(octants)))


def _fillet_rates(lattice: Lattice, points: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Each point's normal velocity by its fillet radius, and the fillet law's slope there."""
    joint = cKDTree(lattice.joints).query(points)[1]
    arms, radius, fillet = points - lattice.joints[joint], lattice.radius, lattice.fillet
    growth = (lattice.kind.fillet(1.01 * radius, lattice.n) - fillet) / (0.01 * radius)
    # The rolling ball's centre moves out as the sum of the two radii does.
    reach = ((arms * normals).sum(axis=1) + fillet[joint]) / (radius + fillet)[joint]
    heights = arms @ lattice.kind.directions.T * lattice.has_arm[joint]
    in_core = heights.max(axis=1) < lattice.ring_distance[joint]
    # The thinnest BCC joints lose as much fillet as they gain strut, but not over a whole step.
    return in_core * (reach - 1).clip(0, 1), growth[joint].clip(-1)


def sensitivities(
    part: BuiltPart, cases: Sequence[Solved], variables: Variables, progress: Progress
) -> Sensitivities:
    problem, assembly, radius = part.problem, part.assembly, variables.radius
    goal, surface, softer = problem.goal, _Surface(part, variables), part.allowances.stiffness

    def weight(case: int, times: float) -> Callable[[Floats, Floats], Floats]:
        return lambda places, _: times * assembly.weights(case, places)

    def inertia(square: float) -> Callable[[Floats, Floats], Floats]:
        return lambda _, moves: square * moves

    pairs = [Pair(c.by_loads, c.by_loads, weight(k, 2)) for k, c in enumerate(cases)]
    usages = []
    for number, case in enumerate(cases):
        for mode in case.modes:
            pairs.append(Pair(mode.shape, mode.shape))
            usages.append(BUCKLING.usage(mode.factor, goal))
        for vibration in case.vibrations if goal.min_frequency else []:
            half = Solution(vibration.shape.ports / 2, [each / 2 for each in vibration.shape.loads])
            pairs.append(Pair(vibration.shape, half, inertia(vibration.square)))
            usages.append(FREQUENCY.usage(vibration.frequency / softer**0.5, goal))
        kinds = partial(_displacement_loads, softer=softer), _rotation_loads, _strain_loads
        for usage, places, forces in chain(*(find(case, problem) for find in kinds)):
            loads = assembly.balanced(number, assembly.forces_near(places, forces))
            adjoint = assembly.solve(number, silent, loads)
            pairs.append(Pair(case.solution, adjoint, weight(number, 1)))
            usages.append(usage)
    moved = [case.solution for case in cases if case.solution is not case.by_loads]
    densities = part.growth([*pairs, *(Pair(each, each) for each in moved)], progress)
    densities, of_moved = densities[: len(pairs)], iter(densities[len(pairs) :])
    slopes = -(surface.sweeps @ densities.T).T

    compliance = sum(case.finding.compliance for case in cases)
    of_compliance = slopes[: len(cases)].sum(axis=0) / 2 * assembly.energy_unit
    rows = zip(usages, slopes[len(cases) :], strict=True)
    # (octants, joints): the area that they have in common.
    shared = (surface.areas @ surface.octants(cases[0].finding.readings.octants)).T.tocsr()
    yielding = []
    for case, own in zip(cases, densities, strict=False):
        stresses = _stresses(surface, own if case.solution is case.by_loads else next(of_moved))
        yielding.append(_yield_usage(case, stresses, shared, variables, goal))
    buckling = [_buckling_usage(case, part, shared, radius) for case in cases]
    energy = densities[: len(cases)].sum(axis=0)
    in_fillets, in_all = (
        each @ energy / np.ravel(each.sum(axis=1)).clip(1e-12)
        for each in (surface.fillet_sweeps, surface.sweeps)
    )
    return Sensitivities(
        Linearization(compliance, of_compliance).over(compliance),
        np.ravel(surface.sweeps.sum(axis=1)) / problem.space.volume,
        [Linearization(usage, usage * row) for usage, row in rows],
        YIELD.required(goal) * np.max(yielding, axis=0),
        BUCKLING.required(goal) * np.max(buckling, axis=0),
        in_fillets / in_all.clip(1e-300),
    )


def _displacement_loads(case: Solved, problem: Problem, softer: float) -> Iterator[_AdjointLoad]:
    """Forces on the octants that move furthest. Each works on its octant's mean displacement."""
    readings, allowed = case.finding.readings, DISPLACEMENT.allowed(problem.goal) / softer
    usage = np.linalg.norm(readings.furthest[:, :3], axis=1) * problem.space.cell_size / allowed
    moves = readings.moves[:, 0] / readings.volumes[:, None]
    for k in _worst(usage, readings.centres, 4, 1.5):
        yield _AdjointLoad(usage[k], readings.centres[[k]], moves[[k]] / (moves[k] @ moves[k]))


def _rotation_loads(case: Solved, problem: Problem) -> Iterator[_AdjointLoad]:
    """Couples on the regions that rotate furthest."""
    readings, strength = case.finding.readings, case.finding.strength
    angles = np.linalg.norm(strength.rotations, axis=1)
    usage = angles / ROTATION.allowed(problem.goal)
    for k in _worst(usage, strength.regions.centres, 4, 1.5):
        own = strength.regions.members[k].indices
        places = readings.centres[own]
        swings = np.cross(strength.rotations[k], places - strength.regions.centres[k])
        if (work := (swings * readings.moves[own, 0]).sum()) > 0 and len(own) > 1:
            yield _AdjointLoad(usage[k], places, readings.volumes[own, None] * swings / work)


def _strain_loads(case: Solved, problem: Problem) -> Iterator[_AdjointLoad]:
    """Self-equilibrated forces that work on the deformation of the regions nearest to yield."""
    readings, regions = case.finding.readings, case.finding.strength.regions
    usage = YIELD.required(problem.goal) / case.finding.strength.region_factors
    # A region of too few octants, as along the side of a PC strut, uses the nearest with enough.
    (full,) = np.nonzero(regions.members.getnnz(axis=1) >= _LEAST_OCTANTS)
    for k in _worst(usage, regions.centres, 8, 0.7) if len(full) else ():
        nearest = np.linalg.norm(regions.centres[full] - regions.centres[k], axis=1).argmin()
        own = regions.members[full[nearest]].indices
        roots, places = np.sqrt(readings.volumes[own, None]), readings.centres[own]
        moves = (readings.moves[own, 0] / roots).ravel()
        rigid = (roots[..., None] * rigid_motions(places - places[0])).reshape(-1, 6)
        rest = moves - rigid @ np.linalg.lstsq(rigid, moves, rcond=None)[0]
        yield _AdjointLoad(usage[k], places, roots * rest.reshape(-1, 3) / (rest @ rest))


def _worst(usage: Floats, places: Floats, count: int, spacing: float) -> Iterator[int]:
    """The indices of up to `count` places, worst first and `spacing` apart, to bound the solves."""
    left = usage > _NEAR * min(max(usage.max(), 0.5), 1)
    for _ in range(count):
        if left.any():
            yield (worst := int((usage * left).argmax()))
            left &= np.linalg.norm(places - places[worst], axis=1) > spacing


def _stresses(surface: _Surface, energies: Floats) -> Floats:
    """The p-norm of the stress on each joint's surface, from energy densities, up to a factor."""
    powers = (np.abs(energies) / (np.abs(energies).max() or 1)) ** (_NORM / 2)
    # Over the area of a small joint at least, lest a speck of surface count as a whole one.
    areas = np.ravel(surface.areas.sum(axis=1)).clip(0.3)
    return (surface.areas @ powers / areas) ** (1 / _NORM)


def _yield_usage(
    case: Solved, stresses: Floats, shared: sparse.csr_matrix, variables: Variables, goal: Goal
) -> Floats:
    """Each joint's usage: a region's most stressed joint has all of its, and the others a share."""
    strength, can_grow = case.finding.strength, variables.can_grow
    by_octant = 1 / strength.section_factors
    if FIRST_YIELD.required(goal):
        by_octant = np.maximum(by_octant, 1 / strength.peak_factors)
    usage = np.concatenate([1 / strength.region_factors, by_octant])
    areas = sparse.vstack([strength.regions.members @ shared, shared]).tocoo()
    place, joint = areas.row, areas.col
    widest = _greatest(place, areas.data, len(usage))
    # The stress of a joint with under a third of the largest area in a place counts for less.
    local = stresses[joint] * np.sqrt((3 * areas.data / widest[place]).clip(max=1))
    worst = _greatest(place, local, len(usage))
    # Where a limit is passed, a joint that cannot grow leaves it to the next.
    passed = usage > YIELD.allowed(goal)
    worst = np.where(passed, _greatest(place, local * can_grow[joint], len(usage)), worst)
    shares = (local / worst[place].clip(1e-300)).clip(max=1)
    found = _greatest(joint, usage[place] * shares, len(stresses))

    walls = np.flatnonzero(passed & (widest == 0))
    centres = strength.yield_factors()[1][walls]
    np.maximum.at(found, cKDTree(variables.places).query(centres)[1], usage[walls])
    return found


def _buckling_usage(
    case: Solved, part: BuiltPart, shared: sparse.csr_matrix, radius: Floats
) -> Floats:
    """The usage of the highest mode found, scaled for each joint by Euler's force / radius^4."""
    if not case.modes:
        return np.zeros(len(radius))
    readings = case.finding.readings
    forces = -np.linalg.eigvalsh(readings.lattice_stress[:, VOIGT_INDEX])[:, 0].clip(max=0)
    areas = np.ravel(shared.sum(axis=0)).clip(1e-12)
    pressed = shared.T @ forces / areas / radius**4
    mode, cells = case.modes[-1], np.array([cell.pieces.cell for cell in part.assembly.cells])
    busy = Sites(cells[mode.energies > 0.3 * mode.energies.max()]).find(readings.octants // 2) >= 0
    own = shared.T @ busy > 0.1 * areas
    return (pressed / (pressed[own].max(initial=0) or np.inf)).clip(max=1) / mode.factor


def _greatest(index: Ints, values: Floats, count: int) -> Floats:
    found = np.zeros(count)
    np.maximum.at(found, index, values)
    return found
