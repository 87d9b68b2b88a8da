"""Unit properties: quantities that stand in for bare numbers in the property editor.

Scripts and saved documents use the bare number, in fixed units. Its unit property shows the same
value in the user's unit schema, and a change of either is copied to the other.
"""

import math
from typing import Any, NamedTuple

import FreeCAD

from ..translation import tr
from .shapes import DocumentObject


class UnitProperty(NamedTuple):
    """The stand-in for the property `number`, or one `axis` of it, in a `unit` of FreeCAD's."""

    number: str
    unit: str
    group: str
    axis: str = ""

    @property
    def name(self) -> str:
        """The property's name. The editor shows it without the group that it begins with."""
        return f"{self.group}_{self.number.removeprefix(self.group)}{self.axis.upper()}"

    def complete(self, obj: DocumentObject, tooltip: str, mode: int) -> None:
        """Add the property if it is missing, and set its unit, which FreeCAD does not save."""
        is_due = "Touched" in obj.State
        if self.name not in obj.PropertiesList:
            obj.addProperty("App::PropertyQuantity", self.name, self.group, tooltip, mode)
        elif not self._agrees(obj):
            said = tr(
                "The {property} of {name!r} was changed without Graded Lattice. Check it: it is "
                "now {value}.",
                property=self.number,
                name=obj.Label,
                value=self._wanted(obj).UserString,
            )
            FreeCAD.Console.PrintWarning(f"{said}\n")
            is_due = True  # a formula may have changed it, and must then run again
        setattr(obj, self.name, self._wanted(obj).Value)
        setattr(obj, self.name, self._one.Unit)  # last: from now on, its changes set the number
        has_formula = any(self.number in path.split(".") for path, _ in obj.ExpressionEngine)
        obj.setPropertyStatus(self.number, "-Hidden" if has_formula else "Hidden")
        if not is_due:
            obj.purgeTouched()

    def is_ready(self, obj: DocumentObject) -> bool:
        """Whether changes may be copied: not before `complete`, nor while undo sets both values."""
        if self.name not in obj.PropertiesList or obj.Document.Transacting:
            return False
        return "Restore" not in obj.State and getattr(obj, self.name).Unit == self._one.Unit

    def follow(self, obj: DocumentObject) -> None:
        """Copy a change of the bare number to this property."""
        if not self._agrees(obj):
            setattr(obj, self.name, self._wanted(obj))

    def lead(self, obj: DocumentObject) -> None:
        """Copy a change of this property to the bare number."""
        if self._agrees(obj):
            return
        value = getattr(obj, self.name).Value / self._one.Value
        if self.axis:
            old = getattr(obj, self.number)
            value = FreeCAD.Vector(*(value if a == self.axis else getattr(old, a) for a in "xyz"))
        setattr(obj, self.number, value)

    @property
    def _one(self) -> Any:
        return FreeCAD.Units.Quantity(f"1 {self.unit}")

    def _wanted(self, obj: DocumentObject) -> Any:
        value = getattr(obj, self.number)
        return self._one * (getattr(value, self.axis) if self.axis else value)

    def _agrees(self, obj: DocumentObject) -> bool:
        own, wanted = getattr(obj, self.name).Value, self._wanted(obj).Value
        return math.isclose(own, wanted, rel_tol=1e-12) or (math.isnan(own) and math.isnan(wanted))
