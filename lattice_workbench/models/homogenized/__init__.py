"""The lattice as a homogenized continuum, with one hexahedral element for each cell."""
