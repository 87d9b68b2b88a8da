"""Static analyses of a mesh under forces and prescribed displacements."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from pathlib import Path

import numpy as np
from scipy.linalg import qr

from ..arrays import Bools, Floats, Ints
from ..errors import SolverError
from ..problem.material import Material
from ..translation import tr
from . import calculix
from .calculix import Term, number

_BUCKLING_LOAD = 1e-3
"""CalculiX passes over buckling factors below 1, so it is given this share of the loads."""
_MODES = 10
_TRACE, _ROUNDING, _FAINT = 1e-14, 1e-9, 1e-5
_KINDS = {4: "C3D4", 8: "C3D8", 10: "C3D10"}
Equation = tuple[list[Term], float]
"""A sum of displacements, and the value that it must have."""


@dataclass
class Loading:
    forces: Floats
    """(n, 3)."""
    moves: Floats
    """(n, 3), with NaN where a node is free."""
    means: list[Equation] = field(default_factory=list)

    @classmethod
    def none(cls, nodes: int) -> "Loading":
        return cls(np.zeros((nodes, 3)), np.full((nodes, 3), np.nan))

    def at_rest(self) -> "Loading":
        """With the same supports, none of which moves."""
        return Loading(self.forces, 0 * self.moves, [(terms, 0.0) for terms, _ in self.means])


@dataclass(frozen=True, eq=False)
class Statics:
    """Linear tetrahedra, bricks or quadratic tetrahedra, with the file to solve them in."""

    nodes: Floats
    elements: Ints
    material: Material
    deck: Path
    tick: Callable[[], object]

    def solve(self, loading: Loading) -> tuple[Floats, Floats]:
        """The displacement of each node (n, 3), and the force on it from outside."""
        self._run(loading, ["*STATIC"], ["*NODE PRINT,NSET=NALL", "U,RF"])
        tables = [calculix.printed(self.deck, name) for name in ("displacements", "forces")]
        if not all(t and len(t[0]) >= len(self.nodes) for t in tables):
            raise SolverError(
                tr("ccx ended without a result. Check the free memory and disk space.")
            )
        return tables[0][0][: len(self.nodes), 1:], tables[1][0][: len(self.nodes), 1:]

    def buckling_modes(
        self, loading: Loading, volumes: Floats, speck: float
    ) -> list[tuple[float, Floats]]:
        """The lowest, rising: for each the multiple of the loads, and its shape (n, 3).

        Each node stands for some of the `volumes`. A mode that moves less than a `speck` of them,
        such as a feather edge, does not count. If all do, the highest is given, which is safe.
        """
        output = ["*NODE PRINT,NSET=NALL", "U"]
        self._run(loading, ["*BUCKLE", f"{_MODES},1e-4"], output, [_BUCKLING_LOAD])
        factors, shapes = calculix.buckling_modes(self.deck)
        if [len(shape) >= len(self.nodes) for shape in shapes] != [True] * len(factors):
            raise SolverError(
                tr("ccx ended without its buckling modes. Check the free disk space.")
            )

        def moved(shape: Floats) -> float:
            squares = (shape**2).sum(axis=1)
            return float(volumes @ squares / squares.max())

        moves = (shape[: len(self.nodes), 1:] for shape in shapes)
        found = zip((_BUCKLING_LOAD * factors).tolist(), moves, strict=True)
        modes = sorted((mode for mode in found if mode[0] > 0), key=itemgetter(0))
        return [mode for mode in modes if moved(mode[1]) > speck] or modes[-1:]

    def frequencies(
        self, loading: Loading, masses: Sequence[tuple[float, Floats]], count: int
    ) -> Floats:
        """The lowest, in Hz, with the supports of a `loading`.

        Each mass is in kg, with the forces (3, n, 3) by which a unit push on it comes to the mesh.
        """
        first, sums = len(self.nodes) + len(loading.means), _inertias(masses, loading)
        cards = calculix.node_cards(np.zeros((len(sums) // 3, 3)), first)
        for k in range(1, len(sums) // 3 + 1):
            cards += [f"*ELEMENT,TYPE=MASS,ELSET=M{k}", f"{len(self.elements) + k},{first + k}"]
            cards += [f"*MASS,ELSET=M{k}", number(1e-3)]
        cards += calculix.constraint_cards(_mass_ties(sums, loading, first))
        held = replace(loading.at_rest(), forces=0 * loading.forces)
        self._run(held, ["*FREQUENCY", str(count)], [], model=cards)
        return calculix.frequencies(self.deck)

    def run_plastic(self, loading: Loading, multiples: Sequence[float]) -> None:
        """Print the displacements of a plastic material, as the loads rise through `multiples`."""
        output = ["*NODE PRINT,NSET=NALL,FREQUENCY=1000", "U"]
        self._run(loading, ["*STATIC"], output, multiples, plastic=True)

    def _run(
        self,
        loading: Loading,
        step: list[str],
        output: list[str],
        multiples: Sequence[float] = (1.0,),
        plastic: bool = False,
        model: Sequence[str] = (),
    ) -> None:
        count, means = len(self.nodes), loading.means
        # Each mean is tied to one more node, whose displacement is prescribed.
        tied = [[*terms, Term(count + k, 0, -1)] for k, (terms, _) in enumerate(means)]
        moves = np.vstack([loading.moves, *([value, np.nan, np.nan] for _, value in means)])
        cards = [
            *calculix.node_cards(np.vstack([self.nodes, np.zeros((len(means), 3))])),
            *calculix.element_cards(_KINDS[self.elements.shape[1]], self.elements),
            *calculix.material_cards(self.material, plastic),
            *calculix.constraint_cards(tied),
            *model,
        ]
        for scale in multiples:
            loads = _load_cards(scale * moves, scale * loading.forces)
            cards += ["*STEP", *step, *loads, *output, "*END STEP"]
        calculix.solve(self.deck, cards, self.tick)


def _inertias(masses: Sequence[tuple[float, Floats]], loading: Loading) -> Floats:
    """Independent sums (3 k, 3 n) of displacements, which act the same if each moves a kg."""
    roots = [np.sqrt(mass) * pushes * np.isnan(loading.moves) for mass, pushes in masses]
    _, sizes, sums = np.linalg.svd(np.reshape(roots, (3 * len(roots), loading.moves.size)), False)
    kept = sizes > _FAINT * sizes.max(initial=0)
    sums = (sizes[:, None] * np.where(np.abs(sums) > _ROUNDING, sums, 0))[kept]
    # CalculiX fails if a mass is held, so the axes that are left over get next to none of it.
    spare = np.zeros((-len(sums) % 3, loading.moves.size))
    unused = np.flatnonzero(_untied(loading) & ~sums.any(axis=0))
    spare[np.arange(len(spare)), unused[: len(spare)]] = _FAINT * sizes.max(initial=0)
    return np.vstack([sums, spare])


def _untied(loading: Loading) -> Bools:
    """(3 n,): the displacements that no support has a part in."""
    is_free = np.isnan(loading.moves)
    for terms, _ in loading.means:
        is_free[[term.node for term in terms]] = False
    return is_free.ravel()


def _mass_ties(sums: Floats, loading: Loading, first: int) -> Iterator[list[Term]]:
    """Each is solved for a displacement of the mesh, and has a trace of every mass's.

    CalculiX makes room in its matrices for a mass only where stiffness joins all its axes.
    """
    if not len(sums):
        return
    rows = np.hstack([sums, -np.eye(len(sums))])
    pivots = qr(sums * _untied(loading), mode="r", pivoting=True)[1][: len(rows)]
    numbers = np.append(np.arange(sums.shape[1]), 3 * first + np.arange(len(rows)))
    for pivot, row in zip(pivots, np.linalg.solve(rows[:, pivots], rows), strict=True):
        row[-len(rows) :] += _TRACE
        others = np.setdiff1d(np.flatnonzero(row), pivots)
        yield [Term(*divmod(int(numbers[k]), 3), row[k]) for k in (pivot, *others)]


def _load_cards(moves: Floats, forces: Floats) -> Iterator[str]:
    yield "*BOUNDARY"
    for node, axis in np.argwhere(~np.isnan(moves)).tolist():
        yield f"{node + 1},{axis + 1},{axis + 1},{number(moves[node, axis])}"
    if forces.any():
        yield "*CLOAD"
    for node, axis in np.argwhere(forces).tolist():
        yield f"{node + 1},{axis + 1},{number(forces[node, axis])}"
