"""The voxel model of a closed mesh: its material in each brick, and how that is connected."""
