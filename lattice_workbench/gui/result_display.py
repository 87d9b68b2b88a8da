"""The drawing of a result in the 3D view: coloured by a field, sectioned and deformed.

Coordinates are in cell lengths along the axes of the grid, unless said to be the document's.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..document.check import checked_result
from ..document.on_copy import Outcome
from ..document.result import current_setup
from ..document.study import checked_settings, read_settings
from ..errors import LatticeError
from ..files import sketch
from ..files.colouring import Colouring, Fields
from ..files.plots import shades
from ..progress import silent
from ..runtime.packages import has_manifold
from ..spatial.mesh import TriangleMesh
from ..spatial.rays import first_hit
from ..translation import amount, tr
from . import scene
from .lifetimes import DeletionWatch
from .watching import Watcher

if TYPE_CHECKING:
    from ..geometry.mesh.display import Cutaway, Shaded

MOST_STRUT_CELLS = 12_000
"""The most cells of eight struts that a sketch draws as struts. More are drawn as boxes."""
_DEFORMATION = 0.08  # the greatest displacement is drawn as this share of the part's length
_SHADES, _TICKS = 32, 5
_PROBE_COLOUR = 1.0, 1.0, 1.0


class _Section(NamedTuple):
    """A section plane. What lies at least `offset` along the `normal` is shown."""

    normal: tuple[float, ...]
    offset: float


class ResultDisplay:
    """The drawing of one result. It is a sketch until another process has built the part."""

    def __init__(self, view: Any, root: scene.Node) -> None:
        self._view, self._root, self._probed = view, root, scene.group()
        self._watcher = Watcher(silent, self._building_finished, self._building_failed)
        self._deletion: DeletionWatch | None = None
        self._built_identity = ""
        """The identity of the result whose built part it has, or is waiting for."""
        self._cutaway: Cutaway | None = None
        self._shaded: dict[_Section | None, Shaded] = {}
        self._surface: tuple[TriangleMesh, Floats] | None = None
        """The drawn mesh, undeformed, and its points as they are drawn."""
        self.fields: Fields | None = None
        self.remark = ""
        """The reason why the built part is not shown."""
        self.is_printed = False
        self.redrawn: Callable[[], object] = lambda: None

    def redraw(self) -> None:
        design, view = self._view.Object, self._view
        goal = None
        if design.Study and not design.OutOfDate:
            with suppress(LatticeError):
                goal = checked_settings(read_settings(design.Study)).goal
        self.fields = fields = Fields(checked_result(design), goal)
        if design.Identity != self._built_identity:
            self._discard_built()
        if view.Show == "printed" and not self._built_identity:
            self._start_building()
        self.is_printed = view.Show == "printed" and self._cutaway is not None
        section, factor = self._section(fields), self._exaggeration(fields) * view.Deformed
        draw = self._draw_built if self.is_printed else self._draw_sketch
        part, colouring = draw(fields, section, factor)
        self._probed.removeAllChildren()
        self._root.removeAllChildren()
        self._root.addChild(
            scene.group(part, self._probed, self._legend(fields, colouring, factor))
        )
        self.redrawn()

    def _start_building(self) -> None:
        design = self._view.Object
        if design.OutOfDate or not design.Study:
            self.remark = tr("It is a sketch, since the result is out of date.")
        elif not has_manifold():
            self.remark = tr("It is a sketch. Showing the built part needs manifold3d.")
        else:
            self._built_identity = design.Identity
            self._deletion = DeletionWatch([design], self._discard_built)
            self.remark = tr("It is a sketch, until the part has been built for the view…")
            self._watcher.call(design.Study, "built_view", {}, recompute=False)

    def _discard_built(self) -> None:
        self._watcher.stop()
        if self._deletion:
            self._deletion.stop()
        self._built_identity, self._cutaway, self._shaded, self.remark = "", None, {}, ""

    def _building_finished(self, outcome: Outcome) -> None:
        from ..geometry.mesh.display import Cutaway

        try:
            self._cutaway, self.remark = Cutaway(outcome.value), ""
        except LatticeError as error:
            self._building_failed(str(error))
        else:
            self.redraw()

    def _building_failed(self, why: str) -> None:
        self.remark = tr("It is a sketch. {why}", why=why)
        if self._view.Object.OutOfDate:  # the study may be changed back, so try again then
            self._built_identity = ""
        self.redrawn()

    def _section(self, fields: Fields) -> _Section | None:
        """The chosen section plane. It cuts away the side that faces the isometric view."""
        if self._view.Section == "none":
            return None
        normal = np.diag([-1.0, 1.0, -1.0])["xyz".index(self._view.Section)]
        heights = (fields.cells + 0.5) @ normal
        low, high = heights.min() - 0.5, heights.max() + 0.5
        return _Section(tuple(normal), low + self._view.SectionDepth / 100 * (high - low))

    def _exaggeration(self, fields: Fields) -> float:
        if not fields.motion or not (furthest := np.abs(fields.motion.moves).max()):
            return 0.0
        length = np.ptp(fields.cells, axis=0).max() + 1
        return max(float(f"{_DEFORMATION * length / furthest:.1g}"), 1.0)

    def _field(self, fields: Fields) -> str:
        """The field to colour by. A sketch, with one colour to a cell, cannot show local stress."""
        name = fields.shown_for(self._view.Field)
        return "hill" if name == "stress" and not self.is_printed else name

    def _placed(self, fields: Fields, mesh: TriangleMesh, factor: float) -> Floats:
        """The mesh's points in the document's coordinates, deformed by the `factor`."""
        points = mesh.points
        if factor and fields.motion:
            points = points + factor * fields.motion.at(points)
        self._surface = mesh, points
        return fields.frame.in_document(points)

    def _draw_built(
        self, fields: Fields, section: _Section | None, factor: float
    ) -> tuple[scene.Node, Colouring]:
        assert self._cutaway
        if section not in self._shaded:
            self._shaded = {section: self._cutaway.shaded(*section or ())}
        mesh, normals = self._shaded[section]
        colouring = fields.colouring(self._view.Field, mesh.points)
        points, normals = self._placed(fields, mesh, factor), fields.frame.turned(normals)
        colours = shades(colouring.shares, colouring.over)
        return scene.smooth(points, mesh.triangles, normals, colours), colouring

    def _draw_sketch(
        self, fields: Fields, section: _Section | None, factor: float
    ) -> tuple[scene.Node, Colouring]:
        result, cells = fields.result, fields.cells
        shown = result.share + result.solid_share > 0
        if section:
            shown &= (cells + 0.5) @ section.normal >= section.offset
        struts = len(cells) * max(len(result.kind.struts) / 8, 1)
        if self._view.Show == "cells" or struts > MOST_STRUT_CELLS:
            drawn = sketch.boxes(cells, shown)
        else:
            filled = shown & (result.solid_share > 0.5) & bool(len(result.solid_levels))
            drawn = sketch.joined(self._struts(fields, shown), sketch.boxes(cells, filled))
        colouring = fields.colouring(self._field(fields), cells + 0.5, np.arange(len(cells)))
        points = self._placed(fields, _triangulated(drawn), factor)
        colours = shades(colouring.shares, colouring.over)
        return scene.faceted(points, drawn.quads, colours, drawn.cells), colouring

    def _struts(self, fields: Fields, shown: Bools) -> sketch.Sketch:
        result, design, part = fields.result, self._view.Object, None
        with suppress(LatticeError):
            part = None if design.OutOfDate else current_setup(design.Study).part.body
        inside, radius = result.share + result.solid_share, result.strut_radius / design.CellSize
        shown = shown & ((inside > 0.4) | bool(part))
        return sketch.prisms(
            result.kind, fields.cells, radius, shown, inside < 0.999, part, result.stubs
        )

    def _legend(self, fields: Fields, colouring: Colouring, factor: float) -> scene.Node:
        design, name = self._view.Object, self._field(fields)
        title = [(design.Study or design).Label]
        if design.OutOfDate:
            title.append(tr("OUT OF DATE"))
        elif fields.result.fails:
            title.append(tr("FAILS"))
        title += [tr("Sketch")] * (not self.is_printed)
        title += [tr("Deformed {factor:,.0f} times", factor=factor)] * bool(factor)
        title += [colouring.title] + [tr("(predicted)")] * (not fields.is_as_built(name))
        if name == "stress" and fields.hidden_peak:
            title.append(tr("Peaks to {stress:.3g MPa}", stress=fields.hidden_peak))
        ticks = [amount(x, ".3g") for x in np.linspace(colouring.low, colouring.high, _TICKS)]
        over = (tr("Over a limit"), shades(np.ones(1), True)[0]) if fields.over.any() else None
        return scene.legend(title, shades(np.linspace(0, 1, _SHADES)), ticks, over)

    def probe(self, start: Floats, end: Floats) -> Floats | None:
        """The first point at which a line of the document meets the part. Outline its cell."""
        self._probed.removeAllChildren()
        if not self._surface or not self.fields:
            return None
        (mesh, drawn), frame = self._surface, self.fields.frame
        hit = first_hit(
            TriangleMesh(drawn, mesh.triangles), *frame.in_cells(np.array([start, end]))
        )
        if hit is None:
            return None
        corners, weights = mesh.triangles[hit[0]], hit[1]
        place = weights @ mesh.points[corners]
        inward = np.cross(*np.diff(mesh.points[corners], axis=0))
        place = place - 1e-3 * inward / np.linalg.norm(inward)  # a face may lie between two cells
        box = sketch.boxes(self.fields.cells[self.fields.cell_at(place[None])], np.ones(1, bool))
        box = box._replace(points=box.points + weights @ drawn[corners] - place)
        outline = scene.outlined(box, frame, _PROBE_COLOUR, 2)
        self._probed.addChild(scene.group(outline, on_top=True))
        return place


def _triangulated(drawn: sketch.Sketch) -> TriangleMesh:
    return TriangleMesh(drawn.points, drawn.quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
