"""The exact route: a lattice in its part as one B-rep solid, with no boolean of the whole.

The lattice consists of *blocks*: a *core* for each joint and a *cone* for each strut, which meet at
circles, the *rings*. It fills the *cavity*: the part, less its skin, pads and solid bodies.
`trimming` cuts only the blocks at the cavity's surface, one at a time, and stitches the pieces to
their neighbours. `assembly` then writes the solid, or `meshing` triangulates it.
"""
