"""Making a design by tiling a cell type over the part, on a grid of cubes."""
