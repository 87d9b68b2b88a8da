"""The guided panel, which makes a study and its FEM objects from a part, and optimizes it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import FreeCADGui
import numpy as np
from PySide import QtCore, QtGui

from ..document.fem.builder import add_analysis
from ..document.new_study import make_study
from ..document.on_copy import Outcome
from ..document.reading import workpiece_under
from ..document.shapes import DocumentObject, is_mesh, workpiece_of
from ..errors import InputError, LatticeError, Problems
from ..problem.layers import layer_share
from ..problem.material import TYPICAL_MATERIALS, Material
from ..runtime.packages import MANIFOLD
from ..study.starting import SAFETY_FACTOR, likely_process, window_settings
from ..translation import tr
from . import form, qt, scene, transactions
from .console import echo
from .flow import optimizing
from .guide_places import Echo, Load, Support
from .package_offer import PackageOffer
from .panel import Buttons, Panel
from .study_form import objectives, processes

_CUSTOM = "own"
_CUSTOM_ONLY = "youngs_modulus", "poisson_ratio", "density"


class GuidePanel(Panel):
    """A four-step form. The document changes only if Run is pressed and the study is sound."""

    buttons = Buttons.Cancel

    def __init__(self, part: DocumentObject) -> None:
        super().__init__(part)
        workpiece_of(part).check()
        self._part, self._overlay, self._is_process_chosen = part, scene.group(), False
        self._supports: list[Support] = []
        self._loads: list[Load] = []
        self._picking = QtGui.QButtonGroup()
        self._held, self._loaded = form.row(down=True), form.row(down=True)
        self.material, self.job, self.message = self._material_form(), self._job_form(), qt.label()
        self.message.hide()
        self._add_load()
        self._add_support()
        more = [form.button("more_loads", tr("Another load"), self._add_load)]
        if is_mesh(part):
            more.insert(0, form.button("more_supports", tr("Another support"), self._add_support))
        self._inputs = form.row(
            qt.heading(tr("1. Material")),
            self.material,
            qt.heading(tr("2. Where it is held")),
            self._held,
            qt.heading(tr("3. What loads it")),
            self._loaded,
            form.row(*more),
            qt.heading(tr("4. How it is printed")),
            self.job,
            down=True,
        )
        self._manifold = PackageOffer(self, MANIFOLD, lambda: None)
        title = tr("Lattice for {part}", part=part.Label)
        run = form.button("run", tr("Run"), self.accept)
        self.form = qt.page(title, "guide", run, self.message, self._inputs, self._manifold.widget)
        self._review = self.watcher(self._reviewed, self._show_error)
        self._study: DocumentObject = None
        self._echoes: list[Echo] = []

    def show(self) -> None:
        super().show()
        self._part.Visibility = True
        if window := scene.window_of(self._part):
            (graph := window.getSceneGraph()).addChild(self._overlay)
            self.on_closing.callback(graph.removeChild, self._overlay)
        self.observe_clicks()

    def _material_form(self) -> form.Form:
        options = form.Form(self._material_edited)
        names = {None: tr("Choose one")} | {name: name for name in TYPICAL_MATERIALS}
        names[_CUSTOM] = tr("Your own values")
        options.add("material", tr("Material"), form.choice(names), None)
        typical = tr("A typical value. Type your supplier's over it.")
        for key, text, field, tooltip in (
            ("youngs_modulus", tr("Young's modulus"), form.quantity("MPa", 0, 2e6), ""),
            ("poisson_ratio", tr("Poisson's ratio"), form.number(0, 0.49, 0.01), ""),
            ("density", tr("Density"), form.quantity("kg/m³", 0, 25e3), ""),
            ("yield_strength", tr("Yield strength"), form.quantity("MPa", 0, 1e5), typical),
        ):
            options.add(key, text, field, 0.3 * (key == "poisson_ratio"), tooltip)
            options.show_row(key, False)
        return options

    def _material_edited(self, key: str) -> None:
        options, name = self.material, self.material["material"]
        if key == "material":
            for each in (*_CUSTOM_ONLY, "yield_strength"):
                options.show_row(each, name == _CUSTOM if each in _CUSTOM_ONLY else bool(name))
                if name in TYPICAL_MATERIALS:
                    options[each] = getattr(TYPICAL_MATERIALS[name], each)
                elif each != "poisson_ratio":
                    options[each] = 0
        if not self._is_process_chosen and options["youngs_modulus"]:
            self.job["process"] = likely_process(options["youngs_modulus"], name)
            self.job.show_row("layer_strength", self._has_layers(self.job))

    @staticmethod
    def _has_layers(job: form.Form) -> bool:
        return layer_share(job["process"], None) < 1

    def _job_form(self) -> form.Form:
        def edited(key: str) -> None:
            self._is_process_chosen |= key == "process"
            options.show_row("volume_fraction", options["objective"] == "stiffness")
            options.show_row("layer_strength", self._has_layers(options))

        options = form.Form(edited)
        printed = {key: text for key, text in processes().items() if key != "none"}
        options.add("process", tr("Process"), form.choice(printed), likely_process(None))
        typical = form.quantity("MPa", 0, 1e5, special=tr("Typical"))
        options.add("layer_strength", tr("Strength across layers"), typical, 0)
        options.add("objective", tr("Goal"), form.choice(objectives()), "mass")
        share = tr("The mass, as a share of the solid part's")
        suited = form.number(0, 1, 0.05, special=tr("To suit the part"))
        options.add("volume_fraction", tr("Volume fraction"), suited, 0, share)
        options.add("safety_factor", tr("Safety factor"), form.number(1, 100, 0.1), SAFETY_FACTOR)
        edited("objective")
        return options

    def _add_support(self) -> None:
        self._supports.append(support := Support(self._part, len(self._supports), self._draw))
        self._begin_picking(support, self._held)

    def _add_load(self) -> None:
        self._loads.append(load := Load(self._part, len(self._loads), self._draw))
        self._begin_picking(load, self._loaded)

    def _begin_picking(self, condition: Support | Load, box: QtGui.QWidget) -> None:
        box.layout().addWidget(condition.places.widget)
        self._picking.addButton(condition.places.button)
        condition.places.button.setChecked(True)

    @property
    def _conditions(self) -> list[Support | Load]:
        return [*self._supports, *self._loads]

    def addSelection(self, document: str, name: str, element: str, point: Sequence[float]) -> None:
        """Take a click. FreeCAD names a Body's last feature, or a link's target, for the part."""
        source, face = self._part.getLinkedObject(True), re.search(r"Face\d+$", element)
        owners = filter(None, [self._part, source, getattr(source, "Tip", None)])
        is_on_part = (document, name) in [(obj.Document.Name, obj.Name) for obj in owners]
        if is_on_part and not self._study and (any(point) if is_mesh(self._part) else face):
            picking = next(each for each in self._conditions if each.places.button.isChecked())
            picking.places.pick(face[0] if face else "", np.array(point))
        QtCore.QTimer.singleShot(0, FreeCADGui.Selection.clearSelection)

    def _draw(self) -> None:
        self._overlay.removeAllChildren()
        for each in self._conditions:
            self._overlay.addChild(each.scene_node())

    def _chosen_material(self) -> tuple[Material, str]:
        values = self.material.values()
        if not (name := values.pop("material")):
            raise InputError.saying("Choose a material.")
        if name == _CUSTOM:
            values["density"] = values["density"] or None
            return Material(**values), tr("Material")
        return replace(TYPICAL_MATERIALS[name], yield_strength=values["yield_strength"]), name

    def accept(self) -> None:
        if self._study is not None:
            return
        self.reread()
        try:
            self.require_fields()
            with Problems() as problems:
                with problems.collected():
                    material = self._chosen_material()
                if not any(each.places for each in self._supports):
                    problems.messages.append(
                        tr("Nothing is held. Press Held faces, and click them.")
                    )
                if not any(each.places or each.size for each in self._loads):
                    problems.messages.append(
                        tr("It has no load. Press Loaded faces, and click them.")
                    )
                for load in self._loads:
                    with problems.collected():
                        load.check()
            with transactions.begun(self._part.Document, tr("Guided Lattice")):
                self._make_study(*material)
        except LatticeError as error:
            self._show_error(str(error))
            return
        self._inputs.setEnabled(False)
        self._show_message(qt.paragraphs([tr("Checking…")]))
        self._review.call(self._study, "review", {})

    def _make_study(self, material: Material, name: str) -> None:
        part, document = self._part, self._part.Document
        analysis = add_analysis(document, material, name)
        self._echoes = [lambda: echo("add_analysis", document, material, name)]
        for each in self._conditions:
            self._echoes += each.add_to(analysis) if each.places else []
        asked = {key: v for key, v in self.job.values().items() if v}
        if not self._has_layers(self.job):
            asked.pop("layer_strength", None)
        if self.job["objective"] == "mass":
            asked.pop("volume_fraction", None)
        settings = window_settings(workpiece_under(part, [analysis]), self.job["process"]) | asked
        document.recompute()
        self._study = make_study(part, analysis, **settings)
        self._echoes.append(lambda: echo("make_study", part, analysis, **settings))

    def _reviewed(self, outcome: Outcome) -> None:
        if problems := outcome.value.problems:
            self._show_error("\n".join(problems))
            return
        transactions.commit(self._part.Document)
        for write in self._echoes:
            write()
        self.subjects.append(self._study)
        self.hand_over(lambda: optimizing(self._study))

    def _show_error(self, message: str) -> None:
        self._roll_back()
        self._inputs.setEnabled(True)
        self._show_message(qt.error(message))

    def _show_message(self, markup: str) -> None:
        self.message.setText(markup)
        self.message.show()

    def _roll_back(self) -> None:
        if self._study is not None:
            self._study = None
            transactions.abort(self._part.Document)

    def reject(self) -> None:
        self.close()
        self._roll_back()
