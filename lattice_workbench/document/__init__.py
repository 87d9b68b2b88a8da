"""FreeCAD's objects: reading parts and analyses from them, and keeping studies in them."""
