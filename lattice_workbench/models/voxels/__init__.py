"""The discretization of a closed mesh by the finite cell method: bricks, pieces and ports."""
