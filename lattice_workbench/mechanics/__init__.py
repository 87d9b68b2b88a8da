"""Cells, materials and their failure limits, with no FreeCAD in them."""
