"""A design as a shape: `mesh` builds triangles, and `solid` and `traced` build CAD solids."""
