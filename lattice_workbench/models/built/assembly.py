"""The global problem of substructuring: condensed cells, joined at their ports, and its solution.

Supports are penalty constraints on ports. Rigid-body motions that they leave free are pinned, and
inertia relief balances the loads. Lengths are in cells and E is 1, so forces are in units of E L^2.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, sum_by
from ...errors import SolverError
from ...linalg.dissection import Dissection, Element, unknowns
from ...problem.load_case import LoadCase, Support
from ...problem.loads import Load, Region
from ...problem.problem import Problem
from ...problem.rigid_body import free_motions, rigid_motions
from ...progress import Progress, announced, steadily, ticker
from ...runtime.threads import in_threads
from ...translation import tr
from ..voxels.ports import Neck, Patch, Port, Section, means, polynomials
from ..voxels.voxel_model import BoundaryFaces, VoxelModel
from .footprint import Footprint
from .resolution import Resolution
from .substructure import TIE_PENALTY, PatchLoad, Substructure

_NARROW = 0.3
"""A wider section may be a wall's, which twists as it buckles and so needs a quadratic port.
At 0.6 a skinned bar buckled 27 % too soon; at 0.15 struts are 2 % stiffer."""
_SUPPORT_PENALTY = 10 * TIE_PENALTY  # stiff beside the port's tie, which is in series with it


class PenaltyConstraint(NamedTuple):
    """The constraints `rows` (k, 3 n) @ u[nodes] = `distances` (k,), enforced by springs."""

    nodes: Ints
    rows: Floats
    distances: Floats
    stiffness: float
    support: int = 0
    """The index of its support in the load case."""


class Solution(NamedTuple):
    """A displacement field of the whole part, from which each cell's interior can be recovered."""

    ports: Floats
    """The displacements of the port nodes."""
    loads: list[Floats]
    """The multipliers of each cell's unit loads."""


