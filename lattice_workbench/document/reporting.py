"""What the report says of a study."""

from collections.abc import Iterator

import FreeCAD
import numpy as np

from ..output.report import Report
from ..study.definition import Analysis
from .check import checked_result
from .proxy import keyword_of
from .reading import definition_of
from .result import design_of, frame_of, is_current
from .shapes import DocumentObject
from .study import Study, read_settings


def report_of(study: DocumentObject) -> Report:
    design, inputs, goal = design_of(study), {}, None
    if is_current(design):
        definition = definition_of(study, checked=False)
        goal, material = definition.settings.goal, definition.material
        inputs["Settings"] = list(_settings(study))
        if definition.analyses:
            inputs["Material"] = [
                ["Young's modulus", f"{material.youngs_modulus:g} MPa"],
                ["Poisson's ratio", material.poisson_ratio],
                ["Yield strength", f"{material.yield_strength:g} MPa"],
                ["Density", f"{material.density:g} kg/m³" if material.density else "not given"],
            ]
        for number, analysis in enumerate(definition.analyses, 1):
            inputs[f"Load case {number}: {analysis.name}"] = list(_conditions(analysis))
    return Report(study.Label, inputs, goal, checked_result(design), frame_of(design))


def _settings(study: DocumentObject) -> Iterator[list[object]]:
    """But for those that are off."""
    settings = read_settings(study)
    for name, kind, *_ in Study.properties:
        value = settings[key := keyword_of(name)]
        if key == "library":
            value = "the study's own" if value else "the shipped one"
        elif isinstance(value, FreeCAD.Placement):
            value = not value.isIdentity() and str(value)
        elif kind == "Bool":
            value = "yes" if value else "no"
        elif kind == "LinkSubListGlobal":
            value = ", ".join(face for _, faces in value for face in faces)
        elif kind.startswith("Link"):
            value = ", ".join(obj.Label for obj in (value if isinstance(value, list) else [value]))
        if value:
            yield [
                key.replace("_", " ").capitalize(),
                f"{value:g} mm" if kind == "Length" else value,
            ]


def _conditions(analysis: Analysis) -> Iterator[list[object]]:
    def vector(values: np.ndarray) -> str:
        return f"({', '.join(f'{value:.5g}' for value in values.round(6) + 0.0)})"

    for condition in analysis.conditions:
        held = [f"{'xyz'[axis]} = {move:g} mm" for axis, move in condition.distances.items()]
        load = (
            f"Pressure {condition.pressure:g} MPa"
            if condition.pressure
            else f"Force {vector(condition.force)} N"
        )
        where = f", within {condition.marker.name}" if condition.marker else ""
        yield [condition.name, (f"Held at {', '.join(held)}" if held else load) + where]
    if analysis.gravity.any():
        yield ["Self weight", f"{vector(analysis.gravity)} m/s²"]
