"""Static, linear buckling and frequency analyses of a mesh, by CalculiX."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from pathlib import Path

import numpy as np
from scipy.linalg import qr

from ..arrays import Bools, Floats, Ints
from ..errors import SolverError
from ..problem.material import Material
from . import calculix
from .calculix import Term, number

_BUCKLING_LOAD = 1e-3
"""CalculiX passes over buckling factors below 1, so it is given this share of the loads."""
_MODES = 10  # several, since the lowest may be local to a sliver
_COUPLING, _ROUNDING, _NEGLIGIBLE = 1e-14, 1e-9, 1e-5  # see `_mass_constraints` and `_inertias`
_KINDS = {4: "C3D4", 8: "C3D8", 10: "C3D10"}
Equation = tuple[list[Term], float]
"""A multi-point constraint: a weighted sum of displacements, and its prescribed value."""


@dataclass
class Loading:
    forces: Floats
    """The nodal forces (n, 3), in N."""
    moves: Floats
    """The prescribed displacements (n, 3) in mm, with NaN where a node is free."""
    means: list[Equation] = field(default_factory=list)

    @classmethod
    def none(cls, nodes: int) -> "Loading":
        return cls(np.zeros((nodes, 3)), np.full((nodes, 3), np.nan))

    def at_rest(self) -> "Loading":
        """This loading with all prescribed displacements zero."""
        return Loading(self.forces, 0 * self.moves, [(terms, 0.0) for terms, _ in self.means])


@dataclass(frozen=True, eq=False)
class Statics:
    """A model of C3D4, C3D8 or C3D10 elements, and the path of the deck to solve it in."""

    nodes: Floats
    elements: Ints
    material: Material
    deck: Path
    tick: Callable[[], object]

    def solve(self, loading: Loading) -> tuple[Floats, Floats]:
        """The nodal displacements (n, 3), and the external forces (n, 3) with the reactions."""
        self.run(loading, ["*STATIC"], ["*NODE PRINT,NSET=NALL", "U,RF"])
        tables = [calculix.printed(self.deck, name) for name in ("displacements", "forces")]
        if not all(t and len(t[0]) >= len(self.nodes) for t in tables):
            raise SolverError.saying(
                "ccx ended without a result. Check the free memory and disk space."
            )
        return tables[0][0][: len(self.nodes), 1:], tables[1][0][: len(self.nodes), 1:]

    def buckling_modes(
        self, loading: Loading, volumes: Floats, speck: float
    ) -> list[tuple[float, Floats]]:
        """The lowest buckling load factors, ascending, each with its mode shape (n, 3).

        `volumes` are those of the nodes. A mode that moves less volume than `speck`, as that of a
        feather edge does, is left out. If all are such, the highest is given, which is safe.
        """
        output = ["*NODE PRINT,NSET=NALL", "U"]
        self.run(loading, ["*BUCKLE", f"{_MODES},1e-4"], output, [_BUCKLING_LOAD])
        factors, shapes = calculix.buckling_modes(self.deck)
        if [len(shape) >= len(self.nodes) for shape in shapes] != [True] * len(factors):
            raise SolverError.saying(
                "ccx ended without its buckling modes. Check the free disk space."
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
        """The `count` lowest natural frequencies in Hz, with the supports of a `loading`.

        Each point mass is in kg, with the nodal forces (3, n, 3) of a unit force on it.
        """
        first, sums = len(self.nodes) + len(loading.means), _inertias(masses, loading)
        cards = calculix.node_cards(np.zeros((len(sums) // 3, 3)), first)
        for k in range(1, len(sums) // 3 + 1):
            cards += [f"*ELEMENT,TYPE=MASS,ELSET=M{k}", f"{len(self.elements) + k},{first + k}"]
            cards += [f"*MASS,ELSET=M{k}", number(1e-3)]
        cards += calculix.constraint_cards(_mass_constraints(sums, loading, first))
        held = replace(loading.at_rest(), forces=0 * loading.forces)
        self.run(held, ["*FREQUENCY", str(count)], [], model=cards)
        return calculix.frequencies(self.deck)

    def run(
        self,
        loading: Loading,
        step: list[str],
        output: list[str],
        multiples: Sequence[float] = (1.0,),
        plastic: bool = False,
        model: Sequence[str] = (),
    ) -> None:
        """Run a deck with one `step` for each of the `multiples` of the loading."""
        count, means = len(self.nodes), loading.means
        # Each constraint is tied to one more node, whose displacement is prescribed.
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
    """The point masses' matrix as R' R, where R (3 k, 3 n) moves k nodes of 1 kg each."""
    roots = [np.sqrt(mass) * pushes * np.isnan(loading.moves) for mass, pushes in masses]
    _, sizes, sums = np.linalg.svd(np.reshape(roots, (3 * len(roots), loading.moves.size)), False)
    kept = sizes > _NEGLIGIBLE * sizes.max(initial=0)
    sums = (sizes[:, None] * np.where(np.abs(sums) > _ROUNDING, sums, 0))[kept]
    # CalculiX fails if a mass is held, so the axes that are left over get next to none of it.
    spare = np.zeros((-len(sums) % 3, loading.moves.size))
    unused = np.flatnonzero(_unconstrained(loading) & ~sums.any(axis=0))
    spare[np.arange(len(spare)), unused[: len(spare)]] = _NEGLIGIBLE * sizes.max(initial=0)
    return np.vstack([sums, spare])


def _unconstrained(loading: Loading) -> Bools:
    """A mask (3 n,) of the degrees of freedom that are in no support or constraint."""
    is_free = np.isnan(loading.moves)
    for terms, _ in loading.means:
        is_free[[term.node for term in terms]] = False
    return is_free.ravel()


def _mass_constraints(sums: Floats, loading: Loading, first: int) -> Iterator[list[Term]]:
    """The constraints that tie the mass nodes to the mesh, each solved for a mesh unknown.

    Each has a tiny term in every mass node's displacement, since CalculiX allocates entries of the
    mass matrix only where the stiffness has some.
    """
    if not len(sums):
        return
    rows = np.hstack([sums, -np.eye(len(sums))])
    pivots = qr(sums * _unconstrained(loading), mode="r", pivoting=True)[1][: len(rows)]
    numbers = np.append(np.arange(sums.shape[1]), 3 * first + np.arange(len(rows)))
    for pivot, row in zip(pivots, np.linalg.solve(rows[:, pivots], rows), strict=True):
        row[-len(rows) :] += _COUPLING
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
