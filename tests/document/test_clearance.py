"""No part is written unchecked, and no failure is forgotten."""

import json
import math
from dataclasses import replace

import FreeCAD
import pytest
from parts import cantilever
from programs import DATA, cli

import lattice_workbench as lw
from lattice_workbench.document import check as checking


def sound(document, **settings):
    return cantilever(document, (10, 5, 5), 5, cell_type="PC", **settings)


def treacherous(document, **settings):
    """Its estimates hold, and its built part does not: one row of cells is a rod."""
    return cantilever(document, (15, 5, 5), 40, cell_type="PC", pad_thickness=0.5, **settings)


@pytest.mark.quick
def test_a_part_is_checked_once_before_it_is_written(document, folder):
    result = lw.optimize(study := sound(document))
    assert str(result).startswith("Unchecked as built: estimated safety factor")
    assert not result.verdict.startswith(("Passes", "Feasible"))
    assert "Estimates" in str(result)
    unchecked = lw.estimate_export(study, folder / "part.stl").seconds
    assert not lw.export(study, folder / "cells.csv").checked
    assert lw.result_of(study).as_built is None

    said = []
    record = lw.export(study, folder / "part.stl", lambda *told: said.append(told))
    assert (record.checked, record.warnings) == (True, ())
    assert [done for done, _ in said] == pytest.approx(sorted(done for done, _ in said))
    assert " MB and " in said[0][1]
    assert lw.result_of(study).is_cleared
    assert lw.estimate_export(study, folder / "part.stl").seconds < unchecked
    lw.export(study, folder / "part.3mf", lambda _, message: said.append(message))
    assert not [each for each in said if isinstance(each, str) and "Checking" in each]


@pytest.mark.parametrize("suffix", [".stl", ".3mf", ".step", ".brep"])
def test_a_part_that_fails_as_built_is_refused(document, folder, suffix):
    study = treacherous(document)
    assert lw.optimize(study).feasible
    with pytest.raises(lw.InputError, match=r"It yields near .* Refine .*anyway=True"):
        lw.export_all(study, [folder / "cells.csv", folder / f"part{suffix}"])
    assert not list(folder.iterdir())
    assert lw.result_of(study).outcome == "Fails as built"


def test_anyway_skips_the_check_and_the_record_says_so(document, folder):
    lw.optimize(study := treacherous(document))
    for path, beams in ("a.stl", False), ("a.brep", False), ("a.3mf", True):
        record = lw.export(study, folder / path, anyway=True, beams=beams)
        assert not record.checked
        assert "written unchecked" in record.warnings[-1]
    assert lw.result_of(study).as_built is None
    lw.verify(study)
    for path, beams in ("a.stl", False), ("a.brep", False), ("a.3mf", True):
        record = lw.export(study, folder / path, anyway=True, beams=beams)
        assert record.warnings[0].startswith("Not feasible")


def test_a_part_that_cannot_be_checked_is_refused(document, folder, monkeypatch):
    def fail(*_):
        raise lw.SolverError("Injected.")

    monkeypatch.setattr(checking, "verified_on_grid", fail)
    lw.optimize(study := sound(document))
    with pytest.raises(lw.SolverError, match=r"cannot be checked.*Injected.*anyway"):
        lw.export(study, folder / "part.stl")
    assert not list(folder.iterdir())


def test_a_check_with_no_verdict_clears_nothing(document, folder, monkeypatch):
    real, unknown = checking.verified_on_grid, {"passes": False, "usage": math.nan}
    monkeypatch.setattr(checking, "verified_on_grid", lambda *job: replace(real(*job), **unknown))
    lw.optimize(study := sound(document))
    with pytest.raises(lw.SolverError, match="cannot be checked"):
        lw.export(study, folder / "part.stl")


def test_a_partial_check_clears_nothing(document, folder):
    lw.optimize(study := sound(document))
    lw.verify(study, buckling=False)
    assert lw.result_of(study).outcome == "Only partly checked as built"
    assert not lw.export(study, folder / "part.stl", anyway=True).checked
    assert lw.export(study, folder / "part.stl").checked


def test_beams_must_hold_without_the_fillets_that_they_lack(document, folder):
    study = cantilever(document, (10, 5, 5), 1, pad_thickness=0.5)
    lw.grade(study, 0.2)
    assert lw.export(study, folder / "light.3mf", beams=True).checked
    lw.configure(study, safety_factor=0.97 * lw.verify(study).safety_factor)
    lw.grade(study, 0.2)
    assert lw.verify(study).passes
    with pytest.raises(lw.InputError, match="Beams have no fillets"):
        lw.export(study, folder / "beams.3mf", beams=True)
    assert lw.result_of(study).is_cleared


