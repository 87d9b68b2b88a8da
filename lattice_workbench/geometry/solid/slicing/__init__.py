"""Cutting a block with one smooth surface by contouring, without OpenCascade's booleans.

A boolean searches every pair of faces for intersections, which is several times slower on curved
parts. Here the cut is the zero contour of the *height*, the signed distance to the cutting surface.
`crossings` splits the block's edges, `contours` finds the contour's topology on each face, and
`sections` fits its curves. A tangency, a vertex in the surface or a seam in the way raises
`UnsliceableError`, and is left to a boolean.
"""
