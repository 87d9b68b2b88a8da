"""Bricks on a grid: a structure with its supports and loads in, displacements out."""
