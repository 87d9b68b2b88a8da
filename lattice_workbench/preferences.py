"""The user's preferences. Outside FreeCAD, each has its default."""

import sys
from typing import Any, NamedTuple


class Preference(NamedTuple):
    group: str
    key: str
    default: bool | int | str

    def get(self) -> Any:
        if "FreeCAD" not in sys.modules:
            return self.default
        return self._method("Get")(self.key, self.default)

    def set(self, value: bool | int | str) -> None:
        self._method("Set")(self.key, value)

    def _method(self, verb: str) -> Any:
        group = sys.modules["FreeCAD"].ParamGet(
            f"User parameter:BaseApp/Preferences/Mod/{self.group}"
        )
        return getattr(group, verb + {bool: "Bool", int: "Int", str: "String"}[type(self.default)])


WORKERS = Preference("GradedLattice", "Workers", 0)
REFINE = Preference("GradedLattice", "RefineAfterOptimizing", True)
KEEP_FILES = Preference("GradedLattice", "KeepWorkingFiles", False)
KEEP_FOLDER = Preference("GradedLattice", "WorkingFolder", "")
CCX_PATH = Preference("GradedLattice", "CcxPath", "")
GMSH_PATH = Preference("GradedLattice", "GmshPath", "")
FEM_CCX_PATH = Preference("Fem/Ccx", "ccxBinaryPath", "")
FEM_GMSH_PATH = Preference("Fem/Gmsh", "gmshBinaryPath", "")
FEM_STANDARD_CCX = Preference("Fem/Ccx", "UseStandardCcxLocation", True)
FEM_STANDARD_GMSH = Preference("Fem/Gmsh", "UseStandardGmshLocation", False)


def current_preferences() -> dict[Preference, Any]:
    """The values to hand to another process, since FreeCAD saves them only when it closes."""
    known = [each for each in globals().values() if isinstance(each, Preference)]
    return {each: each.get() for each in known if "FreeCAD" in sys.modules}
