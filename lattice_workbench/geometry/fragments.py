"""Bits of a lattice that trimming leaves loose."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import GeometryError
from ..mechanics.lattice import MOST_DROPPED

NO_STRUT = "No strut passes through the part. Use smaller cells."


class Fragment(NamedTuple):
    volume: float
    """In mm^3."""
    place: str


class FallsApartError(GeometryError):
    """The fault is the design's, so no other way of building it would do better."""


def require_one_piece(
    fragments: Sequence[tuple[float, str]], total: float, loose_solids: Sequence[str]
) -> None:
    """Given the fragments, largest first; the volume with them; and where walls are loose."""
    cure = "Use smaller cells, move the grid, or add a skin."
    if loose_solids:
        raise FallsApartError(
            f"No strut joins the solid region at {loose_solids[0]} to the rest. {cure}"
        )
    if (lost := sum(volume for volume, _ in fragments) / total) > MOST_DROPPED:
        raise FallsApartError(
            f"The lattice falls apart: {lost:.0%} of it is loose, most of that near "
            f"{fragments[0][1]}, where the part is too thin for its cells. {cure}"
        )
