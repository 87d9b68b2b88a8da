from math import pi

import pytest
from job_files import CLEAN, MARKED
from parts import box

import lattice_workbench as lw
from lattice_workbench.cli import values
from lattice_workbench.cli.job_file import read_job
from lattice_workbench.document.reading import setup_of
from lattice_workbench.study.fingerprint import agree, fingerprint

pytestmark = pytest.mark.quick


def study_of(document, folder, data):
    (path := folder / "job.ini").write_bytes(data)
    analyses, settings = read_job(str(path), part := box(document, (10, 5, 5)))
    return lw.make_study(part, analyses, **settings)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n").upper().encode(),
        CLEAN.replace(".", ",").replace("0 0 ", "0; 0; ").encode(),
        f"version = 1\n{CLEAN}".encode(),
        f"ブラケット、第二案\n{CLEAN}".encode("cp932"),
        CLEAN.replace("0.35", "35%").replace("0 0 -120.5", "0 N, 0 N, -120.5 N").encode(),
        CLEAN.replace("0.35", "35 %").replace("0 0 -120.5", "(0 0kN -120.5N)").encode(),
        CLEAN.replace("2.5", f'{2.5 / 25.4}"').replace("PC", '"PC"').encode(),
        CLEAN.replace("Face2", "Face2, face 2").replace("cell_size", "[study]\ncell_size").encode(),
        f"{CLEAN}[study]\ncell_type = PC".encode(),
        f"Träger, zweiter Entwurf\n{CLEAN}".encode("cp1252"),
        CLEAN.replace("2.5", "0.25 cm # fine").replace("-120.5", "-0.1205 kN").encode(),
    ],
)
def test_a_job_file_reads_as_people_save_it(document, folder, data):
    clean, saved = (setup_of(study_of(document, folder, each)) for each in (CLEAN.encode(), data))
    assert agree(fingerprint(saved.definition), fingerprint(clean.definition))
    assert saved.definition.analyses[0].conditions[1].force == pytest.approx([0, 0, -120.5])


@pytest.mark.parametrize(
    "text",
    [
        MARKED,
        MARKED.upper().replace(".", ","),
        MARKED.replace("9.5 2.5 2.5", "(0.95; 0.25; 0.25) cm").replace("4.5", "0.45 cm"),
        MARKED.replace("within = cylinder", "on = Face2, Face3\nwithin = cylinder"),
    ],
    ids=["plain", "commas", "units", "faces"],
)
def test_a_box_or_a_cylinder_marks_where_a_section_acts(document, folder, text):
    pressed = text.lower().replace("[force]", "[pressure]").split("force =")[0] + "pressure = 2"
    result = lw.grade(study_of(document, folder, pressed.encode()), 0.3)
    assert result.loads[0] == pytest.approx([-2 * pi * 2.25**2, 0, 0], 0.005)
    assert result.reactions.sum(axis=0) == pytest.approx(-result.loads[0], abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("= box", "= ball", "a box or a cylinder, not 'ball'"),
        ("within = box", "", "needs a line `within"),
        ("to = -1.5 6 6", "", "needs a line `to"),
        ("-1.5 6 6", "0 6 6", "no thickness along x"),
        ("-1.5 6 6", "1e999 6 6", "finite number"),
        ("-1.5 6 6", "-1.5 6 6\ndiameter = 3", "cannot have 'diameter'"),
        ("diameter", "radius", "needs a line `diameter"),
        ("= 4.5", "= -4.5", "diameter must be at least"),
        ("11 2.5", "9.5 2.5", "no length"),
    ],
)
def test_a_faulty_marker_is_refused_with_the_cause(document, folder, old, new, words):
    with pytest.raises(lw.InputError, match=f"at line .*{words}"):
        study_of(document, folder, MARKED.replace(old, new).encode())


