"""Joining the stitched blocks and the solid regions into one body, without loose fragments."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Bools, Floats, components
from ...design.lattice import Lattice
from ...progress import Progress, reported, stage
from ...translation import tr
from ..fragments import no_strut, require_one_piece
from .blocks import Piece
from .bonding import bond
from .brep.editing import require_closed_wires
from .brep.reader import read_solids
from .brep.topology import Face
from .proximity import block_centres
from .regions import Regions
from .stitching import JointArm, Member, Stitching
from .strut import Ring


@dataclass
class Trimmed:
    """A lattice trimmed to its part, in mm along the grid's axes, in cells of `size` mm."""

    lattice: Lattice
    size: float
    whole: Bools
    """A mask of the blocks, the cores and then the cones, that are present and uncut."""
    faces: list[Face]
    """The faces of the solid regions, and of the cut pieces that are not `separate`."""
    separate: list[tuple[Piece, Piece, Floats]]
    """The pieces that meet only whole blocks, each with the piece it copies and its offset."""
    open_rings: dict[JointArm, Ring]
    """The rings at which cut pieces meet whole blocks."""
    volume: float
    fragments: list[tuple[float, str]] = field(default_factory=list)
    """The volume in mm^3 and the place of each loose fragment that was left out."""


def joined(
    regions: Regions,
    lattice: Lattice,
    whole: Bools,
    origins: dict[Piece, tuple[Piece, Floats]],
    stitching: Stitching,
    progress: Progress,
) -> Trimmed:
    """The largest connected body, bonded. `origins` are the pieces, each with source and offset."""
    size, blocks = regions.cell_size, len(whole)
    cut_faces = [face for piece in origins for face in piece.outside]
    stitching.substitution.apply(reported(cut_faces, stage(progress, 0, 0.3), tr("Stitching")))
    solids, originals = read_solids(regions.solid) if regions.solid else ([], {})
    number: dict[Member, int] = {piece: blocks + k for k, piece in enumerate(origins)}
    first_solid = blocks + len(origins)
    links = [(number.get(a, a), number.get(b, b)) for a, b in stitching.links]
    links += [
        (number[piece], first_solid + regions.interface[face][0])
        for piece in origins
        for face, _ in piece.footprints
        if face in regions.interface
    ]
    volumes = size**3 * np.concatenate([lattice.core_volumes(), lattice.cone_volumes()]) * whole
    solid_shapes = regions.solid.Solids if regions.solid else []
    volumes = np.hstack([volumes, [p.volume for p in origins], [s.Volume for s in solid_shapes]])
    if not volumes.any():
        raise no_strut()
    labels = components(len(volumes), np.array(links))
    totals = np.bincount(labels, volumes)
    kept = labels == totals.argmax()

    bodies = [piece.outside for piece in origins] + solids
    corners = [next(faces[0].coedges()).tail.point for faces in bodies]
    places = np.vstack([size * block_centres(lattice), *corners])
    first = np.unique(labels, return_index=True)[1]
    loose = [k for k in np.argsort(-totals)[1:] if totals[k]]
    fragments = [(float(totals[k]), regions.name_place(places[first[k]])) for k in loose]
    loose_solids = list(map(regions.name_place, places[first_solid:][~kept[first_solid:]]))
    require_one_piece(fragments, float(totals.sum()), loose_solids)

    pieces = [piece for piece in origins if kept[number[piece]]]
    footprints, rims = defaultdict(list), set()
    bound = {p for link in stitching.links if all(isinstance(q, Piece) for q in link) for p in link}
    for piece in pieces:
        if any(face in regions.interface for face, _ in piece.footprints):
            bound.add(piece)
            uses = Counter(c.edge for _, face in piece.footprints for c in face.coedges())
            rims |= {edge for edge, count in uses.items() if count > 1 or not edge.curve}
            for face, footprint in piece.footprints:
                if face in regions.interface:
                    solid, index = regions.interface[face]
                    footprints[solids[solid][index]].append(footprint)
            piece.footprints = [(k, f) for k, f in piece.footprints if k not in regions.interface]
    solid_faces = [face for solid in solids for face in solid]
    faces = bond(solid_faces, originals, footprints, rims, size, stage(progress, 0.3, 0.7))
    faces += [face for piece in pieces if piece in bound for face in piece.outside]
    require_closed_wires(reported(faces, stage(progress, 0.7, 1), tr("Checking the seams")))
    return Trimmed(
        lattice,
        size,
        whole & kept[:blocks],
        faces,
        [(piece, *origins[piece]) for piece in pieces if piece not in bound],
        {port: ring for port, (piece, ring) in stitching.open_rings.items() if kept[number[piece]]},
        float(totals.max()),
        fragments,
    )
