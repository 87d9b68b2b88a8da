"""The fragments that trimming cuts loose from a lattice, and the errors if they are too much."""

from collections.abc import Sequence
from typing import NamedTuple

from ..design.lattice import MOST_DROPPED
from ..errors import GeometryError
from ..translation import tr


class Fragment(NamedTuple):
    volume: float  # in mm^3
    place: str


class FallsApartError(GeometryError):
    """The design itself is disconnected, so no other way of building it would do better."""


def no_strut() -> GeometryError:
    return GeometryError(tr("No strut passes through the part."), advice=tr("Use smaller cells."))


def require_one_piece(
    fragments: Sequence[tuple[float, str]], total: float, loose_solids: Sequence[str]
) -> None:
    """Raise if a solid region is loose, or the `fragments`, largest first, are too much."""
    advice = tr("Use smaller cells, move the grid, or add a skin.")
    if loose_solids:
        raise FallsApartError(
            tr("No strut joins the solid region at {place} to the rest.", place=loose_solids[0]),
            advice=advice,
        )
    if (lost := sum(volume for volume, _ in fragments) / total) > MOST_DROPPED:
        raise FallsApartError(
            tr(
                "The lattice falls apart: {share:.0%} of it is loose, most of that near {place}, "
                "where the part is too thin for its cells.",
                share=lost,
                place=fragments[0][1],
            ),
            advice=advice,
        )
