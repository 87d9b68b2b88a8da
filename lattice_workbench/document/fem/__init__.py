"""FreeCAD's FEM objects, read as plain data and made from it."""
