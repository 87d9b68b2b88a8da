"""The commands. Each is enabled only when there is something for it to act on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import FreeCAD
import FreeCADGui

from .. import examples
from ..document.fem.markers import is_marker
from ..document.result import Design, dependant
from ..document.shapes import DocumentObject, is_mesh, is_part, is_solid
from ..document.study import Study
from ..document.unit_cell import UnitCell
from ..errors import LatticeError
from . import appraisal_panels, job_panels, library_panels, qt
from .cell_panel import CellPanel
from .console import echo
from .marker_panel import MarkerPanel
from .panel import MessagePanel, Panel
from .qt import translate
from .result_panel import ResultPanel, check_panel, filled_panel
from .study_form import analyses_in
from .study_panel import StudyPanel


@dataclass
class Command:
    name: str
    icon: str
    text: str
    tooltip: str
    subject: Callable[[], Any]
    """Finds what the command would act on; None if there is nothing."""
    act: Callable[[Any], Panel | None]

    def GetResources(self) -> dict[str, str]:
        return {"Pixmap": qt.icon_path(self.icon), "MenuText": self.text, "ToolTip": self.tooltip}

    def IsActive(self) -> bool:
        return not FreeCADGui.Control.activeDialog() and self.subject() is not None

    def Activated(self) -> None:
        try:
            panel = self.act(self.subject())
        except LatticeError as error:
            panel = MessagePanel(
                self.text, self.icon, qt.paragraphs(str(error).splitlines(), qt.BAD)
            )
        if panel:
            panel.show()


class Examples:
    def GetCommands(self) -> tuple[str, ...]:
        return "Lattice_ExampleBeam", "Lattice_ExampleBracket", "Lattice_ExampleClevis"

    def GetResources(self) -> dict[str, str]:
        return {
            "MenuText": translate("Lattice", "Examples"),
            "ToolTip": translate("Lattice", "Open a study that is ready to optimize"),
        }


def _chosen(owns: Callable[[DocumentObject], bool]) -> DocumentObject | None:
    """The one that is selected or owns the selection, or else the document's only one."""
    selected = [getattr(obj, "Study", obj) for obj in FreeCADGui.Selection.getSelection()]
    for candidates in (selected, getattr(FreeCAD.ActiveDocument, "Objects", [])):
        if len(found := set(filter(owns, candidates))) == 1:
            return found.pop()
    return None


def _part() -> DocumentObject | None:
    def is_likely(obj: DocumentObject) -> bool:
        return bool(obj) and is_part(obj) and not _body_of(obj) and not is_marker(obj)

    picked = [_body_of(obj) or obj for obj in FreeCADGui.Selection.getSelection()]
    return next(filter(is_likely, picked), _chosen(lambda obj: is_likely(obj) and obj.Visibility))


def _part_to_mark() -> DocumentObject | None:
    """A study's part is hidden once there is a result. A mesh cannot be the marker."""
    meshes = filter(is_mesh, FreeCADGui.Selection.getSelection())
    return next(meshes, None) or _part() or getattr(_chosen(Study.owns), "Part", None)


def _drawn() -> list[DocumentObject]:
    """The selected objects that are nothing but edges."""
    shaped = (obj for obj in FreeCADGui.Selection.getSelection() if hasattr(obj, "Shape"))
    return [obj for obj in shaped if obj.Shape.Edges and not obj.Shape.Faces]


def _picked_faces() -> tuple[DocumentObject, list[str]] | None:
    for pick in FreeCADGui.Selection.getSelectionEx():
        faces = [name for name in pick.SubElementNames if name.startswith("Face")]
        if faces and is_solid(pick.Object):
            return pick.Object, faces
    return None


def _body_of(obj: DocumentObject) -> DocumentObject | None:
    parent = obj.getParentGeoFeatureGroup()
    return parent if parent and parent.isDerivedFrom("PartDesign::Body") else None


def _study_with(test: Callable[[DocumentObject], object]) -> DocumentObject | None:
    study = _chosen(Study.owns)
    design = study and dependant(study, Design)
    return study if design and test(design) else None


def _new_study(part: DocumentObject) -> Panel:
    analyses, selected = analyses_in(part.Document), FreeCADGui.Selection.getSelection()
    return StudyPanel.for_part(part, [obj for obj in analyses if obj in selected])


def _sizing(start: Callable[[DocumentObject], Panel], study: DocumentObject) -> Panel:
    return start(study) if study.Analyses else StudyPanel(study)


def _example(name: str, _: object) -> None:
    import FemGui

    study = getattr(examples, name)()
    study.Document.recompute()
    echo(f"examples.{name}")
    FemGui.setActiveAnalysis(study.Analyses[0])
    FreeCADGui.activeView().viewIsometric()
    FreeCADGui.activeView().fitAll()


def open_panel_of(obj: DocumentObject) -> bool:
    panels = {
        "UnitCell": CellPanel,
        "Study": StudyPanel,
        "Design": ResultPanel,
        "Filled": filled_panel,
        "Check": check_panel,
    }
    if not FreeCADGui.Control.activeDialog():
        opener: Any = panels[obj.LatticeType]
        opener(obj).show()
    return True


