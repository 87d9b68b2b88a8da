"""Triangulated surfaces against a grid of unit cubes, with no FreeCAD in them."""
