"""Geometry processing on triangle meshes and unit grids, in numpy and without FreeCAD."""
