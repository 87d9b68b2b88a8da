"""Verifying a study, and keeping the answer. Saved documents name its module and class."""

from dataclasses import fields, replace
from typing import ClassVar

from ..errors import InputError, require_choice, require_number
from ..paths import PathLike, require_writable_folder
from ..progress import Progress, silent
from ..results.result import Result
from ..runtime.memory import refuse
from ..runtime.packages import MANIFOLD, has_manifold
from ..study.choosing import rivals
from ..study.plan import (
    SOLVERS,
    Plan,
    affordable_nodes,
    calculix_shortage,
    grid_plan,
    grid_shortage,
    is_beyond_the_grid,
    plan,
)
from ..study.verifying import verified_on_grid
from ..study.verifying_solid import verified_by_calculix
from ..translation import tr, translatable
from ..verdict.limits import holds
from ..verdict.verification import Verification
from .calls import study_call
from .failures import known_failures, note
from .intact import whole_or_not_at_all
from .proxy import output, record_properties, store_record, stored_values
from .result import Derived, current_setup, dependant, design_of, refresh
from .shapes import DocumentObject
from .stored_result import stored_result

_ROUNDS, _PATIENCE = 3, 10
"""Refining takes about as long as so many verifications. It is the default up to these minutes."""
_TOO_LAX = translatable("First yield was not judged, though the study asks for that.")
_STANDS = translatable("A later check did not find this failure, but cannot rule it out.")
_STORED = {field.name: field.type for field in fields(Verification)}
_TOOLTIPS = {
    "whole": "Whether the whole solid was analysed, and not a submodel",
    "compliance": "The compliance of the built part",
    "predicted_compliance": "The compliance of the homogenized model",
    "max_displacement": "The greatest displacement of the built part",
    "predicted_max_displacement": "The greatest displacement of the homogenized model",
    "max_von_mises": "The stress of the spot which yields first",
    "yielded_share": "How much of the material is over the yield strength",
    "buckling_load_factor": "The multiple of the loads at which the solid buckles",
    "warnings": "What to look out for",
    "passes": "Whether all of the built part was checked against every limit, and meets them",
    "reason": "Why it does not pass, where, and what to change",
    "safety_factor": "The multiple of the loads at which it reaches its first limit",
    "yield_load_factor": "The multiple of the loads that leaves a permanent strain",
    "first_yield_load_factor": "The multiple of the loads at which any spot yields",
    "error_estimate": "The share by which the grid's compliance and displacements may be off",
    "allowances": "The divisors of yield, first yield and buckling, for known errors",
    "solver": "What solved it",
    "frequencies": "The lowest natural frequencies, in Hz",
}


class Check(Derived):
    label = translatable("Lattice verification")
    properties = (
        *Derived.properties,
        *record_properties(_STORED, "Verification", _TOOLTIPS),
        output("Failures", "StringList", "Verification", "Those of all the study's designs", True),
    )
    units: ClassVar = {
        "Compliance": "N*mm",
        "PredictedCompliance": "N*mm",
        "MaxDisplacement": "mm",
        "PredictedMaxDisplacement": "mm",
        "MaxVonMises": "MPa",
    }


@study_call()
def estimate_verification(
    study: DocumentObject,
    *,
    solver: str | None = None,
    max_nodes: float | None = None,
    elements_per_radius: float | None = None,
) -> Plan:
    """What `verify` would analyse: its `solver`, `cells`, `nodes`, `gigabytes` and `seconds`.

    They are good to a factor of about two. `study`, `solver`, `max_nodes` and `elements_per_radius`
    are as for `verify`.

        print(lw.estimate_verification(study, solver="calculix"))
    """
    design = design_of(study)
    if not design.Compliances:
        raise InputError.saying(
            "{study!r} has no loads to verify it under. Give it an analysis.", study=study.Label
        )
    result = stored_result(design)
    chosen = _chosen(solver, max_nodes=max_nodes, elements_per_radius=elements_per_radius)
    if chosen == "grid" and (solver or not is_beyond_the_grid(result)):
        return grid_plan(result)
    if max_nodes is not None:
        require_number(tr("greatest number of nodes"), max_nodes, above=0)
    return plan(result, max_nodes or affordable_nodes(), _fineness(elements_per_radius))


@study_call()
def slow_to_refine(study: DocumentObject) -> str:
    """Why the study's result is not refined unless that is asked for. Empty if it is."""
    minutes = _ROUNDS * estimate_verification(study, solver="grid").seconds / 60
    design = design_of(study)
    minutes *= 2 if design.SolidLevels or design.EmptyCells else 1  # the plain lattice's too
    minutes *= 1 + len(rivals(stored_result(design), study.Objective))
    if not has_manifold():
        return tr(
            "It was not refined, which is slow without manifold3d. {advice}", advice=MANIFOLD.advice
        )
    if lacking := grid_shortage(stored_result(design)):
        return tr("It was not refined. {why}", why=lacking)
    if minutes > _PATIENCE:
        return tr(
            "It was not refined, since that would take about {minutes:.0f} minutes.",
            minutes=minutes,
        )
    return ""


