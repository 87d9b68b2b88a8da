"""Nested dissection and static condensation, against dense linear algebra."""

import numpy as np
import pytest

from lattice_workbench.linalg.dissection import Dissection, Element, back_substitute, unknowns

pytestmark = pytest.mark.quick


def test_nested_dissection_solves_as_a_dense_solver_does():
    random, whole, elements = np.random.default_rng(0), np.zeros((90, 90)), []
    for k in range(28):
        nodes, root = (
            np.unique([k, k + 1, k + 2, random.integers(30)]),
            random.normal(size=(12, 12)),
        )
        matrix = (root @ root.T)[: 3 * len(nodes), : 3 * len(nodes)]
        whole[np.ix_(unknowns(nodes), unknowns(nodes))] += matrix
        elements.append(Element.of(nodes, matrix, np.array([k // 5, k % 5, 0])))
    forces = random.normal(size=90)
    assert Dissection(elements, 30).solve(forces) == pytest.approx(np.linalg.solve(whole, forces))

    condensed, follow = Dissection(elements, 24), np.linalg.solve(whole[:72, :72], whole[:72, 72:])
    assert condensed.schur_complement() == pytest.approx(whole[72:, 72:] - whole[72:, :72] @ follow)
    values = np.eye(90)[:, 72:]
    back_substitute(condensed.steps(), values)
    assert values[:72] == pytest.approx(-follow, abs=1e-5)
