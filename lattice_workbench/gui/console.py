"""Writing API calls to the Python console, and so to a macro that is being recorded."""

import sys
from typing import Any

import FreeCAD
import FreeCADGui

from ..mechanics.material import Material


class _Inert:
    """Stands for the package while a call that has been made already is written down."""

    def __getattr__(self, name: str) -> "_Inert":
        return self

    def __call__(self, *arguments: Any, **keywords: Any) -> None:
        return None


def echo(function: str, *arguments: Any, **keywords: Any) -> None:
    """FreeCAD 0.20 can only write a line by running it, which would do the work twice."""
    words = [*map(_literal, arguments), *(f"{k}={_literal(v)}" for k, v in keywords.items())]
    FreeCADGui.doCommand("import lattice_workbench as lw")
    names = vars(sys.modules["__main__"])
    package, names["lw"] = names["lw"], _Inert()
    try:
        FreeCADGui.doCommand(f"lw.{function}({', '.join(words)})")
    finally:
        names["lw"] = package


def _literal(value: Any) -> str:
    if isinstance(value, FreeCAD.DocumentObject):
        return f"App.ActiveDocument.getObject({value.Name!a})"
    if isinstance(value, FreeCAD.Rotation):
        return f"App.Rotation{value.Q}"
    if isinstance(value, Material):
        return f"lw.{value!r}"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return ascii(value)
