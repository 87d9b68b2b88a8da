"""A cell's effective properties from finite elements, and libraries of them."""
