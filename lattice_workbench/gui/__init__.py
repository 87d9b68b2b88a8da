"""The workbench in FreeCAD's window: commands, task panels and views. It only calls the API."""

from ..runtime.packages import require_essentials

require_essentials()
