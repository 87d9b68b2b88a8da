"""The user's preferences for the workbench."""

import FreeCAD

from .processes import core_count

GROUP = "User parameter:BaseApp/Preferences/Mod/GradedLattice"


def worker_count() -> int:
    """How many processes may work at once."""
    return max(FreeCAD.ParamGet(GROUP).GetInt("Workers", 0), 0) or core_count()
