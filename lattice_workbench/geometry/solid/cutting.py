"""The intersection of one block with the cavity, found from the faces near the block alone.

Simple cuts are made by `slicing`, and the rest by OpenCascade's general fuse. Either may be wrong
without saying so, so the pieces are checked against the cavity's triangulation.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import Part
from FreeCAD import Vector

from ...arrays import Floats
from ...errors import GeometryError
from .blocks import Block, Piece
from .brep.editing import closed_shells
from .brep.reader import read_solids
from .brep.records import as_revolved
from .brep.topology import Face, Placed
from .brep.writer import solid_shape
from .cutter import Cutter
from .kernel import KERNEL_ERRORS
from .slicing.faces import sliced
from .slicing.sheets import FlatSheet, UnsliceableError
from .strut import Ring


class _Trial(NamedTuple):
    """The options of one attempt at a boolean. Lengths are in cells."""

    revolved: bool
    """Whether cones are given as revolved lines, for which OpenCascade has another intersector."""
    margin: float
    """The overhang of the surface patch beyond the block. It moves the intersector's samples."""
    fuzz: float
    loosest: float
    """The greatest tolerance that the result may have."""


_TRIALS = (
    _Trial(False, 0.053, 0.0, 1e-4),
    _Trial(True, 0.021, 0.0, 1e-4),
    _Trial(False, 0.137, 2e-6, 1e-3),
    _Trial(True, 0.089, 3e-5, 1e-3),
)
_SAME_PLACE = 1e-9  # of the cell size


def cut_block(cutter: Cutter, block: Block) -> list[Piece]:
    """The pieces of a block that lie in the cavity."""
    # Where a plane cuts a cone, a boolean is as quick, and gives true conics.
    conic = len(block.ends) == 2 and all(cutter.faces[k].surface.is_flat for k in block.near)
    if block.convex and not conic:
        with suppress(GeometryError, *KERNEL_ERRORS):
            return by_slicing(cutter, block)
    return by_boolean(cutter, block)


def by_slicing(cutter: Cutter, block: Block) -> list[Piece]:
    faces, rings = block.closed()
    for sheet in [*_lop_sheets(block), *map(cutter.sheet, block.near)]:
        faces = sliced(faces, sheet, cutter.cell_size)
    pieces = [
        _piece(solid_shape([shell]), [face for face, _ in shell], cutter, block, rings)
        for shell in (closed_shells(list(map(Placed, faces))) if faces else [])
    ]
    for number, footprint in (pair for piece in pieces for pair in piece.footprints):
        # A sheet goes on where its face has ended.
        rim = _middles([footprint])
        if cutter.is_clearly(True, rim).any() or not _is_on(cutter, number, rim):
            raise UnsliceableError.saying("A cut runs off its face.")
    _require_plausible(pieces, cutter, block, rings)
    return pieces


def _is_on(cutter: Cutter, number: int, points: Sequence[Floats]) -> bool:
    """Whether any of the points projects into the cavity's face with that index."""
    places = cutter.sheet(number).heights(np.array(points)).uv.tolist()
    return any(cutter.originals[number].isPartOfDomain(u, v) for u, v in places)


def _lop_sheets(block: Block) -> list[FlatSheet]:
    return [FlatSheet(plane, True) for plane in block.lop_planes()]


def by_boolean(cutter: Cutter, block: Block) -> list[Piece]:
    faces, rings = block.closed()
    stumps = []
    for sheet in _lop_sheets(block):
        try:
            faces = sliced(faces, sheet, cutter.cell_size)
        except (GeometryError, *KERNEL_ERRORS):
            stumps.append(_half_space(sheet, cutter.cell_size))
    for revolved, margin, fuzz, loosest in _TRIALS:
        tried = [replace(f, surface=as_revolved(f.surface)) for f in faces] if revolved else faces
        try:
            solid = solid_shape([list(map(Placed, tried))])
            solid = solid.cut(stumps, fuzz * cutter.cell_size) if stumps else solid
            pieces = []
            for part, own in _inside(solid, cutter, block, margin, fuzz * cutter.cell_size):
                if part.getTolerance(1) > loosest * cutter.cell_size + cutter.tolerance:
                    raise GeometryError.saying("OpenCascade's intersection is too inexact.")
                closed_shells(list(map(Placed, own)))
                pieces.append(_piece(part, own, cutter, block, rings))
            _require_plausible(pieces, cutter, block, rings)
            return pieces
        except (GeometryError, *KERNEL_ERRORS) as error:
            trouble = str(error)
    raise GeometryError(trouble)


