"""The cells of the built part, tied to each other and to the supports, and solved.

Lengths are in cells and Young's modulus is 1, so that forces are in N / (E L^2).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr
from scipy.spatial import cKDTree

from ...analysis.boundary import rigid_motions
from ...analysis.dissection import Dissection, Element, unknowns
from ...analysis.load_case import Region, Support
from ...arrays import Floats, Ints, sum_by
from ...errors import SolverError
from ...optimization.response import Model
from ...progress import Progress, ticker
from ...runtime.threads import in_threads
from .lump import Lump, Outside
from .ports import Neck, Patch, Port, Section, means, polynomials
from .substructure import TIE, Push, Substructure

_NARROW = 0.3
"""A section that is wider may be of a wall, which needs quadratic ties: it twists as it buckles."""
_HOLD = 10 * TIE
MOST_KEPT_BYTES = 4.5e9
"""Of what the cells keep of their insides. The rest work it out again when it is wanted."""


class Hold(NamedTuple):
    """A spring that moves a weighted sum of nodes by `distances` (k,) along `directions` (k, 3)."""

    nodes: Ints
    weights: Floats
    directions: Floats
    distances: Floats
    stiffness: float


class Solution(NamedTuple):
    ports: Floats
    """The displacements of their nodes."""
    loads: list[Floats]
    """For each cell, the multiples of its loads."""


class Assembly:
    def __init__(self, lump: Lump, outside: Outside, model: Model, progress: Progress) -> None:
        self._lump, self._outside, self._model = lump, outside, model
        problem = model.problem
        self._size = problem.space.cell_size
        self.force_unit = problem.material.youngs_modulus * self._size**2
        self.energy_unit = self.force_unit * self._size
        self._ports: dict[int, list[Port]] = defaultdict(list)
        self._rigid: list[Floats] = []
        self._places: list[Floats] = []
        self._areas: list[float] = []
        self.necks: list[Neck] = []

        progress(0.0, "Tying the cells together")
        for lower, upper, section in lump.sections:
            self._add_section(lower, upper, section)
        self._held: dict[bytes, list[tuple[Ints, Floats, float]]] = {}
        self._holds = [
            [hold for support in case.supports for hold in self._holds_of(support)]
            for case in problem.cases
        ]
        pushes = self._pushes()
        self.cells = [
            Substructure(lump.cells[k], ports, pushes[k], problem)
            for k, ports in sorted(self._ports.items())
        ]
        self.rigid = np.array(self._rigid)
        """(nodes, 3, 6): how the nodes of the ports follow the rigid motions."""
        self._condense(progress)
        self._factored: tuple[bytes, Dissection] | None = None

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
        corner = self._lump.cells[cell].cell
        motions = rigid_motions(patch.points + corner)
        self._rigid.extend(np.tensordot(means(patch, functions), motions, 1))
        self._places += [corner] * len(nodes)
        self._areas += [patch.areas.sum()] + [0.0] * (len(nodes) - 1)
        return Port(patch, functions, nodes, np.eye(len(nodes)))

    def _holds_of(self, support: Support) -> Iterator[Hold]:
        for region in support.regions:
            if (key := region.tobytes()) not in self._held:
                self._held[key] = list(self._held_sums(support.name, region))
            for nodes, weights, area in self._held[key]:
                distances = support.distances / self._size * (self._areas[nodes[0]] > 0)
                yield Hold(nodes, weights, support.directions, distances, _HOLD * area)

    def _held_sums(self, name: str, region: Region) -> Iterator[tuple[Ints, Floats, float]]:
        """Nodes, their weights, and the area that they stand for."""
        outside = self._outside
        if len(carriers := outside.carriers[outside.contact.lying_in(region)].ravel()):
            for cell, patch, _ in outside.patches(carriers, outside.areas[carriers]):
                for node in self._add_port(cell, patch, 2).nodes:
                    yield np.array([node]), np.ones(1), patch.areas.sum()
            return
        for carriers, weights in outside.contact.means(name, region):
            patches = outside.patches(carriers, weights / weights.sum())
            ports = [self._add_port(cell, patch, 0) for cell, patch, _ in patches]
            shares = np.array([port.patch.areas.sum() for port in ports])
            yield np.concatenate([port.nodes for port in ports]), shares, 1.0

    def _pushes(self) -> dict[int, list[Push]]:
        outside, pushes = self._outside, defaultdict(list)
        for number, case in enumerate(self._model.problem.cases):
            forces = outside.contact.forces(case, self._size) / self.force_unit
            carriers = np.flatnonzero(forces.any(axis=1))
            for cell, patch, which in outside.patches(carriers, outside.areas[carriers]):
                pushes[cell].append(Push(patch, forces[carriers[which]], number))
        return pushes

    def _condense(self, progress: Progress) -> None:
        kept, message = 0, f"Condensing {len(self.cells):,} cells"
        for cell in in_threads(Substructure.condense, self.cells, progress, message):
            if (kept := kept + cell.size) > MOST_KEPT_BYTES:
                cell.forget()

    def free_motions(self, case: int) -> Floats:
        """(6, k): the rigid motions that nothing stops."""
        nodes = rigid_motions(self._model.grid.nodes.points).reshape(-1, 6)
        return np.linalg.lstsq(nodes, self._model.boundaries[case].free, rcond=None)[0]

    def factored(self, case: int, tick: Callable[[], object]) -> Dissection:
        """The stiffness with a case's supports. Cases in a row that hold alike share it."""
        holds = self._holds[case] + self._pins(case)
        key = b"".join(hold.nodes.tobytes() + hold.directions.tobytes() for hold in holds)
        if not self._factored or self._factored[0] != key:
            self._require_held(holds, case)
            self._factored = None
            elements = [Element.of(c.port_nodes, c.stiffness, c.pieces.cell) for c in self.cells]
            elements += [neck.element() for neck in self.necks]
            for hold in holds:
                rows = np.kron(hold.weights, hold.directions)
                place = self._places[hold.nodes[0]]
                elements.append(Element.of(hold.nodes, hold.stiffness * rows.T @ rows, place))
            self._factored = key, Dissection(elements, len(self.rigid), tick)
        return self._factored[1]

    def _pins(self, case: int) -> list[Hold]:
        """One for each free motion. They bear no force."""
        if not (free := self.free_motions(case)).size:
            return []
        motions = (self.rigid @ free * np.sqrt(self._areas)[:, None, None]).reshape(-1, len(free.T))
        chosen = qr(motions.T, mode="r", pivoting=True)[1][: len(free.T)]
        return [
            Hold(np.array([k // 3]), np.ones(1), np.eye(3)[[k % 3]], np.zeros(1), 1.0)
            for k in chosen
        ]

    def _require_held(self, holds: Sequence[Hold], case: int) -> None:
        rows = [h.directions @ np.tensordot(h.weights, self.rigid[h.nodes], 1) for h in holds]
        scale = np.linalg.cholesky(np.einsum("nij,nik->jk", self.rigid, self.rigid))
        if np.linalg.matrix_rank(np.linalg.solve(scale, np.vstack(rows).T), 1e-8) < 6:
            raise SolverError(
                f"The supports of {self._model.problem.cases[case].name!r} meet too little of the "
                "built part to hold it. Give them a pad or a skin to act on."
            )

    def weight(self, case: int) -> Floats:
        """Of a unit volume."""
        return self._model.unit_weights[case] * self._size**3 / self.force_unit

    def loads(self, case: int) -> list[Floats]:
        return self.balanced(case, [cell.loads(case, self.weight(case)) for cell in self.cells])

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
        if not (free := self.free_motions(case)).size:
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
        name = self._model.problem.cases[case].name
        stiffness = self.factored(case, ticker(progress, 0.0, f"Solving for {name!r}"))
        multiples = self.loads(case) if loads is None else loads
        forces = self._forces(multiples)
        for hold in self._holds[case] if loads is None else []:
            pull = hold.stiffness * hold.distances @ hold.directions
            forces[unknowns(hold.nodes)] += np.outer(hold.weights, pull).ravel()
        found = Solution(stiffness.solve(forces), multiples)
        if not (free := self.free_motions(case)).size:
            return found
        momentum = sum(
            np.einsum(
                "ni,nij->j", moves[: cell.centres.size].reshape(-1, 3), rigid_motions(cell.centres)
            )
            for cell, moves in zip(self.cells, self.moves(found), strict=True)
        )
        drift = free @ np.linalg.solve(free.T @ self._inertia() @ free, momentum @ free)
        return found._replace(ports=found.ports - (self.rigid @ drift).ravel())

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

    def reaction(self, case: int, solution: Solution) -> Floats:
        """The force of all supports, in N."""
        return np.sum([pull @ hold.directions for hold, pull in self._pulls(case, solution)], 0)

    def _pulls(self, case: int, solution: Solution) -> Iterator[tuple[Hold, Floats]]:
        """The holds on a patch's mean, and their forces along their directions in N."""
        for hold in self._holds[case]:
            if self._areas[hold.nodes[0]]:
                moved = hold.directions @ (hold.weights @ solution.ports.reshape(-1, 3)[hold.nodes])
                yield hold, self.force_unit * hold.stiffness * (hold.distances - moved)
