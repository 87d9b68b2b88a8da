"""The commands of the menu and toolbars. Each is enabled only when it has something to act on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import FreeCADGui

from .. import examples
from ..document.fem.reader import analyses_in
from ..document.shapes import DocumentObject
from ..document.unit_cell import UnitCell
from ..errors import LatticeError
from ..translation import tr
from . import appraisal_panels, flow, job_panels, library_panels, qt, selection
from .cell_panel import CellPanel
from .console import echo
from .export_panel import ExportPanel
from .guide_panel import GuidePanel
from .import_panel import ImportPanel
from .marker_panel import MarkerPanel
from .panel import MessagePanel, Panel
from .result_panel import check_panel, filled_panel
from .study_panel import StudyPanel


@dataclass
class Command:
    name: str
    icon: str
    text: str
    tooltip: str
    subject: Callable[[], Any]
    """The function that finds what the command would act on, or None if there is nothing."""
    act: Callable[[Any], Panel | None]

    def GetResources(self) -> dict[str, str]:
        return {"Pixmap": qt.icon_path(self.icon), "MenuText": self.text, "ToolTip": self.tooltip}

    def IsActive(self) -> bool:
        return not FreeCADGui.Control.activeDialog() and self.subject() is not None

    def Activated(self) -> None:
        try:
            panel = self.act(self.subject())
        except LatticeError as error:
            panel = MessagePanel(self.text, self.icon, qt.error(error))
        if panel:
            panel.show()


class Examples:
    def GetCommands(self) -> tuple[str, ...]:
        return "Lattice_ExampleBeam", "Lattice_ExampleBracket", "Lattice_ExampleClevis"

    def GetResources(self) -> dict[str, str]:
        return {
            "MenuText": tr("Examples"),
            "ToolTip": tr("Open a study that is ready to optimize"),
        }


def _new_study(part: DocumentObject) -> Panel:
    analyses, selected = analyses_in(part.Document), FreeCADGui.Selection.getSelection()
    return StudyPanel.for_part(part, [obj for obj in analyses if obj in selected], flow.STEPS)


def _start_or_edit(start: Callable[[DocumentObject], Panel], study: DocumentObject) -> Panel:
    """The panel of a job, or that of the study if it has no analysis yet."""
    return start(study) if study.Analyses else flow.editing(study)


def _open_example(name: str, _: object) -> None:
    import FemGui

    study = getattr(examples, name)()
    study.Document.recompute()
    echo(f"examples.{name}")
    FemGui.setActiveAnalysis(study.Analyses[0])
    FreeCADGui.activeView().viewIsometric()
    FreeCADGui.activeView().fitAll()


def open_panel_of(obj: DocumentObject) -> bool:
    panels: dict[str, Callable[[DocumentObject], Panel]] = {
        "UnitCell": CellPanel,
        "Study": flow.editing,
        "Design": flow.viewing,
        "Filled": filled_panel,
        "Check": check_panel,
    }
    if not FreeCADGui.Control.activeDialog():
        panels[obj.LatticeType](obj).show()
    return True


def commands() -> list[Command]:
    def always() -> bool:
        return True

    solved = partial(selection.study_with, lambda design: True)
    current = partial(selection.study_with, lambda design: not design.OutOfDate)
    loaded = partial(
        selection.study_with, lambda design: not design.OutOfDate and design.Compliances
    )
    return [
        Command(
            "ImportPart",
            "import",
            tr("Import Part"),
            tr("Read an STL, 3MF, STEP or BREP file in its unit, and mend its mesh"),
            always,
            lambda _: ImportPanel(),
        ),
        Command(
            "Guide",
            "guide",
            tr("Guided Lattice"),
            tr("From a part to its print file, in one panel. Needs a selected solid or mesh"),
            selection.part,
            GuidePanel,
        ),
        Command(
            "UnitCell",
            "unit_cell",
            tr("Unit Cell"),
            tr("Make a lattice cell, and see its stiffness and strength"),
            always,
            lambda _: CellPanel(),
        ),
        Command(
            "Homogenize",
            "homogenize",
            tr("Homogenize"),
            tr("Find a cell's properties with CalculiX. Needs a unit cell"),
            partial(selection.chosen, UnitCell.owns),
            job_panels.HomogenizePanel,
        ),
        Command(
            "BuildLibrary",
            "library",
            tr("Build Library"),
            tr("Homogenize a range of cells in another material. Needs gmsh"),
            always,
            lambda _: library_panels.LibraryPanel(),
        ),
        Command(
            "OwnCellType",
            "own_cell",
            tr("Own Cell Type"),
            tr("Make a cell type from a selected sketch or wire, or from a file"),
            always,
            lambda _: library_panels.OwnCellPanel(selection.drawn(), selection.study()),
        ),
        Command(
            "CellTypes",
            "cell_chart",
            tr("Cell Types"),
            tr("Chart the stiffness of all cell types"),
            always,
            lambda _: library_panels.chart_panel(),
        ),
        Command(
            "WithinMarker",
            "marker",
            tr("Support or Load within a Marker"),
            tr(
                "Hold or load the surface inside a box, a cylinder or another solid. "
                "Needs a selected solid or mesh",
            ),
            selection.part_to_mark,
            MarkerPanel,
        ),
        Command(
            "OnFaces",
            "condition",
            tr("Pin, Remote Load or Mass"),
            tr("Add a support or a load that FEM lacks. Needs selected faces"),
            selection.picked_faces,
            lambda picked: MarkerPanel(*picked),
        ),
        Command(
            "NewStudy",
            "study",
            tr("New Study"),
            tr("Set up a lattice for a part. Needs a selected solid or mesh"),
            selection.part,
            _new_study,
        ),
        Command(
            "Optimize",
            "optimize",
            tr("Optimize"),
            tr("Size every cell for the loads. Needs a study"),
            selection.study,
            partial(_start_or_edit, flow.optimizing),
        ),
        Command(
            "Refine",
            "refine",
            tr("Refine"),
            tr("Size every joint against the part as it is built. Needs a study"),
            selection.study,
            partial(_start_or_edit, flow.refining),
        ),
        Command(
            "Fill",
            "fill",
            tr("Fill"),
            tr("Build the lattice as a solid. Needs a result that is up to date"),
            current,
            flow.filling,
        ),
        Command(
            "Verify",
            "verify",
            tr("Verify"),
            tr("Check the built part. Needs a loaded result that is up to date"),
            loaded,
            job_panels.VerifyPanel,
        ),
        Command(
            "Compare",
            "compare",
            tr("Compare"),
            tr("Set it beside the solid part and a uniform lattice. Needs a result"),
            loaded,
            appraisal_panels.compare_panel,
        ),
        Command(
            "TradeOff",
            "trade_off",
            tr("Trade-off"),
            tr("Plot mass against displacement. Needs a study"),
            selection.study,
            partial(_start_or_edit, appraisal_panels.TradeOffPanel),
        ),
        Command(
            "Printability",
            "printability",
            tr("Printability"),
            tr("Show what needs support, or cannot drain. Needs a result"),
            current,
            appraisal_panels.printability_panel,
        ),
        Command(
            "Export",
            "export",
            tr("Export"),
            tr("Write a file to print, or the fields of the cells. Needs a result"),
            solved,
            partial(ExportPanel, steps=flow.STEPS),
        ),
        Command(
            "Report",
            "report",
            tr("Report"),
            tr("Write an HTML report. Needs a result"),
            solved,
            partial(ExportPanel, steps=flow.STEPS, report=True),
        ),
        Command(
            "ExampleBeam",
            "examples",
            tr("MBB Beam"),
            tr("Open the example of a beam on two supports"),
            always,
            partial(_open_example, "mbb_beam"),
        ),
        Command(
            "ExampleBracket",
            "examples",
            tr("Bracket"),
            tr("Open the example of a bracket with holes"),
            always,
            partial(_open_example, "bracket"),
        ),
        Command(
            "ExampleClevis",
            "examples",
            tr("Clevis Bracket"),
            tr("Open the example of a titanium bracket with solid and empty cells"),
            always,
            partial(_open_example, "clevis_bracket"),
        ),
    ]
