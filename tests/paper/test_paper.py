"""Small versions of the paper's studies."""

import pytest
from matplotlib.image import imread

import lattice_workbench as lw

CELL = lw.Cell.from_parameters("PC", 5.0, 0.245)


@pytest.mark.numerical
def test_every_kind_of_element_tends_to_the_same_stiffness():
    expected = lw.library("PC").properties(0.245, 0)
    points = lw.paper.mesh_sensitivity(CELL, elements_per_radius=(2, 8), elements=("C3D4", "C3D8"))
    points += lw.paper.mesh_sensitivity(CELL, elements_per_radius=(2,), elements=("C3D10",))
    coarse, fine, _, voxels, quadratic = (point.c44 / expected.c44 - 1 for point in points)
    assert 0 < fine < coarse / 2
    assert abs(voxels) < 0.1
    assert abs(quadratic) < 0.03
    assert points[-1].c11 == pytest.approx(expected.c11, 0.02)
    assert points[-1].c12 == pytest.approx(expected.c12, 0.04)


@pytest.mark.numerical
def test_more_cells_come_nearer_to_the_homogenized_energy():
    found = {
        (p.cells, p.test): abs(p.difference)
        for p in lw.paper.cell_size_sensitivity(
            lw.Cell.from_parameters("PC", 5.0, 0.283), counts=(1, 3)
        )
    }
    assert found[3, "shear"] < found[1, "shear"] / 2
    assert found[3, "compression"] < 0.02


@pytest.mark.parametrize(
    ("kind", "name", "gain", "within"),
    [
        ("BCC", "youngs_modulus", 0.55, 0.05),
        ("BCC", "shear_modulus", 0.039, 0.015),
        ("PC", "shear_modulus", 0.40, 0.05),
    ],
)
def test_fillets_stiffen_as_the_paper_says(kind, name, gain, within):
    assert lw.paper.fillet_effect(lw.library(kind))[name] == pytest.approx(gain, abs=within)


@pytest.mark.numerical
def test_a_sharp_joint_concentrates_more_stress(folder):
    sharp, filleted = (
        lw.paper.plot_stress_contours(
            lw.Cell.from_density("PC", 1, 0.2, n), folder / "cell.png", elements_per_radius=1.5
        )
        for n in (0, 5)
    )
    assert filleted["shear"] < sharp["shear"]
    assert filleted["uniaxial"] > 1 / 0.2


@pytest.mark.numerical
@pytest.mark.slow
def test_the_figures_are_drawn(folder):
    studies = lw.paper.beam_cases(cell_size=20.0, load=1000.0)
    assert list(studies) == ["BCC", "BCC-F", "PC", "PC-F"]
    assert sum(lw.paper.hill_shares(studies["PC"])) == pytest.approx(1)
    lw.paper.plot_beam_cases(studies, folder / "beams.png")
    lw.paper.plot_response_surfaces(lw.library("PC"), folder / "surfaces.png")
    for name in ("beams.png", "surfaces.png"):
        assert imread(folder / name).std() > 0.05
