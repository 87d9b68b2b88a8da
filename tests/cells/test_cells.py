import itertools
import math

import numpy as np
import pytest
from marks import slow
from parts import assert_one_valid_solid

import lattice_workbench as lw


def sharp_density(kind, r):
    if kind == "BCC":
        return 4 * math.sqrt(3) * math.pi * r**2 - 16 * math.sqrt(6) * r**3
    return 3 * math.pi * r**2 - 8 * math.sqrt(2) * r**3


@pytest.mark.parametrize(("kind", "radius"), [("BCC", 0.043), ("BCC", 0.3), ("PC", 0.457)])
def test_a_sharp_cell_has_the_density_of_crossing_cylinders(kind, radius):
    cell = lw.Cell.from_parameters(kind, 5.0, radius)
    assert cell.relative_density == pytest.approx(sharp_density(kind, radius), 1e-6)
    assert lw.cell_shape(cell).Volume / 125 == pytest.approx(sharp_density(kind, radius), 1e-3)


@pytest.mark.parametrize(
    ("kind", "size", "radius", "n"),
    [
        ("BCC", 0.5, 0.043, 5),
        ("BCC", 100, 0.3, 5),
        ("BCC", 5, 0.15, 0.1),
        ("PC", 100, 0.064, 5),
        ("PC", 0.5, 0.457, 5),
        ("PC", 5, 0.2, 0.1),
    ],
)
def test_cells_are_valid_at_the_corners_of_the_range(kind, size, radius, n):
    cell = lw.Cell.from_parameters(kind, size, radius, n)
    solid = lw.cell_shape(cell)
    assert_one_valid_solid(solid)
    assert solid.Volume / size**3 == pytest.approx(cell.relative_density, 2e-3)
    assert cell.relative_density > sharp_density(kind, radius)
    assert tuple(solid.Solids[0].CenterOfMass) == pytest.approx([size / 2] * 3, 1e-3)


@pytest.mark.parametrize(
    ("kind", "radius", "n"), [("BCC", 0.10664, 0), ("BCC", 0.10265, 5), ("PC", 0.15586, 5)]
)
def test_a_cell_from_a_density_has_the_known_radius(kind, radius, n):
    cell = lw.Cell.from_density(kind, 2.0, 0.2, n)
    assert cell.relative_radius == pytest.approx(radius, 1e-3)
    assert cell.relative_density == pytest.approx(0.2)
    assert lw.Cell.from_density_and_fillet(kind, 2.0, 0.2, cell.fillet_radius).n == pytest.approx(n)


@pytest.mark.parametrize(("kind", "largest"), [("BCC", 0.53), ("PC", 1.499)])
def test_a_fillet_that_does_not_fit_is_refused_with_one_that_does(kind, largest):
    with pytest.raises(lw.FilletError, match=str(largest)) as refusal:
        lw.Cell(kind, 5.0, 1.0, 2.0)
    assert_one_valid_solid(lw.cell_shape(lw.Cell(kind, 5.0, 1.0, refusal.value.largest)))


@pytest.mark.parametrize(
    "arguments",
    [("HCP", 5, 1), ("PC", 0, 1), ("PC", math.nan, 1), ("PC", 5, -1), ("PC", 5, 3), ("PC", "5", 1)],
)
def test_impossible_cells_are_refused(arguments):
    with pytest.raises(lw.InputError):
        lw.Cell(*arguments)


def test_repeated_cells_make_one_solid():
    cell = lw.Cell("BCC", 5.0, 0.5, 0.4)
    solid = lw.cell_shape(cell, (3, 2, 1))
    assert_one_valid_solid(solid)
    assert solid.Volume == pytest.approx(6 * 125 * cell.relative_density, 1e-3)


@pytest.mark.parametrize(
    ("kind", "end"), [("octet", 0), ("FCC", -1), ("Kelvin", 0), ("Kelvin", -1)]
)
def test_cells_of_several_joints_are_valid_with_the_largest_fillet(kind, end):
    radius = 5 * lw.library(kind).radius_range[end]
    with pytest.raises(lw.FilletError) as refusal:
        lw.Cell(kind, 5.0, radius, 2.0)
    solid = lw.cell_shape(cell := lw.Cell(kind, 5.0, radius, refusal.value.largest))
    assert_one_valid_solid(solid)
    assert solid.Volume / 125 == pytest.approx(cell.relative_density, 1e-3)


def test_a_sharp_octet_has_the_density_of_its_crossing_cylinders():
    """The reference is a Monte Carlo count of the points within the radius of a strut's axis."""
    points = np.random.default_rng(0).random((200_000, 3))
    inside = np.zeros(len(points), dtype=bool)
    for x, y, z in itertools.permutations(points.T):
        for plane, sign in itertools.product((0, 0.5), (1, -1)):
            across, above = ((each + 0.5) % 1 - 0.5 for each in (x + sign * y + plane, z + plane))
            inside |= across**2 / 2 + above**2 < 0.12**2
    assert lw.Cell("octet", 1, 0.12).relative_density == pytest.approx(inside.mean(), 0.006)


def test_a_cell_of_a_given_density_and_fillet_has_struts_that_can_carry_it():
    cell = lw.Cell.from_density_and_fillet("octet", 5.0, 0.3, 0.3)
    assert (cell.relative_density, cell.fillet_radius) == pytest.approx((0.3, 0.3))


@pytest.mark.parametrize(("kind", "size"), [("PC", 0.5), slow("Kelvin", 5.0)])
def test_the_kernels_cell_is_ours(kind, size):
    cell = lw.Cell.from_density(kind, size, 0.2, 3)
    solid = lw.cell_shape(cell, fillets="kernel")
    assert_one_valid_solid(solid)
    assert solid.Volume / size**3 == pytest.approx(0.2, 2e-3)


@pytest.mark.slow
def test_a_cell_that_the_kernel_cannot_fillet_is_refused_and_its_object_unchanged(document):
    cell = lw.make_cell(document, cell_type="Kelvin", strut_radius=0.5, fillet_radius=1.08)
    with pytest.raises(lw.GeometryError, match=r'makeFillet cannot build this Kelvin.*"own"'):
        lw.configure_cell(cell, fillets="kernel")
    assert cell.Fillets == "own"
    with pytest.raises(lw.InputError, match="'own' or 'kernel'"):
        lw.cell_shape(lw.Cell("PC", 5, 1), fillets="OCC")
