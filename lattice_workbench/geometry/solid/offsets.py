"""A part's cavity and solid regions, by OpenCascade's offsets: exact, but they may fail or hang."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import Part
from FreeCAD import Vector

from ...errors import GeometryError
from ...runtime.workers import Pool
from ...spatial.distance import Distance, scattered
from ...spatial.frame import Frame
from ...translation import tr
from ..drains import Hole
from ..limits import DEFLECTION
from .brep.writer import shape_from_text
from .kernel import KERNEL_ERRORS
from .layers import hollowed, rimmed, rod, without
from .regions import Regions, triangles_in_cells

_SECONDS = 30.0
"""The time limit. Offsets that succeed seldom take ten seconds; failing may take many minutes."""
_THINNEST = 0.9  # of the skin's thickness
_PROBES = 10_000


class Recipe(NamedTuple):
    """A part and what of it stays solid. `skin` and `pad` are thicknesses; all is in mm."""

    frame: Frame
    skin: float
    pad: float
    shapes: tuple[Sequence[Part.Shape], ...]
    """Four lists: the part, the skinned faces (none for all), the padded shapes, the bodies."""

    @property
    def part(self) -> Part.Shape:
        return self.shapes[0][0]

    def cavity(self) -> Part.Shape:
        """The part, less its skin, pads and solid bodies, with no drain holes yet."""
        frame, pad, ((cavity,), skinned, padded, bodies) = self.frame, self.pad, self.shapes
        if skinned:
            cavity = rimmed(cavity, skinned, self.skin, frame)
        elif self.skin:
            cavity = hollowed(cavity, self.skin, frame)
            _require_thick(cavity, self.part, self.skin, frame)
        if faces := [shape for shape in padded if shape.Faces]:
            cavity = rimmed(cavity, faces, pad, frame)
        for shape in (shape for shape in padded if not shape.Faces):
            tool = rod(shape, pad) if shape.Edges else Part.makeSphere(pad, shape.Point)
            cavity = without(cavity, [tool], frame)
        for body in bodies:
            cavity = without(cavity, [body], frame)
        return cavity

    def regions(self, cavity: Part.Shape, holes: Sequence[Hole]) -> Regions:
        if holes:
            bores = [_bore(hole, self.frame.cell_size).common(self.part) for hole in holes]
            cavity = Part.Compound(cavity.fuse(bores).Solids)
        return Regions.divided(self.frame, self.part, cavity)


def _bore(hole: Hole, size: float) -> Part.Shape:
    foot = Vector(*(size * hole.foot))
    return Part.makeCylinder(size * hole.radius, size * hole.length, foot, Vector(*hole.axis))


def regions_in_time(recipe: Recipe, holes: Sequence[Hole], tick: Callable[[], object]) -> Regions:
    """The regions, from a worker process that is stopped at the time limit or if `tick` raises."""
    task = recipe._replace(shapes=()), _packed(recipe.shapes), holes
    with Pool(1, None) as pool:
        (answer,) = pool.map(_packed_regions, [task], lambda _: tick(), _SECONDS)
    if isinstance(answer, Exception):
        raise GeometryError(str(answer)) from answer
    cavity, solid = _unpacked(answer)
    return Regions(recipe.frame, Part.Compound(cavity), Part.Compound(solid) if solid else None)


def _packed_regions(_: None, task: tuple[Recipe, str, Sequence[Hole]]) -> str:
    recipe, shapes, holes = task
    recipe = recipe._replace(shapes=_unpacked(shapes))
    try:
        regions = recipe.regions(recipe.cavity(), holes)
    except KERNEL_ERRORS as error:
        raise GeometryError.saying(
            "OpenCascade cannot make the solid regions: {error}.", error=error
        ) from error
    return _packed([regions.cavity.Solids, regions.solid.Solids if regions.solid else []])


def _packed(groups: Sequence[Sequence[Part.Shape]]) -> str:
    """Groups of shapes as one BREP text, in which they go on sharing faces and edges."""
    return Part.Compound([Part.Compound(list(group)) for group in groups]).exportBrepToString()


def _unpacked(text: str) -> tuple[list[Part.Shape], ...]:
    return tuple(group.childShapes() for group in shape_from_text(text).childShapes())


def _require_thick(cavity: Part.Shape, part: Part.Shape, skin: float, frame: Frame) -> None:
    if not cavity.Solids:
        return
    points = scattered(np.vstack(triangles_in_cells(cavity, frame)), _PROBES)[0]
    depths = Distance(np.vstack(triangles_in_cells(part, frame))).nearest(points).distances
    # Either of the two meshes may be nearer to the other than its surface is, but not both.
    if depths.min() + DEFLECTION < _THINNEST * skin / frame.cell_size:
        raise GeometryError(
            tr(
                "OpenCascade's skin is too thin near {place}.",
                place=frame.name_place(points[depths.argmin()]),
            ),
            advice=tr("Try a slightly different thickness."),
        )
