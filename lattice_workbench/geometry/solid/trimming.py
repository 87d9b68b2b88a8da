"""Trimming a lattice to its part: cutting, stitching, and trying again where that fails."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Bools, Floats, components
from ...errors import GeometryError, LatticeError, require_few_cells
from ...mechanics.lattice import Lattice
from ...progress import Progress, stage
from ...runtime.workers import Pool
from .blocks import Block, End, Piece, cut_block
from .bonding import bond
from .brep.editing import OpenEdgeError, require_closed_wires
from .brep.reader import read_solids
from .brep.topology import Face
from .cutter import Cutter
from .proximity import Contact, Surroundings
from .regions import Regions
from .stitching import Part, Port, Seams, stitch
from .strut import Ring

_NUDGES = 0.0004, 0.0011, 0.0023, 0.0037, 0.0061
"""The shares by which a joint is thickened, in turn, where it is hard to cut."""
_BOOLEAN_SECONDS = 60.0
_MOST_DROPPED = 0.05
MOST_CELLS = 50_000


@dataclass
class Trimmed:
    """A lattice in its part, in mm along the grid's axes. Blocks are cores first, then cones."""

    lattice: Lattice
    size: float
    whole: Bools
    """Which blocks are there uncut."""
    faces: list[Face]
    """All other faces, but for those of `separate`."""
    separate: list[tuple[Piece, Piece, Floats]]
    """Pieces that meet only whole blocks, each with its original and how far it is from that."""
    open_rings: dict[Port, Ring]
    """Where those faces end at a whole block."""
    volume: float
    fragments: list[tuple[float, str]] = field(default_factory=list)
    """The volume and place of each loose part that was left out."""


class _MisfitError(Exception):
    def __init__(self, joints: set[int], cause: str) -> None:
        self.joints, self.cause = joints, cause


def require_buildable(cells: float, cell_size: float) -> None:
    require_few_cells(cells, cell_size, MOST_CELLS, "built")


def trim(lattice: Lattice, regions: Regions, workers: int, progress: Progress) -> Trimmed:
    progress(0.0, "Finding the joints at the surface")
    flat = np.array(
        [face.surface.is_flat for solid in read_solids(regions.cavity).solids for face in solid]
    )
    surroundings, nudges = Surroundings(regions, flat), np.zeros(len(lattice.joints), dtype=int)
    cutter = Cutter(regions.cavity.exportBrepToString(), regions.cavity_body, regions.cell_size)
    with Pool(workers, cutter) as pool:
        trimmer = _Trimmer(regions, surroundings, pool)
        for attempt in range(3 * len(_NUDGES)):
            try:
                span = (0.03, 0.93) if not attempt else (0.93, 0.95)
                return trimmer.attempt(_nudged(lattice, nudges), stage(progress, *span))
            except _MisfitError as misfit:
                nudges[list(misfit.joints)] += 1
                cause = misfit.cause
                if nudges.max() > len(_NUDGES):
                    break
    place = regions.name_place(regions.cell_size * lattice.joints[nudges.argmax()])
    raise GeometryError(
        f"The lattice cannot be trimmed to the part near {place}. {cause} "
        "Move the grid's origin a little, or check the part's faces there."
    )


def _nudged(lattice: Lattice, nudges: Floats) -> Lattice:
    growth = lattice.radius * np.array([0, *_NUDGES])[nudges]
    room = lattice.kind.widest - lattice.radius - lattice.fillet
    growth = np.where(growth < room, growth, -growth)
    return replace(lattice, radius=lattice.radius + growth)


