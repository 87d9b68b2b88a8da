import pytest


def slow(*values):
    """One case of a parametrized test that `make test` leaves to `make test-all`."""
    return pytest.param(*values, marks=pytest.mark.slow)


def once(*values, slow=False):
    """One case of a sweep that is `numerical`: another case stands for it on the other FreeCAD."""
    return pytest.param(*values, marks=[pytest.mark.numerical, *[pytest.mark.slow] * slow])
