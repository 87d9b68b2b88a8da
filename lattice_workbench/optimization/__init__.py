"""Sizing the cells of a part, on a grid of bricks with one cell in each."""
