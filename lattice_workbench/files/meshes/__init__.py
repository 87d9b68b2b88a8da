"""Readers of STL and 3MF files. They give the triangles as they are, and mend nothing."""
