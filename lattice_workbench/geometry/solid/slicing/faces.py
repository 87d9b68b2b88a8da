"""Trimming a block's faces to the inside of a sheet, and closing the cut with new faces."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....arrays import Floats
from ..brep.editing import OpenEdgeError
from ..brep.evaluation import curve_of, surface_of
from ..brep.loops import cycles, encloses, nested
from ..brep.topology import Coedge, Edge, Face
from .contours import PROBES, contours, join
from .crossings import SplitEdge, path_of, split_edges
from .sections import RoughSection, SectionEdge, sections
from .sheets import Sheet, UnsliceableError

_OVERHANG = 0.06  # of a face's box, so that contours run on past its edges
_OUTLINE_SAMPLES = 17


@dataclass
class _CutFace:
    """A face that the sheet may cut. `runs` are its wire's parts inside, between crossings."""

    face: Face
    box: Floats
    """The least (u, v) and the size (2, 2) of the rectangle that is contoured."""
    runs: list[list[Coedge]]
    onward: list[int] = field(default_factory=list)
    """The index of the run that follows the section from the end of each run."""

    def places(self, coedge: Coedge, shares: Floats) -> Floats:
        """The (u, v), scaled to the box, at fractions of the way along a coedge."""
        edge = coedge.edge
        at = edge.first + (edge.last - edge.first) * (shares if coedge.forward else 1 - shares)
        if coedge.pcurve:
            uv = curve_of(coedge.pcurve, 2)(at)
        else:
            uv = surface_of(self.face.surface).extent(path_of(edge)(at))
        return (uv - self.box[0]) / self.box[1]

    def probes(self) -> Floats:
        return surface_of(self.face.surface).points(self.box[0] + PROBES * self.box[1])

    def rough_sections(self, heights: Floats) -> list[RoughSection]:
        """The section from the end of each run, given the heights at the `probes`."""
        lines, islands = contours(heights)
        if len(islands):
            shares = np.linspace(0, 1, _OUTLINE_SAMPLES)
            outline = np.vstack([self.places(c, shares) for c in self.face.coedges()])
            if encloses(outline @ [1, 1j], islands @ [1, 1j]).any():
                raise UnsliceableError.saying(
                    "The surface may cut a face without meeting its edges."
                )
        if not self.runs:
            return []
        starts = np.vstack([self.places(run[-1], np.ones(1)) for run in self.runs])
        ends = np.vstack([self.places(run[0], np.zeros(1)) for run in self.runs])
        if (paths := join(lines, starts, ends)) is None:
            raise UnsliceableError.saying("The crossings of a face's edges cannot be paired.")
        self.onward = [k for k, _ in paths]
        low, span = self.box
        return [
            RoughSection(self.face.surface, low + path * span, run[-1].head, self.runs[k][0].tail)
            for run, (k, path) in zip(self.runs, paths, strict=True)
        ]

    def faces(self, cuts: list[SectionEdge]) -> list[Face]:
        sides = [
            [*run, Coedge(cut.edge, True, cut.on_face)]
            for run, cut in zip(self.runs, cuts, strict=True)
        ]
        wires = [[c for k in loop for c in sides[k]] for loop in cycles(self.onward)]
        return [Face(self.face.surface, [w], self.face.outward, self.face.tolerance) for w in wires]


def sliced(faces: Sequence[Face], sheet: Sheet, size: float) -> list[Face]:
    """The boundary of what is inside the sheet, of the solids that `faces` bound.

    The faces must lie on surfaces that `brep.records` writes; the sheet may be any surface.
    """
    if not faces:
        return []
    if any(len(face.wires) > 1 for face in faces):
        raise UnsliceableError.saying("A face has a hole.")
    edges = dict.fromkeys(coedge.edge for face in faces for coedge in face.coedges())
    found = split_edges(list(edges), sheet, size)
    kept, cut_faces = [], []
    for face in faces:
        own = [found[coedge.edge] for coedge in face.coedges()]
        if all(segment.inside for split in own for segment in split.segments):
            kept.append(face)
        outline, runs = np.vstack([split.points for split in own]), _runs(face, found)
        if runs or min(c.nearest for c in own) < np.ptp(outline, axis=0).max() / 2:
            cut_faces.append(_CutFace(face, _box(face, outline), runs))
    if not cut_faces:
        return kept

    heights = sheet.heights(np.vstack([cut_face.probes() for cut_face in cut_faces])).height
    rows = zip(cut_faces, heights.reshape(len(cut_faces), -1), strict=True)
    if not (roughs := [rough for cut_face, row in rows for rough in cut_face.rough_sections(row)]):
        return kept
    cuts, rims = iter(sections(roughs, sheet, size)), []
    for cut_face in cut_faces:
        sides = [next(cuts) for _ in cut_face.runs]
        kept += cut_face.faces(sides)
        rims += [(cut, cut_face.face.outward != sheet.outward) for cut in sides]
    return kept + _footprints(rims, sheet)


def _box(face: Face, outline: Floats) -> Floats:
    places = surface_of(face.surface).extent(outline)
    span = np.ptp(places, axis=0)
    return np.array([places.min(axis=0) - _OVERHANG * span, (1 + 2 * _OVERHANG) * span])


def _runs(face: Face, found: dict[Edge, SplitEdge]) -> list[list[Coedge]]:
    parts = [
        Coedge(segment.edge, forward, pcurve) if segment.inside else None
        for edge, forward, pcurve, _ in face.coedges()
        for segment in found[edge].segments[:: 1 if forward else -1]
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


def _footprints(rims: list[tuple[SectionEdge, bool]], sheet: Sheet) -> list[Face]:
    """The faces on the sheet that the section edges bound, each given with its orientation."""
    coedges = [Coedge(cut.edge, forward, cut.on_sheet) for cut, forward in rims]
    paths = [cut.outline[:: 1 if forward else -1] @ [1, 1j] for cut, forward in rims]
    leaving = {coedge.tail: k for k, coedge in enumerate(coedges)}
    loops = cycles([leaving[coedge.head] for coedge in coedges])
    try:
        groups = nested(
            [[coedges[k] for k in loop] for loop in loops],
            [np.concatenate([paths[k] for k in loop]) for loop in loops],
        )
    except OpenEdgeError as error:
        raise UnsliceableError.saying("A cut runs round the surface.") from error
    return [Face(sheet.surface, wires, sheet.outward) for wires in groups]
