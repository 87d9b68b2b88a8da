"""A lattice in a part, as one closed triangle mesh."""
