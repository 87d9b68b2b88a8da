"""The panel that reads a part from a file into the document."""

from pathlib import Path

import FreeCAD
import FreeCADGui
import numpy as np

from ..document.importing import import_part
from ..document.shapes import workpiece_of
from ..errors import LatticeError, UnitInDoubt
from ..files.units import UNITS
from ..runtime.packages import MANIFOLD
from ..study.mesh_workpiece import MeshWorkpiece
from ..translation import tr
from . import form, qt
from .console import echo
from .options_panel import OptionsPanel
from .panel import MessagePanel
from .transactions import one_step

_FILES = "STL, 3MF, STEP, BREP (*.stl *.STL *.3mf *.3MF *.step *.stp *.STEP *.STP *.brep *.brp)"


class ImportPanel(OptionsPanel):
    def __init__(self) -> None:
        super().__init__(tr("Import Part"), "import")
        add, units = self.options.add, {None: tr("The file's own, or mm")}
        add("path", tr("File"), form.path(_FILES), "")
        add("unit", tr("Unit"), form.choice(units | {name: name for name in UNITS}), None)
        number = tr(
            "Of several bodies, the largest first. With all, a study takes the one it holds"
        )
        add("body", tr("Body"), form.count(0, 10_000, tr("All")), 0, number)
        self.offer(MANIFOLD)

    def describe(self) -> str:
        return tr("A mesh is mended as it is read, and a slicer's project is read as it prints.")

    def start(self) -> None:
        if not self.options["path"]:
            self.message.setText(qt.error(tr("Choose a file.")))
            return
        document, path = FreeCAD.ActiveDocument, str(Path(self.options["path"]).expanduser())
        choices = {key: self.options[key] for key in ("body", "unit") if self.options[key]}
        try:
            with one_step(document, self.title):
                part = import_part(path, document, **choices)
                (workpiece := workpiece_of(part)).check()
        except LatticeError as error:
            self.message.setText(qt.error(error))
            if isinstance(error, UnitInDoubt):
                self.options.fields["unit"].widget.setFocus()
            return
        echo("import_part", path, document, **choices)
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addSelection(part)
        FreeCADGui.SendMsgToActiveView("ViewFit")
        low, high = workpiece.extent(np.eye(4))
        said = [tr("{part!r} measures {size:.4g mm}.", part=part.Label, size=high - low)]
        if isinstance(workpiece, MeshWorkpiece) and len(workpiece.mended.bodies) > 1:
            said.append(
                tr(
                    "A study takes the one of its bodies that is held and loaded: {bodies}.",
                    bodies=workpiece.mended.listed(),
                )
            )
        markup = qt.paragraphs(said) + qt.paragraphs(workpiece.warnings, qt.WARNING)
        self.hand_over(lambda: MessagePanel(self.title, self.icon, markup))
