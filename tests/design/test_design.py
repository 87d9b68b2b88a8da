"""The design is one immutable value, which a document gives back as it was."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from shapes import loaded, rod

import lattice_workbench as lw


@pytest.fixture
def study(document):
    return loaded(document, rod(6, 17), (0, 0, -20), cell_type="BCC", stubs="remove")


def test_a_design_cannot_be_changed(study):
    design = lw.grade(study, 0.3).design
    with pytest.raises(FrozenInstanceError):
        design.lattice = None
    for array in design.lattice.radius, design.lattice.struts, design.regions.levels:
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0


def test_a_stored_design_has_the_joints_and_struts_that_were_found(study):
    found, stored = lw.optimize(study).design, lw.result_of(study).design
    assert 0 < found.lattice.kept_struts.sum() < len(found.lattice.struts)
    for name in "joints", "sorts", "struts", "kept_struts":
        assert np.array_equal(getattr(stored.lattice, name), getattr(found.lattice, name))
    assert stored.lattice.radius == pytest.approx(found.lattice.radius, 1e-14)
    assert stored.lattice.fillet == pytest.approx(found.lattice.fillet, 1e-14)
    assert stored.frame.matrix == pytest.approx(found.frame.matrix)
    assert stored.regions == found.regions
