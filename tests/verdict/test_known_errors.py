"""Regression tests on designs whose loads the grid is known to overrate.

The allowances were set on these, so they are no evidence of accuracy. test_held_out.py has that.
"""

import FreeCAD
import pytest
from programs import DATA

import lattice_workbench as lw

pytestmark = [pytest.mark.numerical, pytest.mark.slow]

DESIGNS = DATA / "overrated"


@pytest.mark.parametrize(
    ("design", "limit", "calculix"),
    [
        ("sharp_stub", "yield", 1.4285),
        ("generated_8", "yield", 0.9348),
        ("octet_post", "yield", 0.8891),
        ("fcc_bar", "buckling", 102.46),
        ("cylinder", "first_yield", 6.334),
        ("fork", "first_yield", 5.893),
    ],
)
def test_the_reported_load_is_under_the_true_one(design, limit, calculix):
    """Those of yield are from plastic runs."""
    study = FreeCAD.openDocument(str(DESIGNS / f"{design}.FCStd")).LatticeStudy
    check = lw.verify(study, buckling=limit == "buckling")
    assert 0.6 < getattr(check, f"{limit}_load_factor") / calculix <= 1
