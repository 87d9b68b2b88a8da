"""Writing API calls to the Python console, and so to a macro that is being recorded."""

import sys
from collections.abc import Sequence
from typing import Any

import FreeCAD
import FreeCADGui

from ..cells.cell_types import CellType
from ..document.proxy import plain_value
from ..problem.material import Material


class _Inert:
    """A stand-in for a module, so that a call can be recorded without being made a second time."""

    def __getattr__(self, name: str) -> "_Inert":
        return self

    def __call__(self, *arguments: Any, **keywords: Any) -> "_Inert":
        return self


def echo(function: str, *arguments: Any, **keywords: Any) -> None:
    """Record a call of the API's `function`, without making it."""
    words = [*map(_literal, arguments), *(f"{k}={_literal(v)}" for k, v in keywords.items())]
    FreeCADGui.doCommand("import lattice_workbench as lw")
    _write(f"lw.{function}({', '.join(words)})", "lw")


def echo_added(obj: FreeCAD.DocumentObject, properties: Sequence[str]) -> None:
    """Record the creation of one of FreeCAD's own objects, with the values of its `properties`."""
    _write(f"App.ActiveDocument.addObject({obj.TypeId!a}, {obj.Name!a})", "App")
    for name in properties:
        _write(f"{_literal(obj)}.{name} = {_literal(plain_value(obj, name))}", "App")


def _write(line: str, module: str) -> None:
    """Record a line with its `module` made inert, as FreeCAD 0.20 runs every line it records."""
    names = vars(sys.modules["__main__"])
    real, names[module] = names[module], _Inert()
    try:
        FreeCADGui.doCommand(line)
    finally:
        names[module] = real


def _literal(value: Any) -> str:
    if isinstance(value, FreeCAD.DocumentObject):
        return f"App.ActiveDocument.getObject({value.Name!a})"
    if isinstance(value, FreeCAD.Document):
        return "App.ActiveDocument"
    if isinstance(value, FreeCAD.Placement):
        return f"App.Placement(App.Vector{tuple(value.Base)}, {_literal(value.Rotation)})"
    if isinstance(value, FreeCAD.Rotation):
        return f"App.Rotation{value.Q}"
    if isinstance(value, Material):
        return f"lw.{value!r}"
    if isinstance(value, CellType):
        return ascii(value.name)
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return ascii(value)
