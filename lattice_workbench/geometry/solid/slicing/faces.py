"""What is left of a block's faces inside a sheet, and the faces that close it there."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....arrays import Floats
from ....translation import tr
from ..brep.editing import OpenEdgeError
from ..brep.evaluation import curve_of, surface_of
from ..brep.loops import encloses, followed, nested
from ..brep.topology import Coedge, Edge, Face
from .contours import PROBES, contours, join
from .crossings import Passage, passages, path_of
from .sections import RoughSection, SectionEdge, sections
from .sheets import Sheet, UnsliceableError

_OVERHANG = 0.06  # of a face's box, so that contours run on past its edges
_OUTLINE_SAMPLES = 17


@dataclass
class _Remnant:
    """The `runs` of a face's wire that are inside, each from one crossing to the next."""

    face: Face
    box: Floats
    """The least (u, v) of its contours, and their range."""
    runs: list[list[Coedge]]
    onward: list[int] = field(default_factory=list)
    """The run that the section from the end of each leads to."""

    def places(self, coedge: Coedge, shares: Floats) -> Floats:
        """In the box, at shares of the way along a coedge."""
        edge = coedge.edge
        at = edge.first + (edge.last - edge.first) * (shares if coedge.forward else 1 - shares)
        if coedge.pcurve:
            uv = curve_of(coedge.pcurve, 2)(at)
        else:
            uv = surface_of(self.face.surface).extent(path_of(edge)(at))
        return (uv - self.box[0]) / self.box[1]

    def probes(self) -> Floats:
        return surface_of(self.face.surface).points(self.box[0] + PROBES * self.box[1])

    def sketched(self, heights: Floats) -> list[RoughSection]:
        """The section from the end of each run, given the heights at the `probes`."""
        lines, islands = contours(heights)
        if len(islands):
            shares = np.linspace(0, 1, _OUTLINE_SAMPLES)
            outline = np.vstack([self.places(c, shares) for c in self.face.coedges()])
            if encloses(outline @ [1, 1j], islands @ [1, 1j]).any():
                raise UnsliceableError(tr("The surface may cut a face without meeting its edges."))
        if not self.runs:
            return []
        starts = np.vstack([self.places(run[-1], np.ones(1)) for run in self.runs])
        ends = np.vstack([self.places(run[0], np.zeros(1)) for run in self.runs])
        if (ways := join(lines, starts, ends)) is None:
            raise UnsliceableError(tr("The crossings of a face's edges cannot be paired."))
        self.onward = [k for k, _ in ways]
        low, span = self.box
        return [
            RoughSection(self.face.surface, low + way * span, run[-1].head, self.runs[k][0].tail)
            for run, (k, way) in zip(self.runs, ways, strict=True)
        ]

    def faces(self, cuts: list[SectionEdge]) -> list[Face]:
        sides = [
            [*run, Coedge(cut.edge, True, cut.on_face)]
            for run, cut in zip(self.runs, cuts, strict=True)
        ]
        wires = [[c for k in loop for c in sides[k]] for loop in followed(self.onward)]
        return [Face(self.face.surface, [w], self.face.outward, self.face.tolerance) for w in wires]


def sliced(faces: Sequence[Face], sheet: Sheet, size: float) -> list[Face]:
    """The surface of what is inside the sheet, of the solids that `faces` bound.

    These must lie on the surfaces of `brep.records`, which the sheet need not.
    """
    if not faces:
        return []
    if any(len(face.wires) > 1 for face in faces):
        raise UnsliceableError(tr("A face has a hole."))
    found = passages(list(dict.fromkeys(c.edge for f in faces for c in f.coedges())), sheet, size)
    kept, remnants = [], []
    for face in faces:
        own = [found[coedge.edge] for coedge in face.coedges()]
        if all(stretch.inside for passage in own for stretch in passage.stretches):
            kept.append(face)
        outline, runs = np.vstack([passage.points for passage in own]), _runs(face, found)
        if runs or min(c.nearest for c in own) < np.ptp(outline, axis=0).max() / 2:
            remnants.append(_Remnant(face, _box(face, outline), runs))
    if not remnants:
        return kept

    heights = sheet.heights(np.vstack([remnant.probes() for remnant in remnants])).height
    rows = zip(remnants, heights.reshape(len(remnants), -1), strict=True)
    if not (sketches := [sketch for remnant, row in rows for sketch in remnant.sketched(row)]):
        return kept
    cuts, rims = iter(sections(sketches, sheet, size)), []
    for remnant in remnants:
        sides = [next(cuts) for _ in remnant.runs]
        kept += remnant.faces(sides)
        rims += [(cut, remnant.face.outward != sheet.outward) for cut in sides]
    return kept + _lids(rims, sheet)


def _box(face: Face, outline: Floats) -> Floats:
    places = surface_of(face.surface).extent(outline)
    span = np.ptp(places, axis=0)
    return np.array([places.min(axis=0) - _OVERHANG * span, (1 + 2 * _OVERHANG) * span])


def _runs(face: Face, found: dict[Edge, Passage]) -> list[list[Coedge]]:
    parts = [
        Coedge(stretch.edge, forward, pcurve) if stretch.inside else None
        for edge, forward, pcurve, _ in face.coedges()
        for stretch in found[edge].stretches[:: 1 if forward else -1]
    ]
    if None not in parts:
        return []
    runs: list[list[Coedge]] = []
    start = parts.index(None)
    for part in parts[start:] + parts[:start]:
        if part is None:
            runs.append([])
        else:
            runs[-1].append(part)
    return list(filter(None, runs))


def _lids(rims: list[tuple[SectionEdge, bool]], sheet: Sheet) -> list[Face]:
    """The faces in the sheet that these sections bound, each run through forward or not."""
    coedges = [Coedge(cut.edge, forward, cut.on_sheet) for cut, forward in rims]
    paths = [cut.outline[:: 1 if forward else -1] @ [1, 1j] for cut, forward in rims]
    leaving = {coedge.tail: k for k, coedge in enumerate(coedges)}
    loops = followed([leaving[coedge.head] for coedge in coedges])
    try:
        groups = nested(
            [[coedges[k] for k in loop] for loop in loops],
            [np.concatenate([paths[k] for k in loop]) for loop in loops],
        )
    except OpenEdgeError as error:
        raise UnsliceableError(tr("A cut runs round the surface.")) from error
    return [Face(sheet.surface, wires, sheet.outward) for wires in groups]
