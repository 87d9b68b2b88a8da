"""Repair of an imported mesh into the closed bodies that a slicer would print."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..runtime.packages import require_manifold
from ..spatial.closing import closed, noise
from ..spatial.crossing import first_crossing
from ..spatial.flaws import PINCHES, SPECKS, Repairs
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..spatial.shells import enclosed, hollowed_shells, probes
from ..translation import tr

_SPECK = 1e-3  # bodies under this share of the largest one's volume are dropped
_MOST_LISTED = 8


class Mended(NamedTuple):
    bodies: list[TriangleMesh]  # closed and facing out, each with its voids, the largest first
    repairs: Repairs

    def remarks(self, name: str) -> list[str]:
        """A sentence on what was mended, if anything was."""
        done = [tr(words, count=count) for words, count in self.repairs.items() if count > 0]
        said = tr("{name!r} was mended ({repairs}).", name=name, repairs="; ".join(done))
        return [said] * bool(done)

    def listed(self, matrix: Floats | None = None) -> str:
        """A list of the first few bodies for a message, each with its number, volume and place."""
        frame = Frame(1.0, np.eye(4) if matrix is None else matrix)
        scale = abs(np.linalg.det(frame.matrix[:3, :3]))
        return listed_bodies(
            [(scale * each.volume, frame.name_place(each.middle)) for each in self.bodies]
        )


def listed_bodies(bodies: Sequence[tuple[float, str]]) -> str:
    """A numbered list for a message, given each body's volume in mm^3 and its place."""
    said = [
        tr("{number} has {volume:.4g mm³} near {place}", number=number, volume=volume, place=place)
        for number, (volume, place) in enumerate(bodies[:_MOST_LISTED], 1)
    ]
    return "; ".join(said + ["…"] * (len(bodies) > _MOST_LISTED))


def mended(mesh: TriangleMesh) -> Mended:
    """The repaired bodies of a mesh. Raises a `Flaw` if its inside is ambiguous."""
    whole, repairs = closed(mesh)
    solids = hollowed_shells(whole, repairs)
    if len(solids) == 1 and not repairs[PINCHES]:
        body = TriangleMesh.joined(solids[0])
        if _is_simple(body):
            return Mended([body], repairs)
    require_manifold(tr("Mending this mesh needs manifold3d."))
    from .mesh.uniting import united

    return _without_specks(united(solids, noise(whole), repairs), repairs)


def combined(added: Sequence[Mended], subtracted: Sequence[Mended]) -> Mended:
    """The union of the bodies that are `added`, minus those that are `subtracted`."""
    if len(added) == 1 and not subtracted:
        return added[0]
    require_manifold(tr("A 3MF file of several objects needs manifold3d."))
    from .mesh.uniting import united

    repairs = sum((each.repairs for each in (*added, *subtracted)), Repairs())
    solids, tools = ([b for each in some for b in each.bodies] for some in (added, subtracted))
    near = noise(TriangleMesh.joined(solids))
    return _without_specks(united([[each] for each in solids], near, Repairs(), tools), repairs)


def _is_simple(body: TriangleMesh) -> bool:
    """Whether a body is free of self-intersections. Probes find those exactly along edges."""
    corners, near = body.corners, noise(body)
    return first_crossing(corners, near) is None and not enclosed(probes(body, near), corners).any()


def _without_specks(bodies: list[TriangleMesh], repairs: Repairs) -> Mended:
    if not bodies:
        return Mended([], repairs)
    bodies = sorted(bodies, key=lambda body: -body.volume)
    kept = [body for body in bodies if body.volume >= _SPECK * bodies[0].volume]
    repairs[SPECKS] += len(bodies) - len(kept)
    return Mended(kept, repairs)
