"""The panels that sweep a library for a known or a new cell type, and chart the cell types."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..cells.cell_types import BCC, CellType, checked_cell_type, find_cell_type, known_cell_types
from ..cells.library import Library, offered, own_libraries
from ..cells.samples import Samples
from ..document.own_cells import define_cell_type, struts_of
from ..document.shapes import DocumentObject
from ..document.study import configure
from ..errors import InputError
from ..files.cell_chart import cell_chart
from ..problem.material import TYPICAL_MATERIALS, YIELD_OFFSET
from ..runtime.packages import MESHIO
from ..translation import tr
from . import form, qt
from .console import echo
from .lifetimes import exists
from .options_panel import OptionsPanel
from .panel import MessagePanel, Panel
from .transactions import one_step


class LibraryPanel(OptionsPanel):
    def __init__(self, title: str = "", icon: str = "library") -> None:
        super().__init__(title or tr("Build Library"), icon)
        add = self.options.add
        self._add_cell_rows()
        materials = form.choice(list(TYPICAL_MATERIALS))
        add("material", tr("Material"), materials, "Al 2024-T3")
        offset = form.quantity("%", 0.001, 2, step=0.01)
        add("offset", tr("Yield offset"), offset, 100 * YIELD_OFFSET)
        path = form.path("JSON (*.json)", new=True)
        add("path", tr("Library file"), path, str(Path.home() / "library.json"))
        cluster = form.text(tr("None: use this computer"))
        add("cluster", tr("Dask scheduler"), cluster, "")
        self.offer(MESHIO)

    def _add_cell_rows(self) -> None:
        choice = form.choice(known_cell_types())
        self.options.add("cell_type", tr("Cell type"), choice, BCC.name)

    def _cell_type(self) -> CellType:
        return find_cell_type(self.options["cell_type"])

    def describe(self) -> str:
        return tr(
            "The sweep takes some minutes. Each sample is saved as it comes: "
            "choose the same file again to resume.",
        )

    def start(self) -> None:
        options = {
            "cell_type": self._cell_type(),
            "material": TYPICAL_MATERIALS[self.options["material"]],
            "offset": self.options["offset"] / 100,
            "path": str(Path(self.options["path"]).expanduser().absolute()),
            "cluster": self.options["cluster"] or None,
        }
        self.run(self._summary_panel, "sweep", None, **options)

    def _use(self, library: Library) -> list[str]:
        """Put the new library to use, and return the messages that say how."""
        return []

    def _summary_panel(self, samples: Samples) -> Panel:
        library = offered(Library(samples))
        errors, said = library.left_out_errors(), self._use(library)
        rows = [
            (name.replace("_", " ").capitalize(), 100 * error) for name, error in errors.items()
        ]
        heading = tr("Done. The greatest errors on samples left out, in %:")
        return MessagePanel(self.title, self.icon, qt.paragraphs([*said, heading]) + qt.table(rows))


class OwnCellPanel(LibraryPanel):
    """The panel that defines a cell type from the `drawn` edges or a file, and sweeps it."""

    def __init__(self, drawn: Sequence[DocumentObject], study: DocumentObject | None) -> None:
        self._drawn, self._study = list(drawn), study
        super().__init__(tr("Own Cell Type"), "own_cell")

    def _add_cell_rows(self) -> None:
        add = self.options.add
        add("name", tr("Name"), form.text(), tr("My cell"))
        if self._drawn:
            ends = struts_of(self._drawn, None)
            size = max((x for strut in ends for end in strut for x in end), default=1.0)
            add("size", tr("Edge of the cell"), form.quantity(step=1), size)
        else:
            path = form.path("Text (*.txt *.csv)")
            add("struts", tr("File of struts"), path, "")

    def _arguments(self) -> list[Any]:
        if self._drawn:
            return [self.options["name"], self._drawn, self.options["size"]]
        if not self.options["struts"]:
            raise InputError.saying("Choose a file, or select a sketch or a wire and start again.")
        return [self.options["name"], str(Path(self.options["struts"]).expanduser()), None]

    def _cell_type(self) -> CellType:
        echo("define_cell_type", *self._arguments())
        return define_cell_type(*self._arguments())

    def describe(self) -> str:
        name, *source = self._arguments()
        kind = checked_cell_type(name, struts_of(*source))
        lightest, heaviest = (kind.density(radius, 0.0) for radius in kind.radius_range)
        found = tr(
            "With its mirror images, it has {count} struts to a cell, and densities from "
            "{lightest:.2f} to {heaviest:.2f}.",
            count=len(kind.struts),
            lightest=lightest,
            heaviest=heaviest,
        )
        return f"{found} {super().describe()}"

    def _use(self, library: Library) -> list[str]:
        study = self._study
        if study is None or not exists(study):
            return [tr("A study of this type will carry it, with its library.")]
        with one_step(study.Document, self.title):
            configure(study, cell_type=library.kind, library=library)
        return [tr("{study} now has this type, and carries its library.", study=study.Label)]


def chart_panel() -> Panel:
    text = tr("Stiffness over the greatest that an isotropic material can have.")
    chart = qt.plotted(lambda figure: cell_chart(libraries=own_libraries(), figure=figure), 6.4)
    return MessagePanel(tr("Cell Types"), "cell_chart", qt.paragraphs([text]), [chart])
