import Part
import pytest
from parts import graded

import lattice_workbench as lw

pytestmark = pytest.mark.quick

CLEAN = "x,y,z,density\n0,0,0,0.15\n40.5,0,0,0.555\n"


def densities(document, grading):
    result = lw.result_of(graded(document, Part.makeBox(40, 5, 5), grading, cell_type="PC"))
    assert not result.feasible  # nothing was checked
    assert "hardly grade" not in " ".join(result.warnings)
    return result.relative_density


def test_a_function_grades_the_lattice(document):
    found = densities(document, lambda x, y, z: 0.15 + x / 100)
    assert found[1:-1] == pytest.approx([0.225 + 0.05 * k for k in range(6)], 1e-3)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        f"{CLEAN}# 20,0,0,0.9".encode(),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n").upper().encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        f"Dichte für Träger\n,,,\n{CLEAN}".encode("cp1252"),
        f"ブラケットの密度、第二案\n{CLEAN}".encode("cp932"),
        "x,y,z,density,場所\n0,0,0,0.15,根元\n40.5,0,0,0.555,先端\n".encode("cp932"),
        CLEAN.split("\n", 1)[1].encode(),
        b"Density,Z (mm),Y (mm),X (mm),note\n0.15,0,0,0,root\n0.555,0,0,40.5,tip\n",
    ],
)
def test_points_read_as_people_save_them(document, folder, data):
    (path := folder / "points.csv").write_bytes(data)
    assert densities(document, path) == pytest.approx(
        densities(document, lambda x, y, z: 0.15 + x / 100)
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "needs the columns"),
        ("\0\1\2\3\4", "Save it as UTF-8"),
        (CLEAN.replace("density", "Dichte"), "by those names .* 'x,y,z,Dichte'"),
        (CLEAN.replace(".", ","), "Line 2 .* 5 values"),
        (CLEAN.replace("0.555", "=1+1"), "Line 3 .* '=1\\+1'"),
        (CLEAN.replace("40.5", "#DIV/0!"), "Line 3 .* '#DIV/0!'"),
        (CLEAN.replace("x,", "x (in),"), "must be in mm"),
        (CLEAN + "0,0,0,0.3\n", "two densities"),
        (CLEAN.replace("0.555", "55"), "relative density of"),
        (CLEAN.replace(",", ";").replace("40.5", "1,040"), "both points and commas"),
    ],
)
def test_faulty_points_are_refused_with_the_cause(document, folder, text, words):
    (path := folder / "points.csv").write_text(text)
    with pytest.raises(lw.InputError, match=words):
        densities(document, path)


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [(0, 0.04, "span only 0.04 mm"), (0, 4, "span only"), (0, 4e4, "spans only"), (60, 99, "miss")],
)
def test_points_that_hardly_grade_the_part_are_doubted(document, folder, start, end, words):
    (path := folder / "points.csv").write_text(f"{start},0,0,0.5\n{end},0,0,0.2\n")
    study = graded(document, Part.makeBox(40, 5, 5), path, cell_type="PC")
    assert words in " ".join(lw.result_of(study).warnings)
