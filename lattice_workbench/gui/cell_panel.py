"""The panel of a unit cell."""

import math

import FreeCAD
import FreeCADGui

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
from ..mechanics.cell import Cell
from ..mechanics.cell_types import MAX_N, find_cell_type, known_cell_types
from ..mechanics.material import TYPICAL_MATERIALS
from ..output.plots import plot_directional_stiffness
from . import form, qt
from .console import echo
from .panel import Panel, debounced
from .qt import translate


def _beyond(cell: Cell) -> str:
    kind = cell.kind
    sizes = *kind.radius_range, max(float(kind.fillet(cell.relative_radius, MAX_N)), 0)
    lengths = (
        FreeCAD.Units.Quantity(cell.size * x, FreeCAD.Units.Length).UserString for x in sizes
    )
    return translate(
        "Lattice",
        "No library has this cell. Homogenize it. A sweep covers radii from {} to {}, and for "
        "this one fillets up to {}.",
    ).format(*lengths)


class CellPanel(Panel):
    """With no `cell`, it makes one. Figures follow the fields at once, the shape soon after."""

    def __init__(self, cell: DocumentObject | None = None) -> None:
        self.cell: DocumentObject = cell
        self._is_new = cell is None

    def show(self) -> None:
        document = (
            self.cell.Document if self.cell else FreeCAD.ActiveDocument or FreeCAD.newDocument()
        )
        document.openTransaction(title := translate("Lattice", "Unit Cell"))
        self.cell = self.cell or make_cell(document)
        self._before = cell_settings(self.cell)
        self._settings = dict(self._before)
        self._rebuild = debounced(self._apply, 300)
        self.options, self.message, self.plot = form.Form(self._changed), qt.label(), qt.picture()
        types = {find_cell_type(name): name for name in known_cell_types()}
        types[self._before["cell_type"]] = self._before["cell_type"].name
        builders = {"own": translate("Lattice", "The workbench"), "kernel": "OpenCascade"}
        for key, text, field in (
            ("cell_type", translate("Lattice", "Cell type"), form.choice(types)),
            ("cell_size", translate("Lattice", "Cell size"), form.quantity(step=1)),
            ("strut_radius", translate("Lattice", "Strut radius"), form.quantity()),
            ("target_density", translate("Lattice", "or density"), form.number(0, 1, 0.02, 3)),
            ("fillet_radius", translate("Lattice", "Fillet radius"), form.quantity()),
            ("fillets", translate("Lattice", "Fillets built by"), form.choice(builders)),
            *(
                (
                    f"repeats_{x}",
                    translate("Lattice", "Repeats along {}").format(x),
                    form.count(1, MOST_REPEATS),
                )
                for x in "xyz"
            ),
            (
                "material",
                translate("Lattice", "Material (typical)"),
                form.choice(list(TYPICAL_MATERIALS)),
            ),
        ):
            self.options.add(key, text, field, self._before[key])
        self.form = qt.page(title, "unit_cell", self.options, self.message, self.plot)
        self._describe("")
        super().show()
        if self._is_new:
            FreeCADGui.activeView().viewIsometric()
            FreeCADGui.activeView().fitAll()

    def _changed(self, key: str) -> None:
        self._settings[key] = self.options[key]
        if key == "strut_radius":
            self._settings["target_density"] = 0.0
        self._describe(key)
        self._rebuild.start()

    def _describe(self, edited: str) -> None:
        try:
            cell, properties = cell_of(self._settings), library_properties(self._settings)
        except LatticeError as error:
            self._refuse(error)
            return
        for key, value in (
            ("strut_radius", cell.strut_radius),
            ("target_density", cell.relative_density),
        ):
            if key != edited:
                self.options[key] = value
        names = {
            "relative_density": translate("Lattice", "Relative density"),
            "youngs_modulus": translate("Lattice", "Young's modulus, MPa"),
            "shear_modulus": translate("Lattice", "Shear modulus, MPa"),
            "poisson_ratio": translate("Lattice", "Poisson's ratio"),
            "yield_uniaxial": translate("Lattice", "Uniaxial yield, MPa"),
            "yield_shear": translate("Lattice", "Shear yield, MPa"),
            "yield_hydrostatic": translate("Lattice", "Hydrostatic yield, MPa"),
        }
        obj = self.cell
        solved = obj.Fingerprint and not obj.OutOfDate and self._settings == self._before
        rows: list[list[str | float]] = [
            ["", translate("Lattice", "Library"), "CalculiX" if solved else ""]
        ]
        for name, text in names.items():
            own = getattr(obj, f"Homogenized{property_name(name)}") if solved else math.nan
            rows.append([text, getattr(properties or cell, name, math.nan), own])
        doubts = [] if properties else [_beyond(cell)]
        self.message.setText(qt.paragraphs(doubts, qt.DOUBT) + qt.table(rows))
        self.plot.setVisible(bool(properties))
        if properties:
            figure = qt.figure_for(self.plot, 0.5)
            plot_directional_stiffness(figure, properties)
            qt.show_figure(self.plot, figure)

    def _refuse(self, error: LatticeError) -> None:
        self.message.setText(qt.paragraphs([str(error)], qt.BAD))
        self.plot.hide()

    def _apply(self) -> bool:
        self._rebuild.stop()
        try:
            configure_cell(self.cell, **self._settings)
        except LatticeError as error:
            self._refuse(error)
            return False
        return True

    def accept(self) -> None:
        self.reread()
        if self._apply():
            self.cell.Document.commitTransaction()
            if self._is_new:
                echo("make_cell", **self._settings)
            elif self._settings != self._before:
                echo("configure_cell", self.cell, **self._settings)
            self.close()

    def reject(self) -> None:
        self._rebuild.stop()
        self.cell.Document.abortTransaction()
        self.close()