@pytest.mark.parametrize("word", ["first yield", "First-Yield", "FIRST_YIELD"])
def test_a_choice_is_spelled_as_freely_as_a_name(document, folder, word):
    text = CLEAN.replace("[study]", f"[study]\nstrength = {word}")
    assert study_of(document, folder, text.encode()).Strength == "first_yield"


@pytest.mark.parametrize(
    ("text", "units", "value"),
    [
        ("326 N/mm²", "MPa", 326),
        ("326 N/mm2", "MPa", 326),
        ("326 N·mm⁻²", "MPa", 326),
        ("70 kN / mm^2", "MPa", 70e3),
        ("326000 kg/(mm*s^2)", "MPa", 326),
        ("2 bar", "MPa", 0.2),
        ("2780 kg/m³", "kg/m^3", 2780),
        ("2,78 g/cm3", "kg/m^3", 2780),
        ("2.78 g/cc", "kg/m^3", 2780),
        ("2.78 kg/dm³", "kg/m^3", 2780),
        ("5 daN", "N", 50),
        ("400 µm", "mm", 0.4),
        ("0.04''", "mm", 1.016),
        ("0.04 inch", "mm", 1.016),
        ("0.5'", "mm", 152.4),
        ("30°", "deg", 30),
    ],
)
def test_units_are_read_as_people_write_them(text, units, value):
    assert values.number(values.unquoted(text), units) == pytest.approx(value)


@pytest.mark.parametrize("both", ["lift; brake", "Brake,lift", '"lift", "brake"'])
def test_a_section_may_list_its_cases(document, folder, both):
    text = CLEAN.replace("Face1", f"Face1\ncase = {both}") + "case = lift\n[gravity]\ncase = brake"
    study = study_of(document, folder, text.encode())
    assert {analysis.Label.lower() for analysis in study.Analyses} == {"lift", "brake"}
    assert len(lw.grade(study, 0.3).loads) == 2


def test_loads_go_to_the_cases_that_they_name(document, folder):
    text = f"{CLEAN}case = down\n[pressure]\non = Face3\npressure = 2 bar\ncase = side\n"
    result = lw.grade(study_of(document, folder, text.encode()), 0.3)
    assert result.loads.ravel() == pytest.approx([0, 0, -120.5, 0, 10, 0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("120.5", "1,200", "decimals or thousands"),
        ("0 0 -120.5", "0,0,-120,5", "three numbers"),
        ("2.5", "2.5 kg", "must be in mm"),
        ("2.5", "__import__('os')", "not a number"),
        ("cell_size", "cell_sise", "no setting 'cell_sise'"),
        ("Face2", "Face70", "no Face70"),
        ("[force]", "[moment]", "A section is"),
        ("on = Face1", "on = Face1\nON = Face3", "second time"),
        ("on = Face1", "on = Face1\nstiff = yes", "cannot have 'stiff'"),
        ("0 0 -120.5", "5 0 kN -1 kN", "units after each"),
        ("2.5", "2.5 mm^9/GPa^9", "must be in mm"),
        ("2.5", "30%", "must be in mm"),
        ("0.35", "0.1 pi", "no units"),
        ("[support]", "[study]\ncell_size = 5\n[support]", "cell_size a second time"),
        ("[study]", "version = 2\n[later]\n? ?", "newer Graded Lattice"),
        ("[study]", "version = one\n[study]", "must be 1"),
        ("Face2", "Face2\ncase = lift ; the main one", "may start a comment"),
        ("Face1", "Face1\ncase = a and b\n[gravity]\ncase = a, b", "comma between"),
        ("AlSi10Mg", "Cheese", "Unknown material"),
        pytest.param("[study]", "#" * 1_000_001, "1 MB", id="too large"),
    ],
)
def test_a_faulty_job_file_is_refused_with_the_cause(document, folder, old, new, words):
    with pytest.raises(lw.InputError, match=words):
        study_of(document, folder, CLEAN.replace(old, new).encode())
