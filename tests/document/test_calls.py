"""A call reads its study once, and again only if the document changes meanwhile."""

import pytest
from parts import cantilever, member

import lattice_workbench as lw
from lattice_workbench.document import reading


@pytest.fixture
def study(document):
    return cantilever(document, (10, 5, 5), 20, cell_type="PC", volume_fraction=0.4)


def test_each_call_reads_the_study_once(study, folder, monkeypatch):
    readings, real = [], reading.read_analysis
    monkeypatch.setattr(reading, "read_analysis", lambda *it: readings.append(1) or real(*it))
    calls = {
        "review": lw.review,
        "optimize": lw.optimize,
        "export": lambda study: lw.export_all(study, [folder / "a.stl", folder / "a.html"]),
        "refine": lw.refine,
        "verify": lw.verify,
        "compare": lambda study: lw.compare(study, built=False),
        "result_of": lw.result_of,
    }
    counts = {}
    for name, call in calls.items():
        readings.clear()
        call(study)
        counts[name] = len(readings)
    # Once the solid is stored, FreeCAD 1.1 rewrites all supports and loads, which is a change.
    readings.clear()
    lw.fill(study, lambda done, message: counts.update(fill=len(readings)))
    assert counts == dict.fromkeys([*calls, "fill"], 1)


@pytest.mark.parametrize("edited", ["part", "load", "setting"])
def test_an_edit_during_a_call_puts_its_result_out_of_date(study, edited):
    edits = {
        "part": (study.Part, "Length", 11),
        "load": (member(study, "Force"), "Reversed", not member(study, "Force").Reversed),
        "setting": (study, "SafetyFactor", 2),
    }

    def progress(done, message):
        if done > 0.5:
            setattr(*edits[edited])

    result = lw.optimize(study, progress)
    assert not result.is_up_to_date
    assert not result.feasible
