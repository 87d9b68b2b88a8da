"""What the report says of a study."""

from collections.abc import Callable, Iterator

import FreeCAD
import numpy as np

from ..errors import Cancelled, LatticeError
from ..geometry.printability import Printability
from ..mechanics.printer import Printer
from ..optimization.comparison import Comparison
from ..output.report import Report
from ..progress import Progress, Value, stage
from ..spatial.frame import name_direction
from ..study.definition import Analysis, Condition
from ..verification.plan import grid_plan
from .appraisal import compare, printability
from .check import checked_result
from .proxy import keyword_of
from .reading import definition_of
from .result import design_of, frame_of, is_current
from .shapes import DocumentObject
from .study import Study, read_settings

_PATIENCE = 90  # seconds, within which the uniform lattice is solved as built


def report_of(study: DocumentObject, progress: Progress) -> Report:
    design, inputs, goal = design_of(study), {}, None
    comparison: Comparison | str = ""
    printing: Printability | str = ""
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
        result = checked_result(design)
        if definition.analyses:
            built = bool(result.as_built) and grid_plan(result).seconds < _PATIENCE
            comparison = _tried(lambda: compare(study, stage(progress, 0, 0.7), built=built))
        if definition.settings.printer != Printer():
            printing = _tried(lambda: printability(study, stage(progress, 0.7, 1)))
    return Report(
        study.Label, inputs, goal, checked_result(design), frame_of(design), comparison, printing
    )


def _tried(find: Callable[[], Value]) -> Value | str:
    try:
        return find()
    except Cancelled:
        raise
    except LatticeError as error:
        return f"This could not be found. {error}"


def _settings(study: DocumentObject) -> Iterator[list[object]]:
    """But for those that are off."""
    settings = read_settings(study)
    for name, kind, *_ in Study.properties:
        value = settings[key := keyword_of(name)]
        if key == "library":
            value = "the study's own" if value else "the shipped one"
        elif isinstance(value, FreeCAD.Placement):
            value = not value.isIdentity() and str(value)
        elif key in ("process", "build_direction") and study.Process == "none":
            continue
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
    for each in analysis.conditions:
        said = [_action(each)]
        said += [f"moment {_vector(each.moment)} N mm"] * bool(each.moment.any())
        said += [] if each.point is None else [f"at {_vector(each.point)} mm"]
        if each.axes is not None and not each.is_round:
            said.append(f"along {', '.join(map(name_direction, each.axes))}")
        said += [f"within {each.marker.name}"] if each.marker else []
        yield [each.name, ", ".join(said)]
    if analysis.gravity.any():
        yield ["Self weight", f"{_vector(analysis.gravity)} m/s²"]
    for name, point, axis, frequency in analysis.spins:
        about = f"about {name_direction(axis)} through {_vector(point)} mm"
        yield [name, f"{frequency:g} turns a second {about}"]


def _action(condition: Condition) -> str:
    axes = ("radial", "tangential", "axial") if condition.is_round else "xyz"
    if held := [f"{axes[axis]} = {move:g} mm" for axis, move in condition.distances.items()]:
        return f"Held at {', '.join(held)}"
    if condition.mass:
        return f"Mass {condition.mass:g} kg"
    if condition.pressure:
        return f"Pressure {condition.pressure:g} MPa"
    kind = "Bearing force" if condition.kind == "bearing" else "Force"
    return f"{kind} {_vector(condition.force)} N" + f" ({', '.join(axes)})" * condition.is_round


def _vector(values: np.ndarray) -> str:
    return f"({', '.join(f'{value:.5g}' for value in values.round(6) + 0.0)})"
