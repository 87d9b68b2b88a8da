import math

import pytest
from parts import BOTTOM, TOP, box, cantilever, held

import lattice_workbench as lw


def test_the_solid_of_an_even_lattice_is_as_stiff_and_as_stressed_as_predicted(document, folder):
    part, analysis = box(document, (10, 10, 15)), lw.add_analysis(document)
    part.Label = analysis.Label = "Block\n*CLOAD\n1,1,1e9"
    lw.add_support(analysis, part, BOTTOM, axes="z")
    lw.add_pressure(analysis, part, TOP, pressure=10)
    study = lw.make_study(part, analysis, "PC", 5.0)
    result = lw.grade(study, 0.2)
    said = []
    check = lw.verify(study, lambda done, message: said.append(message), keep=folder)
    assert "nodes" in said[0]
    assert check.whole
    assert check.predicted_compliance == pytest.approx(result.compliance)
    assert check.compliance == pytest.approx(result.compliance, 0.03)
    assert check.max_hill == pytest.approx(result.max_hill, 0.03)
    assert 0.5 < lw.estimate_verification(study).nodes / check.nodes < 2
    assert "1,1,1e9" not in (folder / "solid.inp").read_text()
    lw.export(study, folder / "report.html")
    assert "CalculiX on the solid" in (folder / "report.html").read_text()


def test_a_column_of_single_cells_buckles_as_euler_says(document):
    part = box(document, (5, 5, 30))
    analysis = held(part, BOTTOM)
    lw.add_force(analysis, part, TOP, force=(0, 0, -100))
    study = lw.make_study(part, analysis, "PC", 5.0)
    radius = lw.grade(study, 0.04, 0).strut_radius[0]
    check = lw.verify(study, buckling=True, elements_per_radius=1.3)
    euler = math.pi**3 * 70e3 * radius**4 / 4 / (2 * 30) ** 2
    assert euler < 100 * check.buckling_load_factor < 1.15 * euler  # the joints stiffen it
    assert "buckles at" in " ".join(check.warnings)


def test_a_large_part_is_verified_in_a_submodel(document):
    study = cantilever(document, (60, 20, 20), 300, cell_type="PC")
    lw.grade(study, 0.3)
    check = lw.verify(study, max_nodes=10_000)
    assert not check.whole
    assert check.cells <= 27
    assert math.isnan(check.compliance)
    assert check.max_hill == pytest.approx(check.predicted_max_hill, 0.2)
