"""Cells filleted by OpenCascade's `makeFillet`, in another process since it may crash or hang."""

import itertools
from collections.abc import Hashable, Sequence

import numpy as np
import Part
from FreeCAD import Placement, Rotation, Vector

from ...arrays import Floats
from ...cells.cell import Cell
from ...cells.sharp_joint import JointType
from ...errors import GeometryError, InputError, SolverError, require_choice
from ...progress import Progress
from ...runtime.background import Job
from ...translation import tr
from ..seams import strut_frame
from .brep.writer import shape_from_text
from .kernel import KERNEL_ERRORS
from .wedge import WEDGE_CELL_SIZE, joint_lengths, wedge_joints, wedge_region

BUILDERS = "own", "kernel"
_SECONDS = 120.0
_MOST_CELLS = 27
_TWIST = 0.3  # radians that seams are turned by: `makeFillet` fails where one meets a corner
_VOLUME_ERROR = 0.03  # against the cell with our own fillets
_latest: dict[Hashable, str] = {}
"""The last BREP text. A cell object is built once as a trial, and again as it is recomputed."""


def uses_kernel(fillets: str) -> bool:
    require_choice("fillets", fillets, BUILDERS)
    return fillets == "kernel"


def kernel_shape(cell: Cell, repeats: Sequence[int] | None, progress: Progress) -> Part.Shape:
    """The solid of `repeats` cells from the origin, or of the cell's wedge if that is None."""
    if repeats is not None and np.prod(repeats, dtype=float) > _MOST_CELLS:
        raise InputError.saying(
            "OpenCascade's fillets serve for {most} cells at most.", most=_MOST_CELLS
        )
    key = cell, cell.kind, repeats and tuple(repeats)
    try:
        if key not in _latest:
            job = Job("geometry.solid.kernel_fillets:built", cell, repeats)
            text = job.wait(progress, _SECONDS)
            _latest.clear()
            _latest[key] = text
    except (GeometryError, SolverError) as error:
        raise GeometryError.saying(
            "OpenCascade's makeFillet cannot build this {cell_type} cell, with struts of "
            "radius {radius:g mm} and fillets of {fillet:g mm}. "
            '{error} Use fillets="own", which builds every cell that fits.',
            cell_type=cell.cell_type,
            radius=cell.strut_radius,
            fillet=cell.fillet_radius,
            error=error,
        ) from error
    return shape_from_text(_latest[key]).Solids[0]


def built(cell: Cell, repeats: Sequence[int] | None, progress: Progress) -> str:
    """The BREP text of `kernel_shape`, made at one size and scaled, as booleans depend on size."""
    size, kind = WEDGE_CELL_SIZE, cell.kind
    if repeats is None:
        region, places = wedge_region(), list(wedge_joints(kind))
    else:
        region = Part.makeBox(*(size * count for count in repeats))
        corners = np.array(list(itertools.product(*(range(count + 1) for count in repeats))))
        every = ((k, place) for k, joint in enumerate(kind.joints) for place in joint + corners)
        places = [(k, place) for k, place in every if (place < np.add(repeats, 1e-9)).all()]
    radii, lengths = (size * cell.relative_radius, size * cell.relative_fillet), joint_lengths(kind)
    joints: dict[int, Part.Shape] = {}
    try:
        pieces = []
        for done, (k, place) in enumerate(places):
            progress(done / len(places), tr("Filleting with OpenCascade"))
            if k not in joints:
                joints[k] = kernel_joint(kind.joint_types[k], *radii, size * lengths[k])
            pieces.append(joints[k].translated(Vector(*size * place)).common(region))
        solid = pieces[0].fuse(pieces[1:]) if len(pieces) > 1 else pieces[0]
    except KERNEL_ERRORS as error:
        raise GeometryError.saying("It says: {error}.", error=str(error).strip()) from error
    error_in_volume = abs(solid.Volume / (cell.relative_density * region.Volume) - 1)
    if len(solid.Solids) != 1 or not solid.isValid() or error_in_volume > _VOLUME_ERROR:
        raise GeometryError.saying("Its joints do not cut and join into one valid solid.")
    if repeats is not None:
        solid = solid.copy()
        solid.scale(cell.size / size)
    return solid.exportBrepToString()


def kernel_joint(
    joint_type: JointType, radius: float, fillet: float, lengths: Floats
) -> Part.Shape:
    """A joint at the origin, of fused and filleted cylinders with one length for each direction."""
    half = len(joint_type.directions) // 2
    lengths = lengths * np.isin(range(len(lengths)), joint_type.arms)
    first, *others = (
        _rod(*strut_frame(joint_type, arm), radius, lengths[arm], lengths[arm + half])
        for arm in range(half)
        if lengths[arm] or lengths[arm + half]
    )
    sharp = first.fuse(others).removeSplitter()
    creases = [e for e in sharp.Edges if not e.Degenerated and isinstance(e.Curve, Part.Ellipse)]
    if not fillet:
        return sharp
    joint = sharp.makeFillet(fillet, creases)
    if not joint.isValid() or joint.Volume <= sharp.Volume:
        raise GeometryError.saying("Its joint is not a valid solid.")
    return joint


def _rod(axis: Floats, across: Floats, radius: float, ahead: float, behind: float) -> Part.Shape:
    beside = np.cross(axis, across)
    seam = np.cos(_TWIST) * across + np.sin(_TWIST) * beside
    turn = Rotation(*(Vector(*each) for each in (seam, np.cross(axis, seam), axis)), "ZXY")
    rod = Part.makeCylinder(radius, ahead + behind)
    rod.Placement = Placement(Vector(*-behind * axis), turn)
    return rod
