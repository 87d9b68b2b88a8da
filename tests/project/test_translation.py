"""Text for people is marked, and comes out in their language and units."""

import ast
import re
import runpy
import string
from xml.etree import ElementTree

import numpy as np
import pytest
from programs import ROOT

import lattice_workbench as lw
from lattice_workbench import translation
from lattice_workbench.errors import require_number
from lattice_workbench.progress import silent
from lattice_workbench.results.candidates import Candidate, table
from lattice_workbench.runtime.background import Job
from lattice_workbench.spatial.frame import name_direction, name_point
from lattice_workbench.translation import UNITS, Locale, tr

PACKAGE = ROOT / "lattice_workbench"
INCHES = {"mm": (25.4, "in"), "N mm": (112.985, "lbf in")}
extract = runpy.run_path(str(ROOT / "resources" / "translations" / "extract.py"))["extract"]


@pytest.fixture(scope="module")
def nodes():
    """All of the package's but the command line's, which is always English."""
    return [
        (f"{path.relative_to(PACKAGE)}:{getattr(node, 'lineno', 0)}", node)
        for path in PACKAGE.rglob("*.py")
        if path.parent.name != "cli"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]


def calls(nodes, names):
    return [(place, n) for place, n in nodes if isinstance(n, ast.Call) and name_of(n) in names]


def name_of(call):
    """An error's `saying` counts as the `tr` that it calls."""
    return "tr" if getattr(call.func, "attr", "") == "saying" else getattr(call.func, "id", "")


def has_bare_words(node):
    """Whether it has words of its own, besides those in calls and the keys that it looks up."""
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and bool(re.search("[A-Za-z]{2}", node.value))
    if isinstance(node, ast.IfExp):
        return has_bare_words(node.body) or has_bare_words(node.orelse)
    if isinstance(node, ast.Call):
        is_joining = getattr(node.func, "attr", "") in ("join", "format")
        return is_joining and any(map(has_bare_words, [node.func, *node.args]))
    children = [] if isinstance(node, ast.Subscript) else ast.iter_child_nodes(node)
    return any(map(has_bare_words, children))


@pytest.mark.numerical
def test_no_error_is_given_unmarked_words(nodes):
    classes = [node for _, node in nodes if isinstance(node, ast.ClassDef)]
    errors = {"LatticeError"}
    while more := {c.name for c in classes if errors & set(map(ast.unparse, c.bases))} - errors:
        errors |= more
    assert {"FilletError", "OpenEdgeError"} < errors
    assert not [
        place
        for place, call in calls(nodes, errors)
        if any(map(has_bare_words, call.args + call.keywords))
    ]


def test_numbers_are_refused_by_marked_names(nodes):
    checks = calls(nodes, {"require_number", "require_vector"})
    assert not [place for place, call in checks if has_bare_words(call.args[0])]


def test_each_text_is_a_literal_with_exactly_the_fields_that_it_is_given(nodes):
    for place, call in calls(nodes, {"tr", "translatable"}):
        text = call.args[0]
        assert not isinstance(text, ast.JoinedStr), place
        if isinstance(text, ast.Constant):
            fields = [each for each in string.Formatter().parse(text.value) if each[1] is not None]
            for _, name, form, _ in fields:
                assert name.isidentifier(), place
                assert form.partition(" ")[2] in ("", *UNITS), place
            given = {each.arg for each in call.keywords}
            if name_of(call) == "tr" and None not in given:
                assert {each[1] for each in fields} == given, place


def translate(path, translated):
    tree = ElementTree.parse(path)
    for message in tree.iter("message"):
        if text := translated(message.findtext("source")):
            message.find("translation").attrib.clear()
            message.find("translation").text = text
    tree.write(path, "utf-8")


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    """A language that has all text in guillemets, and three mistakes."""
    path = extract("xx", tmp_path_factory.mktemp("translations"))
    wrong = {
        "Step {number}": "Schritt {Nummer}",
        "Design {number}": "Entwurf {number",
        "Use cells of {size:.3g mm} or more.": "Zellen ab {size:.3g} mm.",
    }
    translate(path, lambda text: wrong.get(text, f"«{text}»"))
    return path


