"""Meshing with gmsh and solving with CalculiX."""
