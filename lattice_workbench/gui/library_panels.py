"""Sweeping a library, for a cell type that is known or for a new one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..document.own_cells import define_cell_type, struts_of
from ..document.shapes import DocumentObject
from ..document.study import configure
from ..errors import InputError
from ..mechanics.cell_types import CellType, checked_cell_type, find_cell_type, known_cell_types
from ..mechanics.library import Library, offered, own_libraries
from ..mechanics.material import TYPICAL_MATERIALS, YIELD_OFFSET
from ..mechanics.samples import Samples
from ..output.cell_chart import cell_chart
from ..output.plots import new_figure
from ..runtime.packages import MESHIO
from . import form, qt
from .console import echo
from .job_panels import Asking
from .panel import MessagePanel, Panel
from .qt import translate


class LibraryPanel(Asking):
    def __init__(self, title: str = "", icon: str = "library") -> None:
        super().__init__(title or translate("Lattice", "Build Library"), icon)
        add = self.options.add
        self._ask_for_cells()
        materials = form.choice(list(TYPICAL_MATERIALS))
        add("material", translate("Lattice", "Material"), materials, "Al 2024-T3")
        offset = form.number(0.001, 2, 0.01, 3)
        add("offset", translate("Lattice", "Yield offset, %"), offset, 100 * YIELD_OFFSET)
        path = form.path("JSON (*.json)", new=True)
        add("path", translate("Lattice", "Library file"), path, str(Path.home() / "library.json"))
        cluster = form.text(translate("Lattice", "None: use this computer"))
        add("cluster", translate("Lattice", "Dask scheduler"), cluster, "")
        self.offer(MESHIO)

    def _ask_for_cells(self) -> None:
        choice = form.choice(known_cell_types())
        self.options.add("cell_type", translate("Lattice", "Cell type"), choice, "BCC")

    def _chosen(self) -> CellType:
        return find_cell_type(self.options["cell_type"])

    def describe(self) -> str:
        return translate(
            "Lattice",
            "The sweep takes some minutes. Each sample is saved as it comes: "
            "choose the same file again to resume.",
        )

    def start(self) -> None:
        options = {
            "cell_type": self._chosen(),
            "material": TYPICAL_MATERIALS[self.options["material"]],
            "offset": self.options["offset"] / 100,
            "path": str(Path(self.options["path"]).expanduser().absolute()),
            "cluster": self.options["cluster"] or None,
        }
        self.run(self._swept, "sweep", None, **options)

    def _use(self, library: Library) -> list[str]:
        """Returns what there is to tell of that."""
        return []

    def _swept(self, samples: Samples) -> Panel:
        library = offered(Library(samples))
        errors, said = library.left_out_errors(), self._use(library)
        rows = [
            (name.replace("_", " ").capitalize(), 100 * error) for name, error in errors.items()
        ]
        heading = translate("Lattice", "Done. The greatest errors on samples left out, in %:")
        return MessagePanel(self.title, self.icon, qt.paragraphs([*said, heading]) + qt.table(rows))


class OwnCellPanel(LibraryPanel):
    """The struts are the edges of the `drawn` objects, or in a file. The `study` gets the type."""

    def __init__(self, drawn: Sequence[DocumentObject], study: DocumentObject | None) -> None:
        self._drawn, self._study = list(drawn), study
        super().__init__(translate("Lattice", "Own Cell Type"), "own_cell")

    def _ask_for_cells(self) -> None:
        add = self.options.add
        add("name", translate("Lattice", "Name"), form.text(), translate("Lattice", "My cell"))
        if self._drawn:
            ends = struts_of(self._drawn, None)
            size = max((x for strut in ends for end in strut for x in end), default=1.0)
            add("size", translate("Lattice", "Edge of the cell"), form.quantity(step=1), size)
        else:
            path = form.path("Text (*.txt *.csv)")
            add("struts", translate("Lattice", "File of struts"), path, "")

    def _arguments(self) -> list[Any]:
        if self._drawn:
            return [self.options["name"], self._drawn, self.options["size"]]
        if not self.options["struts"]:
            raise InputError(
                translate("Lattice", "Choose a file, or select a sketch or a wire and start again.")
            )
        return [self.options["name"], str(Path(self.options["struts"]).expanduser()), None]

    def _chosen(self) -> CellType:
        echo("define_cell_type", *self._arguments())
        return define_cell_type(*self._arguments())

    def describe(self) -> str:
        name, *source = self._arguments()
        kind = checked_cell_type(name, struts_of(*source))
        lightest, heaviest = (kind.density(radius, 0.0) for radius in kind.radius_range)
        found = translate(
            "Lattice",
            "With its mirror images, it has {} struts to a cell, "
            "and densities from {:.2f} to {:.2f}.",
        )
        found = found.format(len(kind.struts), lightest, heaviest)
        return f"{found} {super().describe()}"

    def _use(self, library: Library) -> list[str]:
        study = self._study
        if study is None or not _exists(study):
            return [translate("Lattice", "A study of this type will carry it, with its library.")]
        study.Document.openTransaction(self.title)
        configure(study, cell_type=library.kind, library=library)
        study.Document.recompute()
        study.Document.commitTransaction()
        said = translate("Lattice", "{} now has this type, and carries its library.")
        return [said.format(study.Label)]


def _exists(obj: DocumentObject) -> bool:
    try:
        return bool(obj.Document and obj.Name)
    except ReferenceError:
        return False


def chart_panel() -> Panel:
    text = translate("Lattice", "Stiffness over the greatest that an isotropic material can have.")
    panel = MessagePanel(translate("Lattice", "Cell Types"), "cell_chart", qt.paragraphs([text]))
    figure = cell_chart(libraries=own_libraries(), figure=new_figure(4, 6.4, 72))
    qt.show_figure(picture := qt.picture(), figure)
    panel.form.layout().addWidget(picture)
    return panel
