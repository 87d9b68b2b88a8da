from math import pi

import pytest
from parts import box

import lattice_workbench as lw
from lattice_workbench.cli.job_file import read_job
from lattice_workbench.document.reading import setup_of

CLEAN = """\
[study]
cell_type = PC
cell_size = 2.5
volume_fraction = 0.35

[material]
name = AlSi10Mg

[support]
on = Face1

[force]
on = Face2
force = 0 0 -120.5
"""
MARKED = CLEAN.replace("on = Face1", "within = box\nfrom = 0 -1 -1\nto = -1.5 6 6").replace(
    "on = Face2", "within = cylinder\nfrom = 9.5 2.5 2.5\nto = 11 2.5 2.5\ndiameter = 4.5"
)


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
        f"Träger, zweiter Entwurf\n{CLEAN}".encode("cp1252"),
        CLEAN.replace("2.5", "0.25 cm # fine").replace("-120.5", "-0.1205 kN").encode(),
    ],
)
def test_a_job_file_reads_as_people_save_it(document, folder, data):
    clean, saved = (setup_of(study_of(document, folder, each)) for each in (CLEAN.encode(), data))
    assert saved.fingerprint() == pytest.approx(clean.fingerprint())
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


def test_loads_go_to_the_cases_that_they_name(document, folder):
    text = f"{CLEAN}case = down\n[pressure]\non = Face3\npressure = 2 bar\ncase = side\n"
    result = lw.grade(study_of(document, folder, text.replace("2 bar", "200 kPa").encode()), 0.3)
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
        ("AlSi10Mg", "Cheese", "Unknown material"),
        pytest.param("[study]", "#" * 1_000_001, "1 MB", id="too large"),
    ],
)
def test_a_faulty_job_file_is_refused_with_the_cause(document, folder, old, new, words):
    with pytest.raises(lw.InputError, match=words):
        study_of(document, folder, CLEAN.replace(old, new).encode())
