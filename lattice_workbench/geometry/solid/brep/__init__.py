"""A boundary representation (B-rep) as plain data, to and from OpenCascade's BREP text.

FreeCAD's Python API cannot say that two faces share an edge; it can only search for such edges by
sewing, which takes minutes and gigabytes for a lattice. The text format says it directly.
"""
