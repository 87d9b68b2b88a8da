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
