import csv
import json
from dataclasses import astuple, replace

import numpy as np
import pytest
from programs import DATA

import lattice_workbench as lw
from lattice_workbench.cells.beams import solved_frame
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cells.columns import buckling_force, columns
from lattice_workbench.cells.library import shipped_path
from lattice_workbench.files.cell_chart import hashin_shtrikman

pytestmark = pytest.mark.quick

AL, SOLID = lw.AL_2024_T3, lw.Properties.of_solid(lw.AL_2024_T3)
KINDS = ["BCC", "PC"]
REFERENCE = list(csv.DictReader((DATA / "stiffness.csv").read_text().split()))
"""Moduli from a separate model: makeFillet, one octant, and quadratic tetrahedra of R / 3."""
FIGURE_7 = {
    ("BCC", "c11"): (-1543, 1146, -270, 32.69, -1.602, 0.03023),
    ("BCC", "c44"): (-585.2, 402.3, -91.93, 18.07, -0.6598, 0.01312),
    ("PC", "c11"): (-132.3, 149.6, -57.44, 13.05, -0.8866, 0.02611),
    ("PC", "c44"): (-230.7, 220.8, -60.52, 8.454, -0.5608, 0.01394),
}
"""The paper's polynomials in R, at n = 0."""


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(list(row.values())[:3]))
def test_the_library_agrees_with_the_reference(row):
    found = lw.library(row["cell"]).properties(float(row["relative_radius"]), float(row["n"]), AL)
    assert found.relative_density == pytest.approx(float(row["density"]), 0.005)
    for name in ("c11", "c12", "c44"):
        assert getattr(found, name) / getattr(SOLID, name) == pytest.approx(float(row[name]), 0.02)


@pytest.mark.parametrize(("kind", "name"), FIGURE_7)
def test_the_library_agrees_with_figure_7(kind, name):
    """The paper's linear tetrahedra are 4 to 5 % too stiff, so ours lie below."""
    for radius in {"BCC": (0.107, 0.15, 0.213, 0.3), "PC": (0.245, 0.35, 0.457)}[kind]:
        ours = getattr(lw.library(kind).properties(radius, 0), name) / getattr(SOLID, name)
        assert ours / np.polyval(FIGURE_7[kind, name], radius) == pytest.approx(0.975, abs=0.03)


@pytest.mark.parametrize(
    ("kind", "n", "expected"),
    [
        ("BCC", 0, (0.00991, 0.0802, 0.0157)),
        ("BCC", 5, (0.01556, 0.0840, 0.0219)),
        ("PC", 0, (0.0911, 0.01380, 0.0827)),
        ("PC", 5, (0.0957, 0.01937, 0.0773)),
    ],
)
def test_moduli_and_yield_at_a_fifth_of_the_density(kind, n, expected):
    """The figures are the separate model's. Sharp BCC's yield needed a finer mesh at creases."""
    found = lw.library(kind).properties(lw.Cell.from_density(kind, 1, 0.2, n).relative_radius, n)
    assert found.youngs_modulus / AL.youngs_modulus == pytest.approx(expected[0], 0.02)
    assert found.shear_modulus / AL.shear_modulus == pytest.approx(expected[1], 0.02)
    assert found.yield_uniaxial / AL.yield_strength == pytest.approx(expected[2], 0.05)


