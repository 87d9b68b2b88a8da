"""Cutting a block with one smooth surface, without OpenCascade's booleans.

A boolean searches for where any two faces might meet, which takes a second for one joint and one
spline. Here the surface is a height above it, and the cut is the contour of zero height on the
block's faces. Only plain cases are taken. A tangency, a vertex in the surface or a seam in the way
raises `UnsliceableError`, and is left to a boolean.
"""