@pytest.fixture
def abroad(catalogue):
    translation.locale_sources.append(lambda: Locale(str(catalogue), ",", INCHES))
    yield
    translation.locale_sources.pop()


@pytest.mark.usefixtures("abroad")
class TestInAnotherLanguageAndUnits:
    def test_an_error_is_translated_and_converted(self):
        with pytest.raises(lw.InputError) as refusal:
            lw.Cell("PC", 25.4, 2.54, fillet_radius=-12.7)
        assert str(refusal.value) == ("«The «fillet radius» must be «at least 0 in», not -0,5 in.»")

    def test_the_largest_fillet_fits_as_it_is_shown(self):
        with pytest.raises(lw.FilletError, match="«A fillet of 0,5 in does not fit a 1 in") as no:
            lw.Cell("BCC", 25.4, 2.54, 12.7)
        shown = re.search(r"is ([\d,]+) in\.»", str(no.value))[1]
        lw.Cell("BCC", 25.4, 2.54, 25.4 * float(shown.replace(",", ".")))

    def test_an_error_from_a_worker_process_is_too(self):
        cell = lw.Cell("PC", 5, 0.5)
        job = Job("homogenization.homogenize:homogenize", cell, lw.AL_2024_T3, True, offset=0.5)
        with pytest.raises(lw.InputError) as refusal:
            job.wait(silent, 120)
        assert str(refusal.value) == (
            "«The «yield offset» must be ««above 0» and «at most 0,02»», not 0,5.»"
        )

    def test_pure_numbers_keep_their_size(self):
        with pytest.raises(lw.InputError, match="«at most 1», not 1,5"):
            require_number("share", 1.5, at_most=1)

    def test_vectors_are_not_confused_by_the_decimal_comma(self):
        assert name_point(np.array([12.7, 0, 25.4])) == "(0,5; 0; 1) in"
        assert name_direction(np.array([3.0, 0, 4])) == "(0,6; 0; 0,8)"

    def test_a_table_has_its_figures_in_the_units_of_its_headings(self):
        headings, row = table([Candidate("PC", "", 0.3, 112.985, 12.7, False)], "PC")
        assert headings[2:4] == ("«Compliance, lbf in»", "«Displacement, in»")
        assert row[1:4] == ["0,3", "1", "0,5"]

    def test_a_translation_with_wrong_fields_is_passed_over(self):
        assert tr("Step {number}", number=2) == "Step 2"
        assert tr("Design {number}", number=2) == "Design 2"
        assert (
            tr("Use cells of {size:.3g mm} or more.", size=12.7) == "Use cells of 0,5 in or more."
        )


@pytest.mark.parametrize(
    ("value", "text"),
    [(999.6, "1000"), (-49_016, "-49000"), (9.87e6, "9870000"), (1e9, "1e+09"), (1e-6, "1e-06")],
)
def test_thousands_are_written_out(value, text):
    assert tr("{stress:.3g MPa}", stress=value) == f"{text} MPa"


def test_extracting_again_keeps_the_translations(catalogue, tmp_path):
    text = catalogue.read_text("utf-8").replace(">Joining the mesh<", ">Gone<")
    (tmp_path / catalogue.name).write_text(text, "utf-8")
    found = {
        (context.findtext("name"), message.findtext("source")): message
        for context in ElementTree.parse(extract("xx", tmp_path)).iter("context")
        for message in context.iter("message")
    }
    assert found["App::Property", "Where it acts"].findtext("translation") == "«Where it acts»"
    assert found["Lattice", "Gone"].find("translation").get("type") == "vanished"
    new = found["Lattice", "Joining the mesh"]
    assert new.find("translation").get("type") == "unfinished"
    file, line = new.find("location").get("filename"), int(new.find("location").get("line"))
    source = (ROOT / "resources" / "translations" / file).read_text("utf-8")
    assert "Joining the mesh" in source.split("\n")[line - 1]
