"""The fields of the study panel: one for each keyword of `configure`."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import FreeCAD

from ..document.proxy import keyword_of
from ..document.shapes import DocumentObject, is_part, is_solid
from ..document.study import Study, read_settings
from ..errors import LatticeError
from ..mechanics.cell_types import AUTO, known_cell_types
from ..mechanics.library import carried_library
from ..mechanics.printer import PROCESSES
from . import form
from .qt import translate


def analyses_in(document: Any) -> list[DocumentObject]:
    return [obj for obj in document.Objects if obj.isDerivedFrom("Fem::FemAnalysis")]


class StudyForms:
    """`changed` is given the settings that an edit makes."""

    def __init__(self, study: DocumentObject, changed: Callable[[dict[str, Any]], object]) -> None:
        self._changed = changed
        self.main, self.rare, self.printing = self._forms = [
            form.Form(self._edited) for _ in range(3)
        ]
        self._carried = translate("Lattice", "(carried in the document)")
        values, placement = read_settings(study), study.GridPlacement
        values |= {
            "skin_faces": [face for _, faces in study.SkinFaces for face in faces],
            "grid_origin": tuple(placement.Base),
            "grid_rotation": placement.Rotation.toEuler(),
            "library": self._carried if study.Library else "",
        }
        tooltips = {keyword_of(each.name): each.tooltip for each in Study.properties}
        tooltips["grid_rotation"] = translate("Lattice", "Yaw, pitch and roll")
        parts = [obj for obj in study.Document.Objects if obj == study.Part or is_part(obj)]
        for target, rows in (
            (self.main, _main_rows(study, parts)),
            (self.rare, _rare_rows(study, list(filter(is_solid, parts)))),
            (self.printing, _printing_rows()),
        ):
            for key, text, field in rows:
                target.add(
                    key, text, field, values[key], translate("App::Property", tooltips.get(key, ""))
                )
        self._enable()

    def _enable(self) -> None:
        self.main.fields["volume_fraction"].widget.setEnabled(self.main["objective"] == "stiffness")
        self.rare.fields["grid_origin"].widget.setEnabled(not self.rare["centre_grid"])

    def _edited(self, key: str) -> None:
        self._enable()
        value = next(each[key] for each in self._forms if key in each.fields)
        if key in ("centre_grid", "grid_origin"):
            key, value = (
                "grid_origin",
                None if self.rare["centre_grid"] else self.rare["grid_origin"],
            )
        elif key == "grid_rotation":
            value = FreeCAD.Rotation(*value)
        if value != self._carried:
            self._changed({key: value})


Rows = list[tuple[str, str, form.Field]]


def _main_rows(study: DocumentObject, parts: list[DocumentObject]) -> Rows:
    objectives = {
        "stiffness": translate("Lattice", "Greatest stiffness"),
        "mass": translate("Lattice", "Least mass"),
    }
    if study.Library:
        with suppress(LatticeError):  # the panel's findings will tell of it
            carried_library(study.Library)  # which makes its cell type known
    types = {name: name for name in (*known_cell_types(), study.CellType)}
    types[AUTO] = translate("Lattice", "The best of them")
    return [
        ("part", translate("Lattice", "Part"), form.choice({obj: obj.Label for obj in parts})),
        (
            "analyses",
            translate("Lattice", "Load cases"),
            form.checklist(analyses_in(study.Document)),
        ),
        ("cell_type", translate("Lattice", "Cell type"), form.choice(types)),
        ("cell_size", translate("Lattice", "Cell size"), form.quantity(step=0.5)),
        ("objective", translate("Lattice", "Goal"), form.choice(objectives)),
        ("volume_fraction", translate("Lattice", "Volume fraction"), form.number(0.01, 1, 0.05, 3)),
        (
            "yield_strength",
            translate("Lattice", "Yield strength, MPa"),
            form.number(0, 1e5, 10, special=translate("Lattice", "The material's")),
        ),
        ("safety_factor", translate("Lattice", "Safety factor"), form.number(1, 100, 0.1)),
        ("allow_solid", translate("Lattice", "May fill cells"), form.switch()),
        ("allow_void", translate("Lattice", "May leave cells out"), form.switch()),
        ("process", translate("Lattice", "Process"), form.choice(list(PROCESSES))),
        ("min_strut_diameter", translate("Lattice", "Thinnest strut"), form.quantity()),
        ("skin_thickness", translate("Lattice", "Skin"), form.quantity()),
        ("pad_thickness", translate("Lattice", "Pads under loads"), form.quantity()),
    ]


def _rare_rows(study: DocumentObject, solids: list[DocumentObject]) -> Rows:
    rules = {
        "all": translate("Lattice", "Struts and the whole"),
        "paper": translate("Lattice", "Struts, but not BCC's"),
    }
    criteria = {
        "safe": translate("Lattice", "Safe"),
        "paper": translate("Lattice", "Hill's, as in the paper"),
    }
    stubs = {"keep": translate("Lattice", "Keep"), "remove": translate("Lattice", "Remove")}
    strengths = {
        "yield": translate("Lattice", "Lasting strain"),
        "first_yield": translate("Lattice", "First yield"),
    }
    return [
        ("fillets", translate("Lattice", "Fillets"), form.switch()),
        ("stubs", translate("Lattice", "Loose strut ends"), form.choice(stubs)),
        ("strength", translate("Lattice", "Strength limit"), form.choice(strengths)),
        ("yield_criterion", translate("Lattice", "Yield criterion"), form.choice(criteria)),
        ("buckling", translate("Lattice", "Limit buckling of"), form.choice(rules)),
        (
            "buckling_safety_factor",
            translate("Lattice", "Buckling safety"),
            form.number(1, 100, 0.1),
        ),
        ("max_displacement", translate("Lattice", "Displacement limit"), form.quantity()),
        ("min_frequency", translate("Lattice", "Least frequency, Hz"), form.number(0, 1e7, 10, 1)),
        ("skin_faces", translate("Lattice", "Skin on faces"), form.faces()),
        ("drain_holes", translate("Lattice", "Drain holes"), form.count(0, 100)),
        ("drain_diameter", translate("Lattice", "Drain diameter"), form.quantity()),
        (
            "keep_solid",
            translate("Lattice", "Keep solid"),
            form.checklist([s for s in solids if s != study.Part]),
        ),
        ("centre_grid", translate("Lattice", "Centre the grid"), form.switch()),
        ("grid_origin", translate("Lattice", "Grid origin"), form.triple("mm")),
        ("grid_rotation", translate("Lattice", "Grid rotation"), form.triple("deg")),
        (
            "library",
            translate("Lattice", "Library"),
            form.path("JSON (*.json)", translate("Lattice", "The shipped one")),
        ),
    ]


def _printing_rows() -> Rows:
    return [
        ("build_direction", translate("Lattice", "Build direction"), form.vector(-1e3, 1e3, 1)),
        ("flat_strut_diameter", translate("Lattice", "Least flat strut"), form.quantity()),
        ("slanted_strut_diameter", translate("Lattice", "Least slanted strut"), form.quantity()),
        ("upright_strut_diameter", translate("Lattice", "Least upright strut"), form.quantity()),
        ("overhang_angle", translate("Lattice", "Overhang angle"), form.quantity("deg", step=5)),
        ("max_bridge", translate("Lattice", "Longest bridge"), form.quantity()),
        ("min_opening", translate("Lattice", "Least opening"), form.quantity()),
        ("min_drain_diameter", translate("Lattice", "Least drain hole"), form.quantity()),
    ]
