"""Structural models: a problem and a design go in, and responses and sensitivities come out.

The three are `homogenized`, `built` and `calculix`, and none imports another. The other modules
hold what the last two share.
"""
