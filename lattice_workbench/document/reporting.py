"""What the report says of a study."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import replace

import FreeCAD
import numpy as np

from ..errors import Cancelled, LatticeError, all_of
from ..files.colouring import Fields
from ..files.picture import Mark
from ..files.report import LoadSheet, Report
from ..problem.material import Material
from ..problem.printer import Printer
from ..progress import Progress, Value, stage
from ..spatial.frame import name_direction
from ..study.building import Products, why_not_shown
from ..study.comparing import compared
from ..study.definition import Analysis, Condition
from ..study.plan import grid_plan
from ..study.printing import printability_of
from ..study.setup import Setup
from ..translation import amount, tr, translatable
from .check import checked_result
from .fem.reader import material_cards
from .proxy import keyword_of
from .result import design_of
from .setting_names import SETTING_NAMES
from .shapes import DocumentObject
from .study import Study, read_settings

_PATIENCE = 90  # seconds, within which the uniform lattice is solved as built
_AROUND = translatable("radial"), translatable("tangential"), translatable("axial")


def outdated_report(study: DocumentObject) -> Report:
    return Report(study.Label, Fields(checked_result(design_of(study))), _byline(study))


def report_of(study: DocumentObject, made: Products, progress: Progress) -> Report:
    setup, result = made.setup, made.result
    analyses, frame = setup.definition.analyses, setup.frame
    report = Report(
        study.Label,
        Fields(result, setup.settings.goal),
        _byline(study),
        _material(study, setup.definition.material) if analyses else (),
        list(_settings(study)),
        setup.part.mesh.scaled(frame.cell_size).placed(frame.matrix),
        [_sheet(analysis, setup) for analysis in analyses],
        why_not_shown(setup) or _tried(lambda: made.printable(stage(progress, 0, 0.2)).mesh),
    )
    if analyses:
        built = bool(result.whole_check) and grid_plan(result).seconds < _PATIENCE
        found = _tried(lambda: compared(setup, result, built, stage(progress, 0.2, 0.8)))
        report = replace(report, comparison=found)
    if setup.settings.printer != Printer():
        printing = _tried(lambda: printability_of(made, stage(progress, 0.8, 1)))
        report = replace(report, printability=printing)
    return report


def _tried(find: Callable[[], Value]) -> Value | str:
    try:
        return find()
    except Cancelled:
        raise
    except LatticeError as error:
        return tr("This could not be found. {why}", why=error)


def _byline(study: DocumentObject) -> str:
    return tr(
        "The part {part!r} of the document {document!r}, on {date}.",
        part=getattr(study.Part, "Label", ""),
        document=study.Document.Label,
        date=datetime.date.today(),
    )


def _material(study: DocumentObject, material: Material) -> list[list[object]]:
    density = amount(material.density, "g kg/m³") if material.density else tr("not given")
    names = dict.fromkeys(
        card.Material.get("Name") or card.Label for card in material_cards(study.Analyses)
    )
    return [
        [tr("Name"), ", ".join(names)],
        [tr("Young's modulus"), amount(material.youngs_modulus, "g MPa")],
        [tr("Poisson's ratio"), material.poisson_ratio],
        [tr("Yield strength"), amount(material.yield_strength, "g MPa")],
        [tr("Density"), density],
    ]


def _settings(study: DocumentObject) -> Iterator[list[object]]:
    """A row for each setting that is not off."""
    settings = read_settings(study)
    for name, kind, *_ in Study.properties:
        value = settings[key := keyword_of(name)]
        if key == "library":
            value = tr("the study's own") if value else tr("the shipped one")
        elif isinstance(value, FreeCAD.Placement):
            value = not value.isIdentity() and str(value)
        elif (key in ("process", "build_direction") and study.Process == "none") or (
            key == "volume_fraction" and study.Objective == "mass"
        ):
            continue
        elif kind == "Bool":
            value = tr("yes") if value else tr("no")
        elif kind == "LinkSubListGlobal":
            value = ", ".join(face for _, faces in value for face in faces)
        elif kind.startswith("Link"):
            value = ", ".join(obj.Label for obj in (value if isinstance(value, list) else [value]))
        unit = {"Length": "mm"}.get(kind) or (Study.units | {"MinFrequency": "Hz"}).get(name)
        if value:
            yield [tr(SETTING_NAMES[key]), amount(value, f"g {unit}") if unit else value]


def _sheet(analysis: Analysis, setup: Setup) -> LoadSheet:
    marks = [
        Mark(
            f"{each.name}: {', '.join(_described(each))}",
            [setup.frame.in_document(place.region) for place in setup.placed.places[each]],
            each.is_support,
            (each.force if each.axes is None else each.force @ each.axes) * (not each.is_round),
        )
        for each in analysis.conditions
    ]
    others = [tr("Self weight: {gravity:.5g m/s²}", gravity=_tidy(analysis.gravity))]
    others *= bool(analysis.gravity.any())
    others += [
        tr(
            "{name}: {frequency:g} turns a second about {axis} through {point:.5g mm}",
            name=name,
            frequency=frequency,
            axis=name_direction(axis),
            point=_tidy(point),
        )
        for name, point, axis, frequency in analysis.spins
    ]
    return LoadSheet(analysis.name, marks, others)


def _described(condition: Condition) -> Iterator[str]:
    axes = list(map(tr, _AROUND)) if condition.is_round else list("xyz")
    if any((moves := condition.distances).values()):
        moved = all_of(f"{axes[k]} = {amount(move, 'g mm')}" for k, move in moves.items())
        yield tr("Displaced by {distances}", distances=moved)
    elif moves:
        yield tr("Held in {directions}", directions=all_of(axes[k] for k in moves))
    elif condition.mass:
        yield tr("Mass {mass:g kg}", mass=condition.mass)
    elif condition.pressure:
        yield tr("Pressure {pressure:g MPa}", pressure=condition.pressure)
    elif condition.kind == "bearing":
        yield tr("Bearing force {force:.5g N}", force=_tidy(condition.force))
    else:
        components = f" ({', '.join(axes)})" * condition.is_round
        yield tr("Force {force:.5g N}", force=_tidy(condition.force)) + components
    if condition.moment.any():
        yield tr("moment {moment:.5g N mm}", moment=_tidy(condition.moment))
    if condition.point is not None:
        yield tr("at {point:.5g mm}", point=_tidy(condition.point))
    if condition.axes is not None and not condition.is_round:
        yield tr("along {axes}", axes=", ".join(map(name_direction, condition.axes)))
    if condition.marker:
        yield tr("within {marker}", marker=condition.marker.name)


def _tidy(values: np.ndarray) -> np.ndarray:
    return values.round(6) + 0.0
