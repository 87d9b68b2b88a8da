"""A lattice in a part as one solid, traced from a boolean of meshes, which cannot fail.

Each triangle of the result is a piece of a known one. Neighbours that are from one surface become
one face on that surface, and their outline its edges. These are as inexact as the mesh, with
tolerances to match. What has no known surface, or gives no valid face on it, becomes flat facets.
"""