def _half_space(sheet: FlatSheet, size: float) -> Part.Shape:
    """A cylinder that stands for the half-space outside the sheet, as far as a core reaches."""
    origin, normal, *_ = sheet.surface.frame()
    return Part.makeCylinder(size, size, Vector(*origin), Vector(*normal))


def _inside(
    solid: Part.Shape, cutter: Cutter, block: Block, margin: float, fuzz: float
) -> list[tuple[Part.Solid, list[Face]]]:
    """Split the solid with the near faces. Returns the parts in the cavity, with their faces."""
    parts = solid.Solids
    if block.near and (patch := cutter.patch(block.near, solid, margin)).Faces:
        parts = solid.generalFuse([patch], fuzz)[0].Solids
    if not parts:
        raise GeometryError.saying("OpenCascade's intersection is not a solid.")
    found = []
    for part in parts:
        (faces,) = read_solids(part).solids
        sources = [(face, _cavity_face(cutter, block, face)) for face in faces]
        sides = {face.outward == cutter.faces[k].outward for face, k in sources if k is not None}
        if len(sides) > 1:
            raise GeometryError.saying("OpenCascade left a piece on both sides of the surface.")
        if sides.pop() if sides else _is_within(cutter, _middles(faces)):
            found.append((part, faces))
    return found


def _is_within(cutter: Cutter, points: Sequence[Floats]) -> bool:
    """Whether a block that the surface does not cut is in the cavity, given points on it."""
    inside, outside = (cutter.is_clearly(side, points).any() for side in (True, False))
    if inside and outside:
        raise GeometryError.saying("OpenCascade missed the surface.")
    if inside or outside:
        return bool(inside)
    return all(cutter.shape.isInside(Vector(*p), cutter.tolerance, True) for p in points)


def _middles(faces: Sequence[Face]) -> list[Floats]:
    edges = dict.fromkeys(coedge.edge for face in faces for coedge in face.coedges())
    return [edge.middle for edge in edges if edge.middle is not None]


def _piece(
    solid: Part.Shape, faces: list[Face], cutter: Cutter, block: Block, rings: dict[int, Ring]
) -> Piece:
    """The checked piece, with its faces sorted into footprints, caps and the block's own."""
    if not solid.isValid():
        raise GeometryError.saying("OpenCascade's intersection is not a valid solid.")
    piece = Piece(solid.Volume)
    if piece.volume <= 0:
        raise GeometryError.saying("OpenCascade's intersection is inside out.")
    centres = np.array([ring.centre for ring in rings.values()])
    for face in faces:
        if (source := _cavity_face(cutter, block, face)) is not None:
            piece.footprints.append((source, face))
            continue
        if face.surface.is_flat:
            gaps = np.linalg.norm(centres - face.surface.frame()[0], axis=1)
            if gaps.min() < _SAME_PLACE * cutter.cell_size:
                piece.caps.setdefault(list(rings)[gaps.argmin()], []).append(face)
                continue
        piece.faces.append(face)
    return piece


def _cavity_face(cutter: Cutter, block: Block, face: Face) -> int | None:
    """The index of the cavity's face that `face` lies in, or None."""
    found = [k for k in block.near if cutter.faces[k].surface.record == face.surface.record]
    if len(found) < 2:
        return found[0] if found else None
    points = [Part.Vertex(Vector(*middle)) for middle in _middles([face])]
    return min(found, key=lambda k: max(cutter.originals[k].distToShape(p)[0] for p in points))


def _require_plausible(
    pieces: list[Piece], cutter: Cutter, block: Block, rings: dict[int, Ring]
) -> None:
    """Raise if pieces lie outside the cavity or are missing in it, as when a cut misses a face."""
    for piece in pieces:
        cut = {coedge.edge for _, face in piece.footprints for coedge in face.coedges()}
        uncut = {coedge.edge for face in piece.faces for coedge in face.coedges()} - cut
        if cutter.is_clearly(False, [e.middle for e in uncut if e.middle is not None]).any():
            raise GeometryError.saying("OpenCascade left a piece outside the part.")
    there = {*block.lopped, *(ring for piece in pieces for ring in piece.caps)}
    lost = [point for k, ring in rings.items() if k not in there for point in ring.points(8)]
    if cutter.is_clearly(True, lost).any():
        raise GeometryError.saying("OpenCascade lost a piece inside the part.")
