"""CalculiX input decks and .dat results. Nodes count from 0 here and from 1 in the files."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..problem.material import Material
from ..runtime.processes import CCX, run

_COLUMNS = {"displacements": 4, "forces": 4, "stresses": 8}


class Term(NamedTuple):
    """A term of a multi-point constraint: `factor` times `node`'s displacement along `axis`."""

    node: int
    axis: int
    factor: float


def number(value: float) -> str:
    """A number in at most 20 characters, which is all that CalculiX reads of a field."""
    return f"{value:.12e}"


def node_cards(nodes: Floats, first: int = 0) -> list[str]:
    rows = (
        f"{k},{','.join(map(number, point))}" for k, point in enumerate(nodes.tolist(), first + 1)
    )
    return ["*NODE,NSET=NALL", *rows]


def element_cards(kind: str, elements: Ints) -> list[str]:
    rows = (
        f"{k},{','.join(map(str, nodes))}" for k, nodes in enumerate((elements + 1).tolist(), 1)
    )
    return [f"*ELEMENT,TYPE={kind},ELSET=EALL", *rows]


def node_set_cards(name: str, nodes: Iterable[int]) -> list[str]:
    return [f"*NSET,NSET={name}", *(str(node + 1) for node in nodes)]


def material_cards(material: Material, plastic: bool) -> list[str]:
    cards = ["*MATERIAL,NAME=PARENT", "*ELASTIC"]
    cards.append(f"{number(material.youngs_modulus)},{number(material.poisson_ratio)}")
    if material.density:
        cards += ["*DENSITY", number(1e-12 * material.density)]  # in t/mm^3
    if plastic:
        strength, far = material.yield_strength, 10.0
        hardened = strength + far * material.plastic_modulus
        cards += ["*PLASTIC", f"{number(strength)},0", f"{number(hardened)},{far}"]
    return [*cards, "*SOLID SECTION,ELSET=EALL,MATERIAL=PARENT"]


def constraint_cards(equations: Iterable[Sequence[Term]]) -> list[str]:
    """Constraints that make each sum of terms zero. Each needs a first term of its own."""
    held, tied = [], []
    for terms in equations:
        if len(terms) == 1:
            held.append(f"{terms[0].node + 1},{terms[0].axis + 1}")
            continue
        words = [f"{node + 1},{axis + 1},{number(factor)}" for node, axis, factor in terms]
        tied += [str(len(terms)), *(",".join(words[k : k + 3]) for k in range(0, len(words), 3))]
    return (["*BOUNDARY", *held] if held else []) + (["*EQUATION", *tied] if tied else [])


def solve(deck: Path, cards: Sequence[str], has_enough: Callable[[], object]) -> None:
    """Write the deck and run it, until it ends or `has_enough()`."""
    deck.write_text("\n".join(cards) + "\n")
    deck.with_suffix(".dat").unlink(missing_ok=True)
    run(CCX, ["-i", deck.stem], deck.with_suffix(".log"), "*ERROR", has_enough)


def printed_bytes(deck: Path) -> int:
    results = deck.with_suffix(".dat")
    return results.stat().st_size if results.exists() else 0


def printed(deck: Path, quantity: str) -> list[Floats]:
    """The tables of a quantity, such as "forces", that a run has printed so far."""
    return _tables(_results(deck), quantity)


def _tables(results: str, quantity: str) -> list[Floats]:
    tables = re.findall(rf"^ {quantity} .*\n\n((?: +\d+ .*\n)+)", results, re.MULTILINE)
    return [_table(text, _COLUMNS[quantity]) for text in tables]


def buckling_modes(deck: Path) -> tuple[Floats, list[Floats]]:
    """The buckling load factors, and the table of displacements of each mode."""
    found = re.search(r"FACTOR\s*\n((?: +\d+ .*\n)+)", results := _results(deck))
    if not found:
        raise SolverError.saying("ccx ended without a buckling load factor.")
    return _table(found[1], 2)[:, 1], _tables(results, "displacements")[1:]  # the first is static


def frequencies(deck: Path) -> Floats:
    found = re.search(r"CYCLES/TIME.*\s*\n((?: +\d+ .*\n)+)", _results(deck))
    if not found:
        raise SolverError.saying("ccx ended without a natural frequency.")
    return _table(found[1], 5)[:, 3]


def _results(deck: Path) -> str:
    return deck.with_suffix(".dat").read_text("latin-1") if printed_bytes(deck) else ""


def _table(text: str, columns: int) -> Floats:
    # Fortran drops the E from an exponent of three digits.
    lines = re.sub(r"(\d)([-+]\d{3})", r"\1E\2", text).splitlines()
    with suppress(ValueError):
        table = np.loadtxt(lines, ndmin=2)
        if table.shape[1] == columns and np.isfinite(table).all():
            return table
    raise SolverError.saying(
        "ccx printed results that are damaged, or not numbers. It may have diverged."
    )
