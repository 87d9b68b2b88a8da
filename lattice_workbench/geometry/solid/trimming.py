"""Trimming a lattice to its cavity: classify the blocks, cut, stitch and join them.

Of translated cuts, one is made. Where a cut fails or does not fit its neighbours, the joint
is *nudged*: its radius is perturbed, to get away from a degenerate intersection.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, batches
from ...design.lattice import Lattice
from ...errors import GeometryError, LatticeError, SolverError
from ...progress import Progress, reported, stage
from ...runtime.workers import Pool
from ...translation import tr
from .blocks import Block, End, Piece
from .brep.editing import OpenEdgeError
from .brep.reader import read_solids
from .cutter import Cutter
from .cutting import cut_block
from .joining import Trimmed, joined
from .proximity import BlockClassifier, Contact, ends_of
from .regions import Regions
from .stitching import stitch

_NUDGES = 0.0004, 0.0011, 0.0023, 0.0037, 0.0061
"""The relative changes of a joint's radius, which are tried in turn."""
_MOST_STITCHINGS = 10  # each mends all the misfits that it finds, but may make new ones
_BOOLEAN_SECONDS = 30.0  # ten times the slowest that comes to an end
_CRASH_NUDGES = 3
"""The nudges that a hang or a crash uses up, so that a joint is given up at its second."""
_CUTS_AT_ONCE = 300  # some seconds' work, after which failures are looked into
_CLASSIFIED_AT_ONCE = 500  # a fraction of a second's work
_CORE_EFFORT = 6  # the time to cut a core, in cones, for the progress bar


def trim(lattice: Lattice, regions: Regions, workers: int, progress: Progress) -> Trimmed:
    progress(0.0, tr("Finding the joints at the surface"))
    cutter = Cutter(regions.cavity.exportBrepToString(), regions.cavity_body, regions.cell_size)
    with Pool(workers, cutter) as pool:
        return _Trimmer(lattice, regions, pool, _monotonic(progress)).trimmed()


def _monotonic(progress: Progress) -> Progress:
    """A progress callback that never goes back when work has to be done again."""
    reached = 0.0

    def report(done: float, message: str) -> None:
        nonlocal reached
        reached = max(reached, done)
        progress(reached, message)

    return report


class _Cut(NamedTuple):
    block: Block
    pieces: list[Piece]


