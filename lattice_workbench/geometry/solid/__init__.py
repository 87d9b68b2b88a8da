"""A lattice in a part, as one solid.

The lattice is made of blocks: the cores of its joints and the cones between them. Blocks inside
the part are written as they are. Only those at its surface are cut, one at a time, and the pieces
are stitched to their neighbours at the walls that they share.
"""
