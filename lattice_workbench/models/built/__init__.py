"""The printed part, solved by the finite cell method with static condensation of each cell."""