@pytest.mark.parametrize("kind", CELL_TYPES)
@pytest.mark.parametrize("name", ["Al 2024-T3", "PA12"])
def test_the_model_is_positive_bounded_and_has_the_right_slopes(kind, name):
    library, material = lw.library(kind), lw.TYPICAL_MATERIALS[name]
    random, step = np.random.default_rng(1), 1e-6
    radius, n = random.uniform(*library.radius_range, 500), random.uniform(0, 5, 500)
    values, by_radius, by_n = library.curves(radius, n, material)
    assert len(library.samples.rows) >= 60
    assert (values > 0).all()
    assert (values[:, 1:4] < values[:, :1] * material.cubic_moduli).all()  # Voigt's bound
    assert values[:, 0] == pytest.approx(
        library.kind.density(radius, library.kind.fillet(radius, n)), 0.005
    )
    for slopes, moved in ((by_radius, (radius * np.exp(step), n)), (by_n, (radius, n + step))):
        change = np.log(library.curves(*moved, material).values / values) / step
        assert slopes == pytest.approx(change, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_the_papers_polynomials_fit_the_samples(kind):
    library = lw.library(kind)
    fits = library.polynomial_fits()
    assert len(fits) == 7
    assert min(fit.r_squared for fit in fits.values()) > 0.99
    assert fits["c11"](0.25, 2) == pytest.approx(library.properties(0.25, 2).c11 / SOLID.c11, 0.06)
    assert "R-squared" in str(fits["c11"])


def test_properties_scale_with_the_material():
    double = replace(AL, youngs_modulus=140e3, yield_strength=652, tangent_modulus=None)
    one, two = (astuple(lw.library("BCC").properties(0.1, 4, m)) for m in (AL, double))
    assert two == pytest.approx([one[0], *np.multiply(2, one[1:])])
    assert not lw.library("BCC").warnings(double)


def test_only_unusual_materials_are_doubted():
    library = lw.library("octet")
    assert not [each for each in lw.TYPICAL_MATERIALS.values() if library.warnings(each)]
    rubber = lw.Material(30, 0.48, 8, tangent_modulus=0)
    assert [said.split()[2] for said in library.warnings(rubber)] == ["was", "yields", "hardens"]


def test_a_library_of_the_first_format_gives_what_it_stored():
    path = DATA / "format_1.json"
    library, stored = lw.library(path), json.loads(path.read_text())
    for radius, n, *values in stored["samples"]:
        assert astuple(library.properties(radius, n)) == pytest.approx(values, 1e-9)
    assert json.loads(library.samples.to_text()) == stored | {"version": 2}
    own, nylon = library.samples.material, lw.TYPICAL_MATERIALS["PA12"]
    scaled = values[-1] * nylon.yield_strength / own.yield_strength
    assert library.properties(radius, n, nylon).yield_hydrostatic == pytest.approx(scaled)
    assert len(library.warnings(nylon)) == 2


SLENDER = {
    "PC": (3 * np.pi, (1 / 3, 1), (1 / (6 * np.pi), 2)),
    "BCC": (4 * 3**0.5 * np.pi, (0.0919, 2), (1 / 9, 1)),
    "octet": (12 * 2**0.5 * np.pi, (1 / 9, 1), (1 / 12, 1)),
    "FCC": (6 * 2**0.5 * np.pi, (1 / 9, 1), (1 / 12, 1)),
    "Kelvin": (6 * 2**0.5 * np.pi, (0.600, 2), (0.197, 2)),
}
"""Beam theory gives the density over (R/L)^2, and E and G as power laws of the density."""


@pytest.mark.parametrize("kind", SLENDER)
def test_thin_struts_tend_to_beam_theory(kind):
    (crowding, *limits), library = SLENDER[kind], lw.library(kind)
    frame = solved_frame(library.kind, 1e-3).strains
    radii = np.array(library.kind.sample_radii[:4])
    thin = [library.properties(radius, 0) for radius in radii]
    assert np.polyfit(radii, [p.relative_density for p in thin] / radii**2, 1)[1] == pytest.approx(
        crowding, 1e-3
    )
    for name, axis, (factor, power) in zip(("youngs_modulus", "c44"), (0, 3), limits, strict=True):
        assert 1 / frame[axis, axis] == pytest.approx(factor * (crowding * 1e-6) ** power, 3e-3)
        theory = AL.youngs_modulus * factor * (crowding * radii**2) ** power
        ratios = np.log([getattr(each, name) for each in thin] / theory)
        assert np.exp(np.polyfit(radii, ratios, 2)[-1]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("density", "expected"), [(0.2, (0.0365, 0.0642, 0.324)), (0.5, (0.183, 0.255, 0.290))]
)
def test_the_octet_has_its_published_stiffness(density, expected):
    """The fits of Watts and others (2019), in LLNL's MultiscaleTopOpt."""
    found = lw.library("octet").properties(
        lw.Cell.from_density("octet", 1, density).relative_radius, 0
    )
    ours = (
        found.youngs_modulus / AL.youngs_modulus,
        found.c44 / AL.shear_modulus,
        found.poisson_ratio,
    )
    assert ours == pytest.approx(expected, 0.05)


@pytest.mark.parametrize("kind", CELL_TYPES)
def test_no_cell_passes_the_bound_of_hashin_and_shtrikman(kind):
    samples = lw.library(kind).samples.rows.values()
    density, bulk = np.transpose([(each.relative_density, each.bulk_modulus) for each in samples])
    assert (bulk < hashin_shtrikman(density, AL)[0]).all()
    assert hashin_shtrikman(np.ones(1), AL) == pytest.approx((AL.bulk_modulus, AL.shear_modulus))


def test_the_library_does_not_extrapolate():
    with pytest.raises(lw.InputError, match=r"at least 0\.043"):
        lw.library("BCC").properties(0.02, 1)


def test_strut_forces_are_in_equilibrium_with_the_stress():
    pc, bcc, octet = (columns(CELL_TYPES[kind]).forces for kind in ("PC", "BCC", "octet"))
    assert pc @ [1, 2, 3, 4, 5, 6] == pytest.approx([1, 2, 3], 1e-5)
    # Four struts, at 1 / sqrt(3) to its normal, cross each face of a BCC cell.
    assert bcc @ [1, 1, 1, 0, 0, 0] == pytest.approx([3**0.5 / 4] * 4)
    assert sorted(bcc @ [0, 0, 0, 1, 0, 0]) == pytest.approx(3**0.5 / 4 * np.array([-1, -1, 1, 1]))
    assert octet @ [1, 1, 1, 0, 0, 0] == pytest.approx([2**0.5 / 8] * 6)


def test_a_diagonal_buckles_whole_where_it_only_crosses_another():
    assert columns(CELL_TYPES["FCC"]).lengths == pytest.approx(2**0.5)
    assert columns(CELL_TYPES["octet"]).lengths == pytest.approx(2**-0.5)


def test_slender_struts_follow_euler_and_stocky_ones_johnson():
    radius = np.array([0.02, 0.2])
    force, area = buckling_force(lw.library("PC").kind, radius, AL)[0][:, 0], np.pi * radius**2
    assert force[0] == pytest.approx(np.pi**3 * 70e3 * 0.02**4 / 4)
    assert force[1] == pytest.approx(area[1] * (326 - (326 * 10 / (2 * np.pi)) ** 2 / 70e3))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"),
        lambda text: f"Our library\n{text.upper()}".encode(),
    ],
)
def test_a_library_file_reads_as_people_save_it(folder, save):
    (path := folder / "own.json").write_bytes(save(shipped_path("PC").read_text()))
    assert lw.library(path).samples.rows == lw.library("PC").samples.rows


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.update(version=99), "newer"),
        (lambda data: data.update(units="Pa"), "units"),
        (lambda data: data.pop("material"), "no entry 'material'"),
        (lambda data: data["samples"].pop(), "lacks 1 samples"),
        (lambda data: data["samples"].append(data["samples"][0]), "two samples"),
        (lambda data: data["samples"][0].insert(0, 0), "decimal points"),
        (lambda data: data["samples"][0].__setitem__(3, -1), "not positive"),
        (lambda data: data["samples"][0].__setitem__(3, float("nan")), "finite"),
        (lambda data: data["samples"][0].__setitem__(15, -1), "trends .* are impossible"),
        (lambda data: data["columns"].__setitem__(-1, "x"), "no entry 'term_11_at_0.1'"),
        (lambda data: data.update(struts=[[[0, 0, 0], [1, 0, 0]]]), "'PC' is taken"),
        (lambda data: data.update(made_with={"": " " * 11_000_000}), "10 MB"),
    ],
)
def test_a_faulty_library_file_is_refused_with_the_cause(folder, change, words):
    change(data := json.loads(shipped_path("PC").read_text()))
    (path := folder / "own.json").write_text(json.dumps(data))
    with pytest.raises(lw.InputError, match=words):
        lw.library(path)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:900], "breaks off at line"),
        (lambda text: "", "no { to begin"),
        (lambda text: text.replace("]\n  ]", "],\n  ]"), "comma comes before a closing"),
        (lambda text: text.replace("0.0002", "0,0002"), "At line 7.* decimal comma"),
        (lambda text: text.replace('"units"', "'units'"), "At line 5.* double quotes"),
        (lambda text: text.replace('"version": 2,', '"version": 2'), "At line 4.* ',' delimiter"),
    ],
)
def test_broken_json_is_refused_with_its_own_fault(folder, spoil, words):
    (path := folder / "library.json").write_text(spoil(lw.library("PC").samples.to_text()))
    with pytest.raises(lw.InputError, match=words) as refusal:
        lw.library(path)
    assert ("decimal" in str(refusal.value)) == ("decimal" in words)
