"""The traced route: a B-rep solid reconstructed from a mesh boolean, where the exact route fails.

Each triangle of the boolean's result is a piece of a known input triangle, its *source*. Adjacent
triangles from one surface become one face on that surface, and their boundary its edges. These are
as inexact as the mesh, with tolerances to match. What has no known surface, or gives no valid face
on it, becomes planar facets.
"""
