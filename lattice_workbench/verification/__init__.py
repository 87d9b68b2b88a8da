"""Finite elements on the lattice solid itself, to check what the homogenized model predicts."""
