"""Linear algebra for finite elements: sparse factorizations, multigrid and eigensolvers."""
