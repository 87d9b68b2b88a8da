"""FreeCAD's objects: reading parts and analyses from them, and keeping studies in them."""

from ..runtime.packages import require_essentials

require_essentials()
