"""The supports and loads that FEM has no object for. Saved documents name this module and classes.

They are members of a FEM analysis like any other, but FEM's own solvers ignore them.
"""

from typing import ClassVar

from ...translation import translatable
from ..proxy import Property, Proxy

_REFERENCES = Property("References", "LinkSubListGlobal", "Condition", "Where it acts")
_FORCE = Property("Force", "Vector", "Condition", "Along the document's axes")
_POINT = (
    Property("Centred", "Bool", "Condition", "Whether it is at the middle of its faces", True),
    Property("Point", "VectorDistance", "Condition", "Where it is otherwise, in the document"),
)


class BearingLoad(Proxy):
    label = translatable("Bearing load")
    properties = _REFERENCES, _FORCE
    units: ClassVar = {"Force": "N"}


class RemoteLoad(Proxy):
    label = translatable("Remote load")
    properties = (
        _REFERENCES,
        _FORCE,
        Property("Moment", "Vector", "Condition", "About the document's axes"),
        *_POINT,
    )
    units: ClassVar = {"Force": "N", "Moment": "N*mm"}


class PinSupport(Proxy):
    label = translatable("Pin support")
    properties = (
        _REFERENCES,
        Property("Axial", "Bool", "Condition", "Whether it is held along its axis too"),
    )


class PointMass(Proxy):
    label = translatable("Point mass")
    properties = (
        _REFERENCES,
        Property("Mass", "Float", "Condition", "Of what is fixed to the part there"),
        *_POINT,
    )
    units: ClassVar = {"Mass": "kg"}


class Acceleration(Proxy):
    label = translatable("Acceleration")
    properties = (Property("Acceleration", "Vector", "Condition", "It pulls as gravity does"),)
    units: ClassVar = {"Acceleration": "m/s^2"}