class _Trimmer:
    """Remembers its cuts, so that another attempt cuts only the blocks that changed."""

    def __init__(self, regions: Regions, surroundings: Surroundings, pool: Pool) -> None:
        self._regions, self._surroundings, self._pool = regions, surroundings, pool
        self._size = regions.cell_size
        self._cuts: dict[Hashable, tuple[Floats, list[Piece] | LatticeError]] = {}

    def attempt(self, lattice: Lattice, progress: Progress) -> Trimmed:
        whole, contacts = self._surroundings.classify(lattice)
        self._cut_new(lattice, contacts, progress)
        pieces: dict[int, list[Piece]] = {}
        origins: dict[Piece, tuple[Piece, Floats]] = {}
        failed, cause = set(), "Neighbouring pieces do not fit."
        for block, contact in contacts.items():
            joints, (place, cut) = _joints_of(lattice, block), self._cuts[contact.likeness]
            if isinstance(cut, LatticeError):
                failed.add(joints[0])
                cause = str(cut)
                continue
            offset = self._size * lattice.joints[joints[0]] - place
            pieces[block] = [piece.moved(offset) for piece in cut]
            origins |= {
                copy: (piece, offset) for copy, piece in zip(pieces[block], cut, strict=True)
            }
        progress(1.0, "Stitching")
        seams = stitch(lattice, self._size, whole, pieces)
        if failed or seams.misfits:
            raise _MisfitError(failed or seams.misfits, cause)
        seams.substitution.apply(face for piece in origins for face in piece.outside)
        try:
            return self._joined(lattice, whole, origins, seams)
        except OpenEdgeError as error:
            nearest = np.linalg.norm(self._size * lattice.joints - error.point, axis=1).argmin()
            raise _MisfitError({int(nearest)}, str(error)) from error

    def _cut_new(self, lattice: Lattice, contacts: dict[int, Contact], progress: Progress) -> None:
        new = {c.likeness: block for block, c in contacts.items() if c.likeness not in self._cuts}
        blocks = [
            Block(
                lattice.kind.name,
                tuple(End.of(lattice, self._size, joint) for joint in _joints_of(lattice, block)),
                int(lattice.struts[max(block - len(lattice.joints), 0), 2]),
                contacts[block].faces,
            )
            for block in new.values()
        ]
        effort = np.cumsum([0] + [8 if len(block.ends) == 1 else 1 for block in blocks])

        def tick(done: int) -> None:
            progress(
                effort[done] / effort[-1], f"Trimming: {done} of {len(blocks)} joints and struts"
            )

        answers = self._pool.map(cut_block, blocks, tick, _BOOLEAN_SECONDS)
        for likeness, block, answer in zip(new, blocks, answers, strict=True):
            self._cuts[likeness] = block.ends[0].centre, answer

    def _joined(
        self,
        lattice: Lattice,
        whole: Bools,
        origins: dict[Piece, tuple[Piece, Floats]],
        seams: Seams,
    ) -> Trimmed:
        """Bond the lattice to the solid regions, and leave out whatever is then loose."""
        regions, blocks = self._regions, len(whole)
        solids, originals = read_solids(regions.solid) if regions.solid else ([], {})
        number: dict[Part, int] = {piece: blocks + k for k, piece in enumerate(origins)}
        first_solid = blocks + len(origins)
        links = [(number.get(a, a), number.get(b, b)) for a, b in seams.links]
        links += [
            (number[piece], first_solid + regions.interface[face][0])
            for piece in origins
            for face, _ in piece.footprints
            if face in regions.interface
        ]
        volumes = (
            self._size**3 * np.concatenate([lattice.core_volumes(), lattice.cone_volumes()]) * whole
        )
        solid_shapes = regions.solid.Solids if regions.solid else []
        volumes = np.hstack(
            [volumes, [p.volume for p in origins], [s.Volume for s in solid_shapes]]
        )
        if not volumes.any():
            raise GeometryError("No strut passes through the part. Use smaller cells.")
        labels = components(len(volumes), np.array(links))
        totals = np.bincount(labels, volumes)
        kept = labels == totals.argmax()

        places = self._size * np.vstack([lattice.joints, lattice.cone_ends().mean(axis=1)])
        corners = [
            next(faces[0].coedges()).tail.point for faces in [p.outside for p in origins] + solids
        ]
        places = np.vstack([places, *corners])
        first = np.unique(labels, return_index=True)[1]
        loose = [k for k in np.argsort(-totals)[1:] if totals[k]]
        fragments = [(float(totals[k]), regions.name_place(places[first[k]])) for k in loose]
        self._require_one_piece(
            fragments, float(totals.sum()), places[first_solid:][~kept[first_solid:]]
        )

        pieces = [piece for piece in origins if kept[number[piece]]]
        footprints, rims = defaultdict(list), set()
        bound = {
            part for link in seams.links if all(isinstance(p, Piece) for p in link) for part in link
        }
        for piece in pieces:
            if any(face in regions.interface for face, _ in piece.footprints):
                bound.add(piece)
                uses = Counter(c.edge for _, face in piece.footprints for c in face.coedges())
                rims |= {edge for edge, count in uses.items() if count > 1 or not edge.curve}
                for face, footprint in piece.footprints:
                    if face in regions.interface:
                        solid, index = regions.interface[face]
                        footprints[solids[solid][index]].append(footprint)
                piece.footprints = [
                    (k, face) for k, face in piece.footprints if k not in regions.interface
                ]
        faces = bond(
            [face for solid in solids for face in solid], originals, footprints, rims, self._size
        )
        faces += [face for piece in pieces if piece in bound for face in piece.outside]
        require_closed_wires(faces)
        return Trimmed(
            lattice,
            self._size,
            whole & kept[:blocks],
            faces,
            [(piece, *origins[piece]) for piece in pieces if piece not in bound],
            {port: ring for port, (piece, ring) in seams.open_rings.items() if kept[number[piece]]},
            float(totals.max()),
            fragments,
        )

    def _require_one_piece(
        self, fragments: list[tuple[float, str]], total: float, loose_solids: Floats
    ) -> None:
        cure = "Use smaller cells, move the grid, or add a skin."
        if len(loose_solids):
            place = self._regions.name_place(loose_solids[0])
            raise GeometryError(f"No strut joins the solid region at {place} to the rest. {cure}")
        if (lost := sum(volume for volume, _ in fragments) / total) > _MOST_DROPPED:
            place = fragments[0][1]
            raise GeometryError(
                f"The lattice falls apart: {lost:.0%} of it is loose, most of that near {place}, "
                f"where the part is too thin for its cells. {cure}"
            )


def _joints_of(lattice: Lattice, block: int) -> list[int]:
    count = len(lattice.joints)
    return [block] if block < count else lattice.struts[block - count, :2].tolist()