def commands() -> list[Command]:
    def always() -> bool:
        return True

    solved = partial(_study_with, lambda design: True)
    current = partial(_study_with, lambda design: not design.OutOfDate)
    loaded = partial(_study_with, lambda design: not design.OutOfDate and design.Compliances)
    return [
        Command(
            "UnitCell",
            "unit_cell",
            translate("Lattice", "Unit Cell"),
            translate("Lattice", "Make a lattice cell, and see its stiffness and strength"),
            always,
            lambda _: CellPanel(),
        ),
        Command(
            "Homogenize",
            "homogenize",
            translate("Lattice", "Homogenize"),
            translate("Lattice", "Find a cell's properties with CalculiX. Needs a unit cell"),
            partial(_chosen, UnitCell.owns),
            job_panels.HomogenizePanel,
        ),
        Command(
            "BuildLibrary",
            "library",
            translate("Lattice", "Build Library"),
            translate(
                "Lattice",
                "Homogenize a range of cells in another material. Needs gmsh",
            ),
            always,
            lambda _: library_panels.LibraryPanel(),
        ),
        Command(
            "OwnCellType",
            "own_cell",
            translate("Lattice", "Own Cell Type"),
            translate("Lattice", "Make a cell type from a selected sketch or wire, or from a file"),
            always,
            lambda _: library_panels.OwnCellPanel(_drawn(), _chosen(Study.owns)),
        ),
        Command(
            "CellTypes",
            "cell_chart",
            translate("Lattice", "Cell Types"),
            translate("Lattice", "Chart the stiffness of all cell types"),
            always,
            lambda _: library_panels.chart_panel(),
        ),
        Command(
            "WithinMarker",
            "marker",
            translate("Lattice", "Support or Load within a Marker"),
            translate(
                "Lattice",
                "Hold or load the surface inside a box, a cylinder or another solid. "
                "Needs a selected solid or mesh",
            ),
            _part_to_mark,
            MarkerPanel,
        ),
        Command(
            "OnFaces",
            "condition",
            translate("Lattice", "Pin, Remote Load or Mass"),
            translate("Lattice", "Add a support or a load that FEM lacks. Needs selected faces"),
            _picked_faces,
            lambda picked: MarkerPanel(*picked),
        ),
        Command(
            "NewStudy",
            "study",
            translate("Lattice", "New Study"),
            translate("Lattice", "Set up a lattice for a part. Needs a selected solid or mesh"),
            _part,
            _new_study,
        ),
        Command(
            "Optimize",
            "optimize",
            translate("Lattice", "Optimize"),
            translate("Lattice", "Size every cell for the loads. Needs a study"),
            partial(_chosen, Study.owns),
            partial(_sizing, job_panels.optimizing),
        ),
        Command(
            "Refine",
            "refine",
            translate("Lattice", "Refine"),
            translate("Lattice", "Size every joint against the part as it is built. Needs a study"),
            partial(_chosen, Study.owns),
            partial(_sizing, job_panels.refining),
        ),
        Command(
            "Fill",
            "fill",
            translate("Lattice", "Fill"),
            translate("Lattice", "Build the lattice as a solid. Needs a result that is up to date"),
            current,
            job_panels.filling,
        ),
        Command(
            "Verify",
            "verify",
            translate("Lattice", "Verify"),
            translate("Lattice", "Check the built part. Needs a loaded result that is up to date"),
            loaded,
            job_panels.VerifyPanel,
        ),
        Command(
            "Compare",
            "compare",
            translate("Lattice", "Compare"),
            translate(
                "Lattice", "Set it beside the solid part and a uniform lattice. Needs a result"
            ),
            loaded,
            appraisal_panels.comparing,
        ),
        Command(
            "TradeOff",
            "trade_off",
            translate("Lattice", "Trade-off"),
            translate("Lattice", "Plot mass against displacement. Needs a study"),
            partial(_chosen, Study.owns),
            partial(_sizing, appraisal_panels.TradeOffPanel),
        ),
        Command(
            "Printability",
            "printability",
            translate("Lattice", "Printability"),
            translate("Lattice", "Show what needs support, or cannot drain. Needs a result"),
            current,
            appraisal_panels.checking_printability,
        ),
        Command(
            "Export",
            "export",
            translate("Lattice", "Export"),
            translate(
                "Lattice", "Write a file to print, or the fields of the cells. Needs a result"
            ),
            solved,
            job_panels.ExportPanel,
        ),
        Command(
            "Report",
            "report",
            translate("Lattice", "Report"),
            translate("Lattice", "Write an HTML report. Needs a result"),
            solved,
            partial(job_panels.ExportPanel, report=True),
        ),
        Command(
            "ExampleBeam",
            "examples",
            translate("Lattice", "MBB Beam"),
            translate("Lattice", "Open the example of a beam on two supports"),
            always,
            partial(_example, "mbb_beam"),
        ),
        Command(
            "ExampleBracket",
            "examples",
            translate("Lattice", "Bracket"),
            translate("Lattice", "Open the example of a bracket with holes"),
            always,
            partial(_example, "bracket"),
        ),
        Command(
            "ExampleClevis",
            "examples",
            translate("Lattice", "Clevis Bracket"),
            translate(
                "Lattice", "Open the example of a titanium bracket with solid and empty cells"
            ),
            always,
            partial(_example, "clevis_bracket"),
        ),
    ]
