"""The fields of the study panel: one for each keyword of `configure`."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import FreeCAD

from ..cells.cell_types import AUTO, known_cell_types
from ..cells.library import carried_library
from ..document.fem.reader import analyses_in
from ..document.proxy import keyword_of
from ..document.setting_names import SETTING_NAMES
from ..document.shapes import DocumentObject, is_part, is_solid
from ..document.study import Study, read_settings
from ..errors import LatticeError
from ..problem.printer import PROCESSES
from ..translation import tr
from . import form


def offered_objects(document: Any) -> list[DocumentObject]:
    """The objects that a panel may list to choose from."""
    return [*analyses_in(document), *filter(is_part, document.Objects)]


class StudyForms:
    """The three forms of a study. `changed` is called with the settings that an edit makes."""

    def __init__(self, study: DocumentObject, changed: Callable[[dict[str, Any]], object]) -> None:
        self._changed = changed
        self.main, self.advanced, self.printing = self._forms = [
            form.Form(self._edited) for _ in range(3)
        ]
        self._carried = tr("(carried in the document)")
        values, placement = read_settings(study), study.GridPlacement
        values |= {
            "skin_faces": [face for _, faces in study.SkinFaces for face in faces],
            "grid_origin": tuple(placement.Base),
            "grid_rotation": placement.Rotation.toEuler(),
            "library": self._carried if study.Library else "",
        }
        tooltips = {keyword_of(each.name): tr(each.tooltip) for each in Study.properties}
        tooltips["grid_rotation"] = tr("Yaw, pitch and roll")
        parts = [obj for obj in study.Document.Objects if obj == study.Part or is_part(obj)]
        for target, rows in (
            (self.main, _main_rows(study, parts)),
            (self.advanced, _advanced_rows(study, list(filter(is_solid, parts)))),
            (self.printing, _printing_rows()),
        ):
            for key, field in rows.items():
                target.add(key, tr(SETTING_NAMES[key]), field, values[key], tooltips.get(key, ""))
        self._enable()

    def _enable(self) -> None:
        self.main.enable_row("volume_fraction", self.main["objective"] == "stiffness")
        self.advanced.enable_row("grid_origin", not self.advanced["centre_grid"])

    def _edited(self, key: str) -> None:
        self._enable()
        value = next(each[key] for each in self._forms if key in each.fields)
        if key in ("centre_grid", "grid_origin"):
            key = "grid_origin"
            value = None if self.advanced["centre_grid"] else self.advanced[key]
        elif key == "grid_rotation":
            value = FreeCAD.Rotation(*value)
        if value != self._carried:
            self._changed({key: value})


Rows = dict[str, form.Field]


def objectives() -> dict[str, str]:
    return {"stiffness": tr("Greatest stiffness"), "mass": tr("Least mass")}


def processes() -> dict[str, str]:
    names = {"none": tr("none"), "metal": tr("metal"), "resin": tr("resin")}
    return {key: names.get(key, key) for key in PROCESSES}


def _main_rows(study: DocumentObject, parts: list[DocumentObject]) -> Rows:
    if study.Library:
        with suppress(LatticeError):  # the panel's findings will report it
            carried_library(study.Library)  # which makes its cell type known
    types = {name: name for name in (*known_cell_types(), study.CellType)}
    types[AUTO] = tr("The best of them")
    return {
        "part": form.choice({obj: obj.Label for obj in parts}),
        "analyses": form.checklist(analyses_in(study.Document)),
        "cell_type": form.choice(types),
        "cell_size": form.quantity(step=0.5),
        "objective": form.choice(objectives()),
        "volume_fraction": form.number(0.01, 1, 0.05, 3),
        "yield_strength": form.quantity("MPa", 0, 1e5, special=tr("The material's")),
        "layer_strength": form.quantity("MPa", 0, 1e5, special=tr("Typical")),
        "safety_factor": form.number(1, 100, 0.1),
        "allow_solid": form.switch(),
        "allow_void": form.switch(),
        "process": form.choice(processes()),
        "min_strut_diameter": form.quantity(),
        "skin_thickness": form.quantity(),
        "pad_thickness": form.quantity(),
    }


def _advanced_rows(study: DocumentObject, solids: list[DocumentObject]) -> Rows:
    rules = {"all": tr("Struts and the whole"), "paper": tr("Struts, but not BCC's")}
    criteria = {"safe": tr("Safe"), "paper": tr("Hill's, as in the paper")}
    strengths = {"yield": tr("Permanent strain"), "first_yield": tr("First yield")}
    strengths["auto"] = tr("First yield in resin only")
    return {
        "fillets": form.switch(),
        "stubs": form.choice({"keep": tr("Keep"), "remove": tr("Remove")}),
        "strength": form.choice(strengths),
        "yield_criterion": form.choice(criteria),
        "buckling": form.choice(rules),
        "buckling_safety_factor": form.number(1, 100, 0.1),
        "max_displacement": form.quantity(),
        "min_frequency": form.quantity("Hz", 0, 1e7),
        "skin_faces": form.faces(),
        "drain_holes": form.count(0, 100),
        "drain_diameter": form.quantity(),
        "keep_solid": form.checklist([s for s in solids if s != study.Part]),
        "centre_grid": form.switch(),
        "grid_origin": form.vector("mm"),
        "grid_rotation": form.vector("deg"),
        "library": form.path("JSON (*.json)", tr("The shipped one")),
    }


def _printing_rows() -> Rows:
    return {
        "build_direction": form.vector("", 1e3),
        "flat_strut_diameter": form.quantity(),
        "slanted_strut_diameter": form.quantity(),
        "upright_strut_diameter": form.quantity(),
        "overhang_angle": form.quantity("deg", step=5),
        "max_bridge": form.quantity(),
        "min_opening": form.quantity(),
        "min_drain_diameter": form.quantity(),
    }
