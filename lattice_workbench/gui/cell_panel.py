"""The panel that edits a unit cell, and shows its homogenized stiffness and strength."""

import math

import FreeCAD
import FreeCADGui

from ..cells.cell import Cell
from ..cells.cell_types import MAX_N, find_cell_type, known_cell_types
from ..document.proxy import property_name
from ..document.shapes import DocumentObject
from ..document.unit_cell import (
    MOST_REPEATS,
    cell_of,
    cell_settings,
    configure_cell,
    library_properties,
    make_cell,
)
from ..errors import LatticeError
from ..files.plots import plot_directional_stiffness
from ..problem.material import TYPICAL_MATERIALS
from ..translation import tr, users_unit
from . import form, qt, transactions
from .console import echo
from .panel import Panel

_RADIUS_OR_DENSITY = "strut_radius", "target_density"


def _no_library_warning(cell: Cell) -> str:
    kind = cell.kind
    sizes = *kind.radius_range, max(float(kind.fillet(cell.relative_radius, MAX_N)), 0)
    thinnest, thickest, fillet = (cell.size * size for size in sizes)
    return tr(
        "No library has this cell. Homogenize it. A sweep covers radii from {thinnest:.3g mm} to "
        "{thickest:.3g mm}, and for this one fillets up to {fillet:.3g mm}.",
        thinnest=thinnest,
        thickest=thickest,
        fillet=fillet,
    )


class CellPanel(Panel):
    """An editor of the `cell`, or of a new one. Figures follow an edit at once, the shape later."""

    def __init__(self, cell: DocumentObject | None = None) -> None:
        super().__init__(cell)
        self.cell: DocumentObject = cell
        self._is_new = cell is None

    def show(self) -> None:
        document = (
            self.cell.Document if self.cell else FreeCAD.ActiveDocument or FreeCAD.newDocument()
        )
        document.openTransaction(title := tr("Unit Cell"))
        self.cell = self.cell or make_cell(document)
        self.subjects = [self.cell]
        self._before = cell_settings(self.cell)
        self._settings = dict(self._before)
        self._rebuild = self.debounced(self._apply, 300)
        self.options, self.message, self.plot = form.Form(self._changed), qt.label(), qt.picture()
        types = {find_cell_type(name): name for name in known_cell_types()}
        types[self._before["cell_type"]] = self._before["cell_type"].name
        builders = {"own": tr("The workbench"), "kernel": "OpenCascade"}
        for key, text, field in (
            ("cell_type", tr("Cell type"), form.choice(types)),
            ("cell_size", tr("Cell size"), form.quantity(step=1)),
            ("strut_radius", tr("Strut radius"), form.quantity()),
            ("target_density", tr("or density"), form.number(0, 1, 0.02, 3)),
            ("fillet_radius", tr("Fillet radius"), form.quantity()),
            ("fillets", tr("Fillets built by"), form.choice(builders)),
            *(
                (f"repeats_{x}", tr("Repeats along {axis}", axis=x), form.count(1, MOST_REPEATS))
                for x in "xyz"
            ),
            ("material", tr("Material (typical)"), form.choice(list(TYPICAL_MATERIALS))),
        ):
            self.options.add(key, text, field, self._before[key])
        self.form = qt.page(title, "unit_cell", self.options, self.message, self.plot)
        self._show_properties("")
        super().show()
        if self._is_new:
            FreeCADGui.activeView().viewIsometric()
            FreeCADGui.activeView().fitAll()

    def _changed(self, key: str) -> None:
        self._settings[key] = self.options[key]
        if key == "strut_radius":
            self._settings["target_density"] = 0.0
        self._show_properties(key)
        self._rebuild.start()

    def _show_properties(self, edited: str) -> None:
        if edited in _RADIUS_OR_DENSITY and edited not in self.options.refused():
            for key in self.options.refused().keys() & _RADIUS_OR_DENSITY:
                self.options[key] = self.options[key]  # reset it, as the edited field now decides
        try:
            self.require_fields()
            cell, properties = cell_of(self._settings), library_properties(self._settings)
        except LatticeError as error:
            self._show_error(error)
            return
        for key, value in (
            ("strut_radius", cell.strut_radius),
            ("target_density", cell.relative_density),
        ):
            if key != edited:
                self.options[key] = value
        size, unit = users_unit("MPa")
        names = {
            "relative_density": (tr("Relative density"), 1.0),
            "youngs_modulus": (tr("Young's modulus, {unit}", unit=unit), size),
            "shear_modulus": (tr("Shear modulus, {unit}", unit=unit), size),
            "poisson_ratio": (tr("Poisson's ratio"), 1.0),
            "yield_uniaxial": (tr("Uniaxial yield, {unit}", unit=unit), size),
            "yield_shear": (tr("Shear yield, {unit}", unit=unit), size),
            "yield_hydrostatic": (tr("Hydrostatic yield, {unit}", unit=unit), size),
        }
        obj = self.cell
        solved = obj.Fingerprint and not obj.OutOfDate and self._settings == self._before
        rows: list[list[str | float]] = [["", tr("Library"), "CalculiX" if solved else ""]]
        for name, (text, size) in names.items():
            own = getattr(obj, f"Homogenized{property_name(name)}") if solved else math.nan
            rows.append([text, getattr(properties or cell, name, math.nan) / size, own / size])
        warnings = [] if properties else [_no_library_warning(cell)]
        self.message.setText(qt.paragraphs(warnings, qt.WARNING) + qt.table(rows))
        self.plot.setVisible(bool(properties))
        if properties:
            figure = qt.figure_for(self.plot, 0.5)
            plot_directional_stiffness(figure, properties)
            qt.show_figure(self.plot, figure)

    def _show_error(self, error: LatticeError) -> None:
        self.message.setText(qt.error(error))
        self.plot.hide()

    def _apply(self) -> bool:
        self._rebuild.stop()
        try:
            self.require_fields()
            configure_cell(self.cell, **self._settings)
        except LatticeError as error:
            self._show_error(error)
            return False
        return True

    def accept(self) -> None:
        self.reread()
        if self._apply():
            transactions.commit(self.cell.Document)
            if self._is_new:
                echo("make_cell", **self._settings)
            elif self._settings != self._before:
                echo("configure_cell", self.cell, **self._settings)
            self.close()

    def reject(self) -> None:
        self.close()
        transactions.abort(self.cell.Document)