class _Trimmer:
    """One trimming. Cuts are cached, so that a nudge repeats only those of the changed blocks."""

    def __init__(self, lattice: Lattice, regions: Regions, pool: Pool, progress: Progress) -> None:
        self._lattice = self._asked = lattice
        self._regions, self._pool, self._progress = regions, pool, progress
        self._size = regions.cell_size
        cavity = [face for solid in read_solids(regions.cavity).solids for face in solid]
        progress(0.0, tr("Finding the joints at the surface"))
        flat = np.array([face.surface.is_flat for face in cavity])
        self._classifier = BlockClassifier(regions, flat)
        self._kept = np.append(lattice.kept_joints, lattice.kept_struts)
        self._whole = np.zeros_like(self._kept)
        self._nudges = np.zeros(len(lattice.joints), dtype=np.int64)
        self._contacts: dict[int, Contact] = {}
        self._cuts: dict[Hashable, _Cut] = {}
        self._copies: dict[int, dict[Piece, tuple[Piece, Floats]]] = {}

    def trimmed(self) -> Trimmed:
        self._classify(np.flatnonzero(self._kept), stage(self._progress, 0, 0.04))
        for _ in range(_MOST_STITCHINGS):
            self._cut_all(stage(self._progress, 0.04, 0.9))
            self._place_all(stage(self._progress, 0.9, 0.93))
            lattice, whole = self._lattice, self._whole
            pieces = {block: list(copies) for block, copies in self._copies.items()}
            stitching = stitch(
                lattice, self._size, whole, pieces, stage(self._progress, 0.93, 0.96)
            )
            misfits, cause = stitching.misfits, tr("Neighbouring pieces do not fit.")
            if not misfits:
                origins = {k: v for copies in self._copies.values() for k, v in copies.items()}
                self._copies.clear()  # joining changes them
                try:
                    progress = stage(self._progress, 0.96, 1)
                    return joined(self._regions, lattice, whole, origins, stitching, progress)
                except OpenEdgeError as error:
                    gaps = np.linalg.norm(self._size * lattice.joints - error.point, axis=1)
                    misfits, cause = {int(gaps.argmin())}, str(error)
            self._nudge(dict.fromkeys(misfits, 1), cause)
        raise self._refusal(misfits, cause)

    def _classify(self, blocks: Ints, progress: Progress) -> None:
        for block in blocks.tolist():
            self._contacts.pop(block, None)
            self._copies.pop(block, None)
        for batch in batches(len(blocks), _CLASSIFIED_AT_ONCE):
            progress(batch.start / len(blocks), tr("Finding the joints at the surface"))
            whole, contacts = self._classifier.classify(self._lattice, blocks[batch])
            self._whole[blocks[batch]] = whole
            self._contacts |= contacts

    def _nudge(self, steps: dict[int, int], cause: str) -> None:
        """Advance each joint by its `steps` through `_NUDGES`, or raise if none is left."""
        joints, lattice = list(steps), self._asked
        self._nudges[joints] += list(steps.values())
        if self._nudges.max() > len(_NUDGES):
            raise self._refusal(joints, cause)
        growth = lattice.radius * np.array([0, *_NUDGES])[self._nudges]
        room = lattice.kind.widest - lattice.radius - lattice.fillet
        growth = np.where(growth < room, growth, -growth)
        self._lattice = replace(lattice, radius=lattice.radius + growth)
        changed = np.isin(np.arange(len(lattice.joints)), joints)
        changed = np.append(changed, changed[lattice.struts[:, :2]].any(axis=1))
        self._classify(np.flatnonzero(changed & self._kept), stage(self._progress, 0, 0))

    def _refusal(self, joints: Iterable[int], cause: str) -> GeometryError:
        worst = max(joints, key=lambda joint: self._nudges[joint])
        place = self._regions.name_place(self._size * self._lattice.joints[worst])
        return GeometryError(
            tr("The lattice cannot be trimmed to the part near {place}.", place=place),
            advice=tr(
                "{cause} Move the grid's origin a little, or check the part's faces there.",
                cause=cause,
            ),
        )

    def _cut_all(self, progress: Progress) -> None:
        """Make the missing cuts: retries first and booleans next, so that a failure comes soon."""
        while True:
            shapes = {contact.cut_key: block for block, contact in self._contacts.items()}
            waiting = [block for shape, block in shapes.items() if shape not in self._cuts]
            if not waiting:
                return
            waiting.sort(key=lambda block: (self._contacts[block].convex, block))
            nudged = [b for b in waiting if self._nudges[ends_of(self._lattice, b)[0]].any()]
            batch = (nudged or waiting)[:_CUTS_AT_ONCE]
            total, left = self._effort(shapes.values()), self._effort(waiting)
            span = stage(progress, 1 - left / total, 1 - (left - self._effort(batch)) / total)
            self._cut(batch, span, len(shapes) - len(waiting), len(shapes))

    def _effort(self, blocks: Iterable[int]) -> int:
        return sum(_CORE_EFFORT if block < len(self._nudges) else 1 for block in blocks)

    def _cut(self, numbers: list[int], progress: Progress, before: int, total: int) -> None:
        def tick(done: int) -> None:
            made = before + done
            said = tr("Trimming: {done} of {total} joints and struts", done=made, total=total)
            progress(done / len(numbers), said)

        blocks, failed = list(map(self._block, numbers)), {}
        answers = self._pool.map(cut_block, blocks, tick, _BOOLEAN_SECONDS)
        for number, block, answer in zip(numbers, blocks, answers, strict=True):
            contact = self._contacts[number]
            if isinstance(answer, LatticeError):
                failed[contact.cut_key] = answer
            else:
                self._cuts[contact.cut_key] = _Cut(block, answer)
        if failed:
            steps = {}
            for number, contact in self._contacts.items():
                if error := failed.get(contact.cut_key):
                    joint = ends_of(self._lattice, number)[0][0]
                    steps[joint] = _CRASH_NUDGES if isinstance(error, SolverError) else 1
            self._nudge(steps, str(next(iter(failed.values()))))

    def _block(self, number: int) -> Block:
        lattice, contact = self._lattice, self._contacts[number]
        joints, arm = ends_of(lattice, number)
        lopped = np.flatnonzero(lattice.lopped[number]).tolist() if len(joints) == 1 else []
        return Block(
            tuple(End.of(lattice, self._size, joint) for joint in joints),
            arm,
            contact.faces,
            contact.convex,
            dict.fromkeys(lopped, self._size * float(lattice.lop_distance[joints[0]])),
        )

    def _place_all(self, progress: Progress) -> None:
        """Give each block its own copy of the pieces of the like block that was cut."""
        missing = sorted(self._contacts.keys() - self._copies.keys())
        for number in reported(missing, progress, tr("Placing the trimmed joints")):
            key = self._contacts[number].cut_key
            cut, joint = self._cuts[key], ends_of(self._lattice, number)[0][0]
            offset = self._size * self._lattice.joints[joint] - cut.block.ends[0].centre
            self._copies[number] = {piece.moved(offset): (piece, offset) for piece in cut.pieces}
