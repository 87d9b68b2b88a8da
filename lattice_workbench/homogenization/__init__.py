"""Periodic homogenization of a unit cell by finite elements, and sweeps that make libraries."""
