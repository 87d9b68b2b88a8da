"""The filled solid, meshed with quadratic tetrahedra by gmsh and solved by CalculiX."""
