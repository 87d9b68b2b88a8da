"""A trimmed lattice as one closed triangle mesh, with no B-rep of the whole and no manifold3d.

Whole cores are meshed once for each size, and struts are triangle strips between their rings.
OpenCascade triangulates only the cut pieces and the solid regions.
"""

from collections import defaultdict

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Ints
from ...errors import GeometryError
from ...progress import Progress, stage
from ...runtime.workers import Pool
from ...spatial.frame import Frame
from ...spatial.mesh import TriangleMesh, zipped
from ...translation import tr
from ..mesh.core import core_mesh
from ..seams import ring_angles
from .blocks import End
from .brep.writer import shape_from_text, shell_text
from .stitching import JointArm
from .tessellation import indexed_triangles, triangulate
from .trimming import Trimmed

_VOLUME_ERROR = 0.01
_ANGLE = 0.7  # the angular deflection, in radians
_WELD = 2e-5  # of the cell size
_SECONDS = 1800.0


def mesh_lattice(
    trimmed: Trimmed, frame: Frame, tolerance: float, workers: int, progress: Progress
) -> TriangleMesh:
    """The mesh in the document's axes, within `tolerance` mm and 1 % of the solid's volume."""
    lattice, size = trimmed.lattice, trimmed.size
    # Chords lose two thirds of the tolerance from all round each strut.
    mean_radius = size * (lattice.radius**2).sum() / lattice.radius.sum()
    tolerance = min(tolerance, 1.2 * _VOLUME_ERROR * mean_radius)
    with Pool(workers, size) as pool:
        for _ in range(4):
            mesh = _mesh(trimmed, tolerance, pool, progress)
            if len(faulty := mesh.faulty_points()):
                fault = tr(
                    "The mesh is not closed near {place}.",
                    place=frame.name_place(mesh.points[faulty[0]] / size),
                )
            elif abs(error := mesh.volume / trimmed.volume - 1) > _VOLUME_ERROR:
                fault = tr("The mesh misses the solid's volume by {error:.1%}.", error=error)
            else:
                return mesh.placed(frame.matrix)
            tolerance *= 0.7
    raise GeometryError(fault, advice=tr("Move the grid's origin a little, or export STEP."))


def _mesh(trimmed: Trimmed, tolerance: float, pool: Pool, progress: Progress) -> TriangleMesh:
    lattice, size, count = trimmed.lattice, trimmed.size, len(trimmed.lattice.joints)
    meshes, cut_rings = _cut_meshes(trimmed, tolerance, pool, stage(progress, 0, 0.7))

    sizes = defaultdict(list)
    for joint in np.flatnonzero(trimmed.whole[:count]).tolist():
        sizes[lattice.joint_type(joint), lattice.radius[joint], lattice.fillet[joint]].append(joint)
    own_rings: dict[int, Ints] = {}
    start = sum(len(mesh.points) for mesh in meshes)
    for done, joints in enumerate(sizes.values()):
        progress(0.7 + 0.2 * done / len(sizes), tr("Meshing the joints"))
        end = End.of(lattice, size, joints[0])
        mesh, rings = core_mesh(end.joint_type, end.radius, end.fillet, end.length, tolerance)
        meshes.append(mesh.copies(size * lattice.joints[joints]))
        own_rings |= {joint: rings + start + k * len(mesh.points) for k, joint in enumerate(joints)}
        start += len(meshes[-1].points)
    mesh = TriangleMesh.joined(meshes)

    def ring(joint: int, arm: int) -> Ints:
        if joint not in own_rings:
            return cut_rings[joint, arm]
        return own_rings[joint][lattice.joint_type(joint).arms.index(arm)]

    half, strips = len(lattice.kind.directions) // 2, []
    for first, last, arm in lattice.struts[trimmed.whole[count:]].tolist():
        strips.append((first, arm, ring(first, arm), ring(last, arm + half)))
    for (joint, arm), cut in cut_rings.items():
        if joint in own_rings:  # it ends a little short, and a strip leads on to the cut strut
            end = End.of(lattice, size, joint)
            gap = end.length - end.joint_type.reach * (end.radius + end.fillet)
            mesh.points[ring(joint, arm)] -= gap / 2 * end.joint_type.directions[arm]
            lower, higher = (ring(joint, arm), cut)[:: 1 if arm < half else -1]
            strips.append((joint, arm % half, lower, higher))
    if not strips:
        return mesh

    progress(0.9, tr("Meshing the struts"))
    loops = [loop for strip in strips for loop in strip[2:]]
    strip, upper = np.divmod(np.repeat(np.arange(len(loops)), list(map(len, loops))), 2)
    point, (joint_of, arm_of) = np.concatenate(loops), np.array([s[:2] for s in strips])[strip].T
    offsets, angle = mesh.points[point] - size * lattice.joints[joint_of], np.zeros(len(point))
    for arm in range(half):
        angle[arm_of == arm] = ring_angles(lattice.joint_type(0), arm, offsets[arm_of == arm])
    sides = zipped(strip, upper, angle, point)
    return TriangleMesh(mesh.points, np.vstack([mesh.triangles, sides]))


def _cut_meshes(
    trimmed: Trimmed, tolerance: float, pool: Pool, progress: Progress
) -> tuple[list[TriangleMesh], dict[JointArm, Ints]]:
    """The meshes of the cut faces, and the indices of each open ring's points in their union."""
    offsets = defaultdict(list)
    for _, original, offset in trimmed.separate:
        offsets[original].append(offset)
    groups = [(trimmed.faces, np.zeros((1, 3)))] if trimmed.faces else []
    groups += [(piece.outside, np.array(moves)) for piece, moves in offsets.items()]
    answers = pool.map(
        _mesh_shell,
        [(shell_text(faces), tolerance) for faces, _ in groups],
        lambda done: progress(done / len(groups), tr("Meshing the trimmed joints")),
        _SECONDS,
    )
    meshes, border, start = [], [], 0
    for answer, (_, moves) in zip(answers, groups, strict=True):
        if isinstance(answer, Exception):
            raise answer
        mesh, open_points = answer
        meshes.append(mesh.copies(moves))
        firsts = start + len(mesh.points) * np.arange(len(moves))
        border.append(np.add.outer(firsts, open_points).ravel())
        start += len(meshes[-1].points)
    if not trimmed.open_rings:
        return meshes, {}

    indices = np.concatenate(border)
    points = np.vstack([mesh.points for mesh in meshes])[indices]
    tree, near, rings = cKDTree(points), 2 * _WELD * trimmed.size, {}
    for port, ring in trimmed.open_rings.items():
        found = np.array(tree.query_ball_point(ring.centre, ring.radius + near), dtype=np.int64)
        rings[port] = indices[found[np.abs((points[found] - ring.centre) @ ring.axis) < near]]
    return meshes, rings


def _mesh_shell(size: float, task: tuple[str, float]) -> tuple[TriangleMesh, Ints]:
    text, tolerance = task
    shape = shape_from_text(text)
    triangulate(shape, tolerance, _ANGLE)
    mesh = TriangleMesh(*indexed_triangles(shape)).welded(_WELD * size)[0]
    mesh = mesh.unpinched().without_slits(tolerance)
    return mesh, np.unique(mesh.border())
