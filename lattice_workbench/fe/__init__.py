"""Finite elements by external programs: meshing with gmsh, and solving with CalculiX."""