class Assembly:
    """The substructures, necks and supports of a part. It factorizes one load case at a time."""

    def __init__(
        self,
        voxels: VoxelModel,
        boundary: BoundaryFaces,
        problem: Problem,
        resolution: Resolution,
        progress: Progress,
    ) -> None:
        self._voxels, self._boundary, self._problem = voxels, boundary, problem
        self.free_motions = [free_motions(case, problem.space) for case in problem.cases]
        """The unsupported rigid-body motions (6, k) of each load case."""
        self._size = problem.space.cell_size
        self.force_unit = problem.material.youngs_modulus * self._size**2
        self.energy_unit = self.force_unit * self._size
        self._ports: dict[int, list[Port]] = defaultdict(list)
        self._rigid: list[Floats] = []
        self._places: list[Floats] = []
        self._areas: list[float] = []
        self.necks: list[Neck] = []
        self._support_ports: dict[bytes, list[list[Port]]] = {}
        patch_loads = steadily(announced(tr("Tying the cells together"), self._tie), progress)
        elastic = problem.material.poisson_ratio, resolution.tuning.unfitted_stiffness
        self.cells = [
            Substructure(voxels.cells[k], ports, patch_loads[k], *elastic)
            for k, ports in sorted(self._ports.items())
        ]
        self._centres = np.vstack([cell.centres for cell in self.cells])
        self.rigid = np.array(self._rigid)
        """The displacements (nodes, 3, 6) of the port nodes in the rigid-body motions."""
        self._condense(Footprint(len(self.cells), resolution), progress)
        self._factored: tuple[bytes, Dissection] | None = None

    def _tie(self) -> dict[int, list[PatchLoad]]:
        """Create the ports and the constraints, and return the patch loads of each cell."""
        for lower, upper, section in self._voxels.sections:
            self._add_section(lower, upper, section)
        self._constraints = [list(self._constraints_of(case)) for case in self._problem.cases]
        return self._patch_loads()

    def _add_section(self, lower: int, upper: int, section: Section) -> None:
        if len(section.below) == 1:
            (patch,) = section.below
            degree = 1 if np.ptp(patch.points, axis=0).max() < _NARROW else 2
            ports = [self._port(lower, patch, degree)]
        else:
            merged = Patch(*map(np.concatenate, zip(*section.below, strict=True)))
            whole = self._port(lower, merged, 2)
            ends = np.cumsum([len(patch.points) for patch in section.below])
            ports = []
            for patch, shared in zip(section.below, np.split(whole.functions, ends), strict=False):
                functions = polynomials(patch, 2)
                ports.append(Port(patch, functions, whole.nodes, means(patch, functions) @ shared))
        nodes = self._beyond_neck(ports[0].nodes, section) if section.is_neck else ports[0].nodes
        for port, above in zip(ports, section.above, strict=True):
            self._ports[lower].append(port._replace(is_section=True))
            self._ports[upper].append(port._replace(patch=above, nodes=nodes, is_section=True))

    def _beyond_neck(self, nodes: Ints, section: Section) -> Ints:
        """Duplicate the newest port's `nodes`, and join the copies to them by a neck's spring."""
        beyond, first = len(self._rigid) + np.arange(len(nodes)), nodes[0]
        area, corner = self._areas[first], self._places[first]
        self.necks.append(Neck(nodes, beyond, area, section.axis, corner))
        self._rigid += self._rigid[first:]
        self._places += self._places[first:]
        self._areas += self._areas[first:]
        return beyond

    def _add_port(self, cell: int, patch: Patch, degree: int) -> Port:
        self._ports[cell].append(port := self._port(cell, patch, degree))
        return port

    def _port(self, cell: int, patch: Patch, degree: int) -> Port:
        """A port with new nodes, one for each polynomial up to the `degree`."""
        functions = polynomials(patch, degree)
        nodes = len(self._rigid) + np.arange(functions.shape[1])
        corner = self._voxels.cells[cell].cell
        motions = rigid_motions(patch.points + corner)
        self._rigid.extend(np.tensordot(means(patch, functions), motions, 1))
        self._places += [corner] * len(nodes)
        self._areas += [patch.areas.sum()] + [0.0] * (len(nodes) - 1)
        return Port(patch, functions, nodes, np.eye(len(nodes)))

    def _constraints_of(self, case: LoadCase) -> Iterator[PenaltyConstraint]:
        regions = [(k, s, region) for k, s in enumerate(case.supports) for region in s.regions]
        for number, support, region in regions:
            if (key := region.tobytes()) not in self._support_ports:
                self._support_ports[key] = list(self._new_support_ports(support.name, region))
            for ports in self._support_ports[key]:
                area = sum(port.patch.areas.sum() for port in ports)
                rows = np.hstack([self._constraint_rows(port, support) / area for port in ports])
                distances = np.zeros(len(rows))
                distances[: len(support.distances)] = support.distances / self._size
                nodes = np.concatenate([port.nodes for port in ports])
                yield PenaltyConstraint(nodes, rows, distances, _SUPPORT_PENALTY * area, number)

    def _new_support_ports(self, name: str, region: Region) -> Iterator[list[Port]]:
        """The ports of each constraint: one patch of a face, or all around a line or a point."""
        boundary = self._boundary
        if len(carriers := boundary.carriers[boundary.contact.lying_in(region)].ravel()):
            for cell, patch, _ in boundary.patches(carriers, boundary.areas[carriers]):
                yield [self._add_port(cell, patch, 2)]
            return
        for carriers, weights in boundary.contact.means(name, region):
            patches = boundary.patches(carriers, weights / weights.sum())
            yield [self._add_port(cell, patch, 0) for cell, patch, _ in patches]

    def _constraint_rows(self, port: Port, support: Support) -> Floats:
        """The map from a port's nodes to the moments of its supported displacements."""
        patch, functions = port.patch, port.functions
        along = support.directions_at(patch.points + self._places[port.nodes[0]])
        weighted = functions.T * patch.areas
        moments = np.array([[weighted * own @ functions for own in each] for each in along.T])
        return moments.transpose(2, 1, 3, 0).reshape(-1, 3 * len(port.nodes))

    def _patch_loads(self) -> dict[int, list[PatchLoad]]:
        boundary, problem, patch_loads = self._boundary, self._problem, defaultdict(list)
        loads: dict[Hashable, Sequence[Load]] = {k: c.loads for k, c in enumerate(problem.cases)}
        for case in problem.vibrating_cases:
            for number, mass in enumerate(problem.cases[case].masses):
                for axis, force in enumerate(self.force_unit * np.eye(3)):
                    loads[case, number, axis] = [mass.pushed(force)]
        for key, own in loads.items():
            forces = boundary.contact.forces(own, self._size) / self.force_unit
            carriers = np.flatnonzero(forces.any(axis=1))
            for cell, patch, which in boundary.patches(carriers, boundary.areas[carriers]):
                patch_loads[cell].append(PatchLoad(patch, forces[carriers[which]], key))
        return patch_loads

    def _condense(self, footprint: Footprint, progress: Progress) -> None:
        spare = 1e9 * footprint.spare()
        kept, message = 0, tr("Condensing {count:,} cells", count=len(self.cells))
        for cell in in_threads(Substructure.condense, self.cells, progress, message):
            if (kept := kept + cell.size) > spare:
                cell.forget()

    def factored(self, case: int, tick: Callable[[], object]) -> Dissection:
        """The factorized stiffness of a load case, kept while the supports stay the same."""
        constraints = self._constraints[case] + self._pins(case)
        key = b"".join(each.nodes.tobytes() + each.rows.tobytes() for each in constraints)
        if not self._factored or self._factored[0] != key:
            self._require_supported(constraints, case)
            self._factored = None
            elements = [Element.of(c.port_nodes, c.stiffness, c.pieces.cell) for c in self.cells]
            elements += [neck.element() for neck in self.necks]
            for nodes, rows, _, penalty, _ in constraints:
                elements.append(Element.of(nodes, penalty * rows.T @ rows, self._places[nodes[0]]))
            self._factored = key, Dissection(elements, len(self.rigid), tick)
        return self._factored[1]

    def _pins(self, case: int) -> list[PenaltyConstraint]:
        """One constraint for each free motion, chosen by pivoted QR. They carry no force."""
        if not (free := self.free_motions[case]).size:
            return []
        motions = (self.rigid @ free * np.sqrt(self._areas)[:, None, None]).reshape(-1, len(free.T))
        chosen = qr(motions.T, mode="r", pivoting=True)[1][: len(free.T)]
        return [
            PenaltyConstraint(np.array([k // 3]), np.eye(3)[[k % 3]], np.zeros(1), 1.0)
            for k in chosen
        ]

    def _require_supported(self, constraints: Sequence[PenaltyConstraint], case: int) -> None:
        rows = [each.rows @ self.rigid[each.nodes].reshape(-1, 6) for each in constraints]
        scale = np.linalg.cholesky(np.einsum("nij,nik->jk", self.rigid, self.rigid))
        if np.linalg.matrix_rank(np.linalg.solve(scale, np.vstack(rows).T), 1e-8) < 6:
            raise SolverError.saying(
                "The supports of {case!r} meet too little of the built part to hold it. "
                "Give them a pad or a skin to act on.",
                case=self._problem.cases[case].name,
            )

    def weights(self, case: int, places: Floats) -> Floats:
        """The body force (n, 3) on a unit volume at each of the `places`."""
        return self._problem.unit_weights(case, places) * self._size**3 / self.force_unit

    def loads(self, case: int) -> list[Floats]:
        own = [cell.loads(case, self.weights(case, cell.centres)) for cell in self.cells]
        return self.balanced(case, own)

    def forces_near(self, places: Floats, forces: Floats) -> list[Floats]:
        """The loads that spread each force (k, 3) over the octant of a cell nearest its place."""
        spread = sum_by(cKDTree(self._centres).query(places)[1], forces, len(self._centres))
        own = np.split(spread, np.cumsum([len(cell.centres) for cell in self.cells]))
        return [
            cell.weights(each / cell.volumes[:, None])
            for cell, each in zip(self.cells, own, strict=False)
        ]

    def balanced(self, case: int, loads: list[Floats]) -> list[Floats]:
        """The loads with inertia relief, since moving them to the struts upsets their balance."""
        if not (free := self.free_motions[case]).size:
            return loads
        work = self._forces(loads) @ (self.rigid @ free).reshape(-1, len(free.T))
        acceleration = self._rigid_response(free, work)
        return [
            own - cell.weights(rigid_motions(cell.centres) @ acceleration)
            for cell, own in zip(self.cells, loads, strict=True)
        ]

    def _rigid_response(self, free: Floats, resultants: Floats) -> Floats:
        """The rigid-body motion (6,) whose momenta along the `free` motions are these."""
        motions = rigid_motions(self._centres)
        volumes = np.concatenate([cell.volumes for cell in self.cells])
        inertia = np.einsum("n,nij,nik->jk", volumes, motions, motions) + 1e-9 * np.eye(6)
        return free @ np.linalg.solve(free.T @ inertia @ free, resultants)

    def _forces(self, loads: list[Floats]) -> Floats:
        forces = np.zeros(3 * len(self.rigid))
        for cell, own in zip(self.cells, loads, strict=True):
            forces[unknowns(cell.port_nodes)] += cell.forces @ own
        return forces

    def solve(self, case: int, progress: Progress, loads: list[Floats] | None = None) -> Solution:
        """Solve a load case or, with its supports at rest, these other `loads`."""
        message = tr("Solving for {case!r}", case=self._problem.cases[case].name)
        stiffness = self.factored(case, ticker(progress, 0.0, message))
        multiples = self.loads(case) if loads is None else loads
        forces = self._forces(multiples)
        for nodes, rows, distances, penalty, _ in self._constraints[case] if loads is None else []:
            forces[unknowns(nodes)] += penalty * distances @ rows
        found = Solution(stiffness.solve(forces), multiples)
        if not (free := self.free_motions[case]).size:
            return found
        momentum = sum(
            moves[: cell.centres.size] @ rigid_motions(cell.centres).reshape(-1, 6)
            for cell, moves in zip(self.cells, self.moves(found), strict=True)
        )
        drift = self._rigid_response(free, momentum @ free)
        return found._replace(ports=found.ports - (self.rigid @ drift).ravel())

    def values(self, solutions: Sequence[Solution], cell: int) -> tuple[Floats, Floats]:
        """A cell's port displacements and load multipliers (n, k), and translations (k, 3).

        The translations are subtracted, since they would swamp single precision.
        """
        nodes = self.cells[cell].port_nodes
        ports = np.column_stack([each.ports[unknowns(nodes)] for each in solutions])
        loads = np.column_stack([each.loads[cell] for each in solutions])
        shifted = ports - self.rigid[nodes, :, :3].reshape(-1, 3) @ ports[:3]
        return np.vstack([shifted, loads]), ports[:3].T

    def moves(self, solution: Solution) -> Iterator[Floats]:
        """The displacements that are work-conjugate to each cell's unit loads."""
        for cell, loads in zip(self.cells, solution.loads, strict=True):
            yield solution.ports[unknowns(cell.port_nodes)] @ cell.forces + cell.flexibility @ loads

    def compliance(self, solution: Solution) -> float:
        """F.u / 2, in N mm."""
        work = sum(map(np.dot, solution.loads, self.moves(solution)))
        return float(work) / 2 * self.energy_unit

    def stored(self, case: int, solution: Solution) -> float:
        """The strain energy, in N mm: the compliance, unless a support is moved."""
        work = sum(force @ each.distances for each, force in self._spring_forces(case, solution))
        return self.compliance(solution) + float(work) / 2 * self._size

    def reactions(self, case: int, solution: Solution) -> Floats:
        """The reaction force (supports, 3) of each support, in N."""
        forces = np.zeros((len(self._problem.cases[case].supports), 3))
        for each, force in self._spring_forces(case, solution):
            forces[each.support] += force @ each.rows @ self.rigid[each.nodes, :, :3].reshape(-1, 3)
        return forces

    def _spring_forces(self, case: int, u: Solution) -> Iterator[tuple[PenaltyConstraint, Floats]]:
        """Each constraint, and the forces in its springs in N."""
        for each in self._constraints[case]:
            moved = each.rows @ u.ports[unknowns(each.nodes)]
            yield each, self.force_unit * each.stiffness * (each.distances - moved)
