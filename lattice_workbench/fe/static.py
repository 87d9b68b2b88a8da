"""Static analyses of a mesh under forces and prescribed displacements."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..mechanics.material import Material
from . import calculix
from .calculix import Term, number

_BUCKLING_LOAD = 1e-3
"""CalculiX passes over buckling factors below 1, so it is given this share of the loads."""
_MODES = 10
_KINDS = {4: "C3D4", 8: "C3D8", 10: "C3D10"}


@dataclass
class Loading:
    forces: Floats
    """(n, 3)."""
    moves: Floats
    """(n, 3), with NaN where a node is free."""
    means: list[tuple[list[Term], float]] = field(default_factory=list)
    """Sums of displacements, each with the value that it must have."""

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
            raise SolverError("ccx ended without a result. Check the free memory and disk space.")
        return tables[0][0][: len(self.nodes), 1:], tables[1][0][: len(self.nodes), 1:]

    def buckling_load_factor(self, loading: Loading, volumes: Floats, speck: float) -> float:
        """The multiple of the loads at which the mesh buckles; infinite if none was found.

        Each node stands for some of the `volumes`. A mode that moves less than a `speck` of them,
        such as a feather edge, does not count. If all do, the highest is given, which is safe.
        """
        output = ["*NODE PRINT,NSET=NALL", "U"]
        self._run(loading, ["*BUCKLE", f"{_MODES},1e-4"], output, [_BUCKLING_LOAD])
        factors = calculix.buckling_factors(self.deck).tolist()
        shapes = calculix.printed(self.deck, "displacements")[1:]  # after the static ones
        if [len(shape) >= len(self.nodes) for shape in shapes] != [True] * len(factors):
            raise SolverError("ccx ended without its buckling modes. Check the free disk space.")
        squares = ((shape[: len(self.nodes), 1:] ** 2).sum(axis=1) for shape in shapes)
        moved = [volumes @ each / each.max() for each in squares]
        modes = [mode for mode in zip(factors, moved, strict=True) if mode[0] > 0]
        highest = max(modes)[0] if modes else np.inf
        return _BUCKLING_LOAD * min((f for f, size in modes if size > speck), default=highest)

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
        ]
        for scale in multiples:
            loads = _load_cards(scale * moves, scale * loading.forces)
            cards += ["*STEP", *step, *loads, *output, "*END STEP"]
        calculix.solve(self.deck, cards, self.tick)


def _load_cards(moves: Floats, forces: Floats) -> Iterator[str]:
    yield "*BOUNDARY"
    for node, axis in np.argwhere(~np.isnan(moves)).tolist():
        yield f"{node + 1},{axis + 1},{axis + 1},{number(moves[node, axis])}"
    if forces.any():
        yield "*CLOAD"
    for node, axis in np.argwhere(forces).tolist():
        yield f"{node + 1},{axis + 1},{number(forces[node, axis])}"
