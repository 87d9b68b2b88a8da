"""The structural problem: a part with its supports, loads, material, process and limits.

Nothing here knows of unit cells or lattices.
"""
