"""What a joint, a strut and a skin are. `solid` and `mesh` are the two ways to build them."""
