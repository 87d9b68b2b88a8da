"""FEM's transform constraint, which gives the displacements and forces on a face other axes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from FreeCAD import Rotation, Vector

from ...arrays import Floats
from ...errors import InputError
from ...geometry.solid.shapes import alike
from ...study.definition import Analysis, Condition
from ...translation import tr
from ..shapes import DocumentObject, named_shapes

TRANSFORM = "Fem::ConstraintTransform"


def apply_transform(obj: DocumentObject, analysis: Analysis) -> None:
    """Turn the axes of the conditions read so far. Split one that is only partly on its faces."""
    faces, label = named_shapes(obj, obj.References), repr(obj.Label)
    is_round = obj.TransformType == "Cylindrical"
    axes = _cylindrical_axes(obj) if is_round else _rectangular_axes(obj)
    changed = []

    def transformed(each: Condition) -> Iterator[Condition]:
        on = [s for s in each.shapes if any(alike(s.shape, f.shape, 1e-6) for f in faces)]
        off = [s for s in each.shapes if s not in on]
        if not on or each.kind != "even" or each.pressure:
            yield each
            return
        if each.axes is not None or (off and not each.distances):
            raise InputError.saying(
                "{name!r} acts on faces with different axes, those of {transform} among them. "
                "Give each face a support or a force of its own, and at most one transform.",
                name=each.name,
                transform=label,
            )
        changed.append(each)
        yield replace(each, shapes=on, axes=axes, is_round=is_round)
        yield from [replace(each, shapes=off)] if off else []

    analysis.conditions = [new for each in analysis.conditions for new in transformed(each)]
    if not changed:
        analysis.warnings.append(
            tr("{transform} does nothing: no support or force acts on its faces.", transform=label)
        )


def _cylindrical_axes(obj: DocumentObject) -> Floats:
    """Cylindrical axes (3, 3), of which only the last is constant. FreeCAD 0.20 reverses it."""
    return np.outer([0, 0, 1 if hasattr(obj, "Rotation") else -1], obj.Axis)


def _rectangular_axes(obj: DocumentObject) -> Floats:
    """The local x, y and z as rows (3, 3). FreeCAD 0.20 turns them backward, about one axis."""
    if hasattr(obj, "Rotation"):
        turn = obj.Rotation
    else:
        angles = Vector(*(float(getattr(obj, f"{x}_rot")) for x in "XYZ"))
        if np.count_nonzero(angles) > 1:
            raise InputError.saying(
                "{name!r} turns about several axes, which FEM 0.20 combines wrongly. "
                "Turn it about one, or use a later FreeCAD.",
                name=obj.Label,
            )
        turn = Rotation(angles, -angles.Length) if angles.Length else Rotation()
    return np.array([turn.multVec(Vector(*axis)) for axis in np.eye(3)])