@study_call()
def verify(
    study: DocumentObject,
    progress: Progress = silent,
    *,
    solver: str | None = None,
    buckling: bool | None = None,
    strength: str | None = None,
    max_nodes: float | None = None,
    elements_per_radius: float | None = None,
    keep: PathLike | None = None,
) -> Verification:
    """Solve the part as it is built, and judge it against the `study`'s limits.

    The `solver` is "grid", which needs no other program, or "calculix". The grid is the default,
    unless it needs over 12 GB and that is not free. What does not fit the free memory is refused.
    The linear `buckling` load is found unless that is False, or only a submodel is solved.
    `strength` overrides the study's. `progress` is as for `optimize`. The result keeps the check,
    but a failure stands until the same solver passes the part by the study's own rule.

    The other arguments are CalculiX's, and choose it. A solid that would take over `max_nodes`
    (400,000, or what fits) is verified in a submodel around its most stressed cell. The mesh has
    `elements_per_radius` of a strut (1); more are slower, and truer. The deck is left in `keep`.

        print(lw.verify(study).passes)
    """
    sizes = {"max_nodes": max_nodes, "elements_per_radius": elements_per_radius}
    if keep is not None:
        solver = _chosen(solver, keep=keep)
        require_writable_folder(keep)
    job = estimate_verification(study, solver=solver, **sizes)
    setup, design = current_setup(study, strength), design_of(study)
    result, buckling = stored_result(design), not job.window if buckling is None else buckling
    if job.solver == "grid":
        found = verified_on_grid(setup, result, buckling, progress)
    else:
        refuse(calculix_shortage(job))
        fineness, why = _fineness(elements_per_radius), ""
        if _chosen(solver, **sizes) == "grid":
            why = tr("The grid was not used. {why}", why=grid_shortage(result))
        found = verified_by_calculix(setup, result, job, buckling, fineness, keep, progress)
        if why:
            reason = found.reason and f"{found.reason} {why}"
            found = replace(found, reason=reason, warnings=(*found.warnings, why))
    progress(1.0, found.verdict)
    kept, asked = found, current_setup(study).settings.goal.strength if strength else found.strength
    if found.strength == "yield" and asked != "yield":
        kept = replace(found, passes=False, reason=found.reason or tr(_TOO_LAX))
    with whole_or_not_at_all(study):
        store_check(design, kept)
    return found


def store_check(design: DocumentObject, found: Verification | None) -> None:
    """Keep a new check, or with None the one that is there. A known failure overrules either."""
    note_failure(design)
    if check := Check.made_from(design) if found else dependant(design.Study, Check):
        if found:
            note(check, design, found)
        shown = found or stored_verification(design)
        if not (shown and shown.fails) and (failures := known_failures(check, design)):
            stands = [tr(_STANDS)] * bool(found)
            found = replace(failures[0], warnings=(*failures[0].warnings, *stands))
        if found:
            store_record(Check.made_from(design), found, _STORED)
    refresh(design)


def note_failure(design: DocumentObject) -> None:
    """Make sure that a failed check is remembered, before it or its design is replaced."""
    if (found := stored_verification(design)) and found.fails:
        check = dependant(design.Study, Check)
        if not known_failures(check, design):
            note(check, design, found)


def _chosen(solver: str | None, **of_calculix: object) -> str:
    given = [name for name, value in of_calculix.items() if value is not None]
    if solver is None:
        return "calculix" if given else "grid"
    require_choice("solver", solver, SOLVERS)
    if solver == "grid" and given:
        raise InputError.saying(
            "{argument} is for CalculiX. Leave it out, or pass solver='calculix'.",
            argument=given[0],
        )
    return solver


def _fineness(elements_per_radius: float | None) -> float:
    given = 1.0 if elements_per_radius is None else elements_per_radius
    return require_number(tr("number of elements per radius"), given, at_least=0.5)


def stored_verification(design: DocumentObject) -> Verification | None:
    check = Check.matching(design)
    return check and Verification(**stored_values(check, _STORED))


def is_released(result: Result) -> bool:
    """Whether its built part has passed a check that allowed for its known errors."""
    return result.is_cleared and bool(result.as_built and result.as_built.allowances)


def checked_result(design: DocumentObject, result: Result | None = None) -> Result:
    """The stored `result`, with what is known of its built part, unless it is out of date."""
    result, study = result or stored_result(design), design.Study
    if design.OutOfDate or not study:
        return replace(result, as_built=stored_verification(design)).outdated()
    is_free = study.Objective == "mass" or not result.iterations
    fits = is_free or holds(result.volume_fraction / study.VolumeFraction)
    return result.checked(stored_verification(design), fits)