def test_the_command_line_checks_what_it_does_not_refine(document, folder):
    treacherous(document)
    document.saveAs(str(folder / "part.FCStd"))
    command = "optimize", "part.FCStd", "--no-refine", "-o", "part.stl", "-o", "part.FCStd"
    done = cli(*command, "--json", cwd=folder)
    told = json.loads(done.stdout)
    assert (done.returncode, told["feasible"], told["as_built"]) == (3, False, True)
    assert told["max_hill"] == pytest.approx(1 / told["verification"]["yield_load_factor"])
    assert not (folder / "part.stl").exists()
    assert cli(*command[:3], cwd=folder).returncode == 3  # the document remembers


@pytest.mark.parametrize(
    ("label", "words"),
    [("Tie", "It yields near"), ("Mass", "weighs nothing"), ("Bridge", None)],
)
def test_a_pass_by_the_laxer_rules_of_format_1_is_checked_again(folder, label, words):
    (study,) = FreeCAD.openDocument(str(DATA / "checked_1.FCStd")).getObjectsByLabel(label)
    assert "earlier release" in " ".join(lw.result_of(study).all_warnings)
    if words:
        with pytest.raises(lw.InputError, match=words):
            lw.export(study, folder / "part.stl")
    else:
        assert lw.export(study, folder / "part.stl").checked
        assert "earlier release" not in " ".join(lw.result_of(study).all_warnings)


def test_the_solid_says_in_its_label_what_is_known(document):
    lw.optimize(study := sound(document))
    filled = lw.fill(study)
    filled.Label = filled.Label.replace("Lattice", "Mine")
    assert filled.Label == "Mine (unchecked estimate)"
    lw.verify(study)
    assert filled.Label == "Mine"
    lw.optimize(other := treacherous(document))
    lw.verify(other)
    assert lw.fill(other).Label == "Lattice (FAILS)"


def test_a_failure_outlasts_optimizing_again_and_whatever_came_between(document):
    lw.optimize(study := treacherous(document))
    reason = lw.verify(study).reason
    assert lw.optimize(study).reason == reason
    lw.grade(study, 0.4)
    assert lw.optimize(study).reason == reason
    lw.configure(study, volume_fraction=0.4)
    assert lw.optimize(study).as_built is None
    lw.configure(study, volume_fraction=0.3)
    assert lw.optimize(study).outcome == "Fails as built"


def test_a_laxer_check_neither_hides_a_failure_nor_clears_a_part(document):
    study = cantilever(document, (10, 5, 5), 1, cell_type="PC", pad_thickness=0.5)
    lw.grade(study, 0.3)
    light = lw.verify(study)
    lw.configure(study, buckling_safety_factor=1.1 * light.buckling_load_factor)
    lw.grade(study, 0.3)
    assert lw.verify(study).fails
    assert not lw.verify(study, buckling=False).fails
    assert "It buckles" in lw.result_of(study).as_built.reason

    between = (light.yield_load_factor + light.first_yield_load_factor) / 2
    lw.configure(study, buckling_safety_factor=1, safety_factor=between, strength="first_yield")
    lw.grade(study, 0.3)
    assert lw.verify(study, strength="yield").passes
    assert not lw.result_of(study).is_cleared


def cancelling_at(words):
    def progress(done, message):
        if message.startswith(words):
            raise lw.Cancelled

    return progress


def test_cancelling_keeps_the_best_round_with_its_own_verdict(document, folder):
    study = treacherous(document)
    assert lw.optimize(study).feasible
    with pytest.raises(lw.Cancelled):
        lw.refine(study, cancelling_at("Round 1: compliance"))
    result = lw.result_of(study)
    assert (result.rounds, result.outcome) == (1, "Fails as built")
    assert result.as_built.usage == result.history[-1, 2] > 1
    assert lw.optimize(study).outcome == "Fails as built"

    lw.optimize(study := sound(document))
    with pytest.raises(lw.Cancelled):
        lw.refine(study, cancelling_at("Round 2"))
    assert lw.result_of(study).outcome == "Only partly checked as built"  # its grid was rough
    assert lw.export(study, folder / "part.stl").checked
    cleared = str(lw.result_of(study))
    with pytest.raises(lw.Cancelled):
        lw.refine(study, cancelling_at("Round 2"))
    assert str(lw.result_of(study)) == cleared


def test_a_pass_shows_one_set_of_figures_with_first_yield_in_its_headline(document, folder):
    estimated = lw.optimize(study := sound(document, pad_thickness=0.5))
    check, result = lw.verify(study), lw.result_of(study)
    assert f"first yield at {check.first_yield_load_factor:.3g}" in result.headline
    figures = result.figures()
    assert float(figures["load factor of buckling"]) == pytest.approx(
        check.buckling_load_factor, 1e-3
    )
    assert figures["compliance"] == f"{check.compliance:.4g} N mm"
    built, estimates = str(check).split("The optimizer's estimates")
    assert "Hill" not in f"{result}{built}{estimates}"
    assert (result.all_warnings, len(estimated.warnings)) == ([], 1)  # that it is thin
    assert f"{check.predicted_compliance:.5g}" in estimates
