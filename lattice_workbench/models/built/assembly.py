"""The cells of the built part, tied to each other and to the supports, and solved.

Lengths are in cells and Young's modulus is 1, so that forces are in N / (E L^2).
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
from ...problem.load_case import Support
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
from .substructure import TIE, PatchLoad, Substructure

_NARROW = 0.3
"""A section that is wider may be of a wall, which needs quadratic ties: it twists as it buckles."""
_SUPPORT_PENALTY = 10 * TIE


class PenaltyConstraint(NamedTuple):
    """Springs that bring sums of the displacements of some nodes to their `distances` (k,)."""

    nodes: Ints
    rows: Floats
    """(k, 3 n): the factors of each sum."""
    distances: Floats
    stiffness: float
    support: int = 0
    """Which of its load case's it is a part of."""


class Solution(NamedTuple):
    ports: Floats
    """The displacements of their nodes."""
    loads: list[Floats]
    """For each cell, the multiples of its loads."""


class Assembly:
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
        """For each load case, the rigid motions (6, k) that nothing stops."""
        self._size = problem.space.cell_size
        self.force_unit = problem.material.youngs_modulus * self._size**2
        self.energy_unit = self.force_unit * self._size
        self._ports: dict[int, list[Port]] = defaultdict(list)
        self._rigid: list[Floats] = []
        self._places: list[Floats] = []
        self._areas: list[float] = []
        self.necks: list[Neck] = []
        self._held: dict[bytes, list[list[Port]]] = {}
        pushes = steadily(announced(tr("Tying the cells together"), self._tie), progress)
        elastic = problem.material.poisson_ratio, resolution.tuning.unfitted_stiffness
        self.cells = [
            Substructure(voxels.cells[k], ports, pushes[k], *elastic)
            for k, ports in sorted(self._ports.items())
        ]
        self.rigid = np.array(self._rigid)
        """(nodes, 3, 6): how the nodes of the ports follow the rigid motions."""
        self._condense(Footprint(len(self.cells), resolution), progress)
        self._factored: tuple[bytes, Dissection] | None = None

    def _tie(self) -> dict[int, list[PatchLoad]]:
        """Make the ports and the holds, and find the pushes on each cell."""
        for lower, upper, section in self._voxels.sections:
            self._add_section(lower, upper, section)
        self._holds = [
            [
                hold._replace(support=k)
                for k, support in enumerate(case.supports)
                for hold in self._holds_of(support)
            ]
            for case in self._problem.cases
        ]
        return self._pushes()

    def _add_section(self, lower: int, upper: int, section: Section) -> None:
        if len(section.below) == 1:
            (patch,) = section.below
            degree = 1 if np.ptp(patch.points, axis=0).max() < _NARROW else 2
            ports = [self._port(lower, patch, degree)]
        else:
            whole = self._port(
                lower, Patch(*map(np.concatenate, zip(*section.below, strict=True))), 2
            )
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
        """New nodes like these, which a neck joins to them."""
        beyond, first = len(self._rigid) + np.arange(len(nodes)), nodes[0]
        self.necks.append(
            Neck(nodes, beyond, self._areas[first], section.axis, self._places[first])
        )
        self._rigid += self._rigid[first:]
        self._places += self._places[first:]
        self._areas += self._areas[first:]
        return beyond

    def _add_port(self, cell: int, patch: Patch, degree: int) -> Port:
        self._ports[cell].append(port := self._port(cell, patch, degree))
        return port

    def _port(self, cell: int, patch: Patch, degree: int) -> Port:
        """With new nodes."""
        functions = polynomials(patch, degree)
        nodes = len(self._rigid) + np.arange(functions.shape[1])
        corner = self._voxels.cells[cell].cell
        motions = rigid_motions(patch.points + corner)
        self._rigid.extend(np.tensordot(means(patch, functions), motions, 1))
        self._places += [corner] * len(nodes)
        self._areas += [patch.areas.sum()] + [0.0] * (len(nodes) - 1)
        return Port(patch, functions, nodes, np.eye(len(nodes)))

    def _holds_of(self, support: Support) -> Iterator[PenaltyConstraint]:
        for region in support.regions:
            if (key := region.tobytes()) not in self._held:
                self._held[key] = list(self._held_ports(support.name, region))
            for ports in self._held[key]:
                area = sum(port.patch.areas.sum() for port in ports)
                rows = np.hstack([self._held_moments(port, support) / area for port in ports])
                distances = np.zeros(len(rows))
                distances[: len(support.distances)] = support.distances / self._size
                nodes = np.concatenate([port.nodes for port in ports])
                yield PenaltyConstraint(nodes, rows, distances, _SUPPORT_PENALTY * area)

    def _held_ports(self, name: str, region: Region) -> Iterator[list[Port]]:
        """Those that are held together: one patch of a face, or all around a line or a point."""
        boundary = self._boundary
        if len(carriers := boundary.carriers[boundary.contact.lying_in(region)].ravel()):
            for cell, patch, _ in boundary.patches(carriers, boundary.areas[carriers]):
                yield [self._add_port(cell, patch, 2)]
            return
        for carriers, weights in boundary.contact.means(name, region):
            patches = boundary.patches(carriers, weights / weights.sum())
            yield [self._add_port(cell, patch, 0) for cell, patch, _ in patches]

    def _held_moments(self, port: Port, support: Support) -> Floats:
        """From its nodes to the integral of each function times each held displacement."""
        patch, functions = port.patch, port.functions
        along = support.directions_at(patch.points + self._places[port.nodes[0]])
        weighted = functions.T * patch.areas
        moments = np.array([[weighted * own @ functions for own in each] for each in along.T])
        moments = moments.transpose(2, 1, 3, 0)
        return moments.reshape(-1, 3 * len(port.nodes))

    def _pushes(self) -> dict[int, list[PatchLoad]]:
        boundary, problem, pushes = self._boundary, self._problem, defaultdict(list)
        loads: dict[Hashable, Sequence[Load]] = {k: c.loads for k, c in enumerate(problem.cases)}
        for case in problem.vibrating_cases:
            for number, mass in enumerate(problem.cases[case].masses):
                for axis, force in enumerate(self.force_unit * np.eye(3)):
                    loads[case, number, axis] = [mass.pushed(force)]
        for key, own in loads.items():
            forces = boundary.contact.forces(own, self._size) / self.force_unit
            carriers = np.flatnonzero(forces.any(axis=1))
            for cell, patch, which in boundary.patches(carriers, boundary.areas[carriers]):
                pushes[cell].append(PatchLoad(patch, forces[carriers[which]], key))
        return pushes

    def _condense(self, footprint: Footprint, progress: Progress) -> None:
        spare = 1e9 * footprint.spare()
        kept, message = 0, tr("Condensing {count:,} cells", count=len(self.cells))
        for cell in in_threads(Substructure.condense, self.cells, progress, message):
            if (kept := kept + cell.size) > spare:
                cell.forget()

    def factored(self, case: int, tick: Callable[[], object]) -> Dissection:
        """The stiffness with a case's supports. Cases in a row that hold alike share it."""
        holds = self._holds[case] + self._pins(case)
        key = b"".join(hold.nodes.tobytes() + hold.rows.tobytes() for hold in holds)
        if not self._factored or self._factored[0] != key:
            self._require_held(holds, case)
            self._factored = None
            elements = [Element.of(c.port_nodes, c.stiffness, c.pieces.cell) for c in self.cells]
            elements += [neck.element() for neck in self.necks]
            for hold in holds:
                matrix = hold.stiffness * hold.rows.T @ hold.rows
                elements.append(Element.of(hold.nodes, matrix, self._places[hold.nodes[0]]))
            self._factored = key, Dissection(elements, len(self.rigid), tick)
        return self._factored[1]

    def _pins(self, case: int) -> list[PenaltyConstraint]:
        """One for each free motion. They bear no force."""
        if not (free := self.free_motions[case]).size:
            return []
        motions = (self.rigid @ free * np.sqrt(self._areas)[:, None, None]).reshape(-1, len(free.T))
        chosen = qr(motions.T, mode="r", pivoting=True)[1][: len(free.T)]
        return [
            PenaltyConstraint(np.array([k // 3]), np.eye(3)[[k % 3]], np.zeros(1), 1.0)
            for k in chosen
        ]

    def _require_held(self, holds: Sequence[PenaltyConstraint], case: int) -> None:
        rows = [hold.rows @ self.rigid[hold.nodes].reshape(-1, 6) for hold in holds]
        scale = np.linalg.cholesky(np.einsum("nij,nik->jk", self.rigid, self.rigid))
        if np.linalg.matrix_rank(np.linalg.solve(scale, np.vstack(rows).T), 1e-8) < 6:
            raise SolverError(
                tr(
                    "The supports of {case!r} meet too little of the built part to hold it. "
                    "Give them a pad or a skin to act on.",
                    case=self._problem.cases[case].name,
                )
            )

    def weights(self, case: int, places: Floats) -> Floats:
        """Of a unit volume at each."""
        return self._problem.unit_weights(case, places) * self._size**3 / self.force_unit

    def loads(self, case: int) -> list[Floats]:
        own = [cell.loads(case, self.weights(case, cell.centres)) for cell in self.cells]
        return self.balanced(case, own)

    def forces_near(self, places: Floats, forces: Floats) -> list[Floats]:
        """The loads that spread each force (k, 3) over the octant of a cell nearest its place."""
        centres = np.vstack([cell.centres for cell in self.cells])
        spread = sum_by(cKDTree(centres).query(places)[1], forces, len(centres))
        own = np.split(spread, np.cumsum([len(cell.centres) for cell in self.cells]))
        return [
            cell.weights(each / cell.volumes[:, None])
            for cell, each in zip(self.cells, own, strict=False)
        ]

    def balanced(self, case: int, loads: list[Floats]) -> list[Floats]:
        """Moving loads to the struts upsets their balance a little. Inertia takes that up."""
        if not (free := self.free_motions[case]).size:
            return loads
        work = self._forces(loads) @ (self.rigid @ free).reshape(-1, len(free.T))
        lift = free @ np.linalg.solve(free.T @ self._inertia() @ free, work)
        return [
            own - cell.weights(rigid_motions(cell.centres) @ lift)
            for cell, own in zip(self.cells, loads, strict=True)
        ]

    def _inertia(self) -> Floats:
        motions = rigid_motions(np.vstack([cell.centres for cell in self.cells]))
        volumes = np.concatenate([cell.volumes for cell in self.cells])
        return np.einsum("n,nij,nik->jk", volumes, motions, motions) + 1e-9 * np.eye(6)

    def _forces(self, loads: list[Floats]) -> Floats:
        forces = np.zeros(3 * len(self.rigid))
        for cell, own in zip(self.cells, loads, strict=True):
            forces[unknowns(cell.port_nodes)] += cell.forces @ own
        return forces

    def solve(self, case: int, progress: Progress, loads: list[Floats] | None = None) -> Solution:
        """Under the case's own loads; or under these, with its supports at rest."""
        name = self._problem.cases[case].name
        stiffness = self.factored(
            case, ticker(progress, 0.0, tr("Solving for {case!r}", case=name))
        )
        multiples = self.loads(case) if loads is None else loads
        forces = self._forces(multiples)
        for hold in self._holds[case] if loads is None else []:
            forces[unknowns(hold.nodes)] += hold.stiffness * hold.distances @ hold.rows
        found = Solution(stiffness.solve(forces), multiples)
        if not (free := self.free_motions[case]).size:
            return found
        momentum = sum(
            np.einsum(
                "ni,nij->j", moves[: cell.centres.size].reshape(-1, 3), rigid_motions(cell.centres)
            )
            for cell, moves in zip(self.cells, self.moves(found), strict=True)
        )
        drift = free @ np.linalg.solve(free.T @ self._inertia() @ free, momentum @ free)
        return found._replace(ports=found.ports - (self.rigid @ drift).ravel())

    def values(self, solutions: Sequence[Solution], cell: int) -> tuple[Floats, Floats]:
        """Of its ports and loads (n, k), less shifts (k, 3) that would drown single precision."""
        nodes = self.cells[cell].port_nodes
        ports = np.column_stack([each.ports[unknowns(nodes)] for each in solutions])
        loads = np.column_stack([each.loads[cell] for each in solutions])
        shifted = ports - self.rigid[nodes, :, :3].reshape(-1, 3) @ ports[:3]
        return np.vstack([shifted, loads]), ports[:3].T

    def moves(self, solution: Solution) -> Iterator[Floats]:
        """For each cell, the work that each of its loads would do."""
        for cell, loads in zip(self.cells, solution.loads, strict=True):
            yield solution.ports[unknowns(cell.port_nodes)] @ cell.forces + cell.flexibility @ loads

    def compliance(self, solution: Solution) -> float:
        """F.u / 2, in N mm."""
        work = sum(map(np.dot, solution.loads, self.moves(solution)))
        return float(work) / 2 * self.energy_unit

    def stored(self, case: int, solution: Solution) -> float:
        """The strain energy, in N mm: the compliance, unless a support is moved."""
        work = sum(pull @ hold.distances for hold, pull in self._pulls(case, solution))
        return self.compliance(solution) + float(work) / 2 * self._size

    def reactions(self, case: int, solution: Solution) -> Floats:
        """(supports, 3): the force of each, in N."""
        forces = np.zeros((len(self._problem.cases[case].supports), 3))
        for hold, pull in self._pulls(case, solution):
            forces[hold.support] += pull @ hold.rows @ self.rigid[hold.nodes, :, :3].reshape(-1, 3)
        return forces

    def _pulls(self, case: int, solution: Solution) -> Iterator[tuple[PenaltyConstraint, Floats]]:
        """Each hold, and the forces of its springs in N."""
        for hold in self._holds[case]:
            moved = hold.rows @ solution.ports[unknowns(hold.nodes)]
            yield hold, self.force_unit * hold.stiffness * (hold.distances - moved)
