"""Structural models: a problem and a design go in, and responses and sensitivities come out.

`homogenized` predicts the part, `built` solves it by the finite cell method, and `calculix` on
tetrahedra. None imports another. The other modules hold what the last two share.
"""
