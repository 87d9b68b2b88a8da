"""How a design's material is spread over the cells of its part."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..cells.cell_types import MAX_N
from ..design.lattice import MOST_DROPPED
from ..design.tiling.volume import Sizes
from ..translation import tr


@dataclass(frozen=True, eq=False)
class Distribution:
    """The totals, and arrays with a row for each cell. `Result` shows and explains each field."""

    volume_fraction: float
    volume: float
    mass: float
    centres: Floats
    share: Floats
    solid_share: Floats
    strut_radius: Floats
    fillet_radius: Floats
    relative_density: Floats

    @classmethod
    def of(cls, sizes: Sizes) -> "Distribution":
        layout, radius, n, _ = sizes
        grid, kind, space = layout.grid, layout.kind, layout.problem.space
        size, fraction, to_cells = space.cell_size, sizes.fraction, layout.to_cells[grid.largest]
        cell_radius = layout.cell_radius(radius)[grid.largest].clip(radius.min(), radius.max())
        density = to_cells @ kind.density(radius, kind.fillet(radius, n))
        volume = fraction * space.volume * size**3
        return cls(
            volume_fraction=fraction,
            volume=volume,
            mass=1e-9 * volume * (layout.problem.material.density or np.nan),
            centres=space.frame.in_document(grid.centres[grid.largest]),
            share=np.bincount(grid.cell_of, grid.cavity_share * ~layout.is_empty),
            solid_share=np.bincount(grid.cell_of, grid.solid_share),
            strut_radius=size * cell_radius,
            fillet_radius=size * kind.fillet(cell_radius, (to_cells @ n).clip(0, MAX_N)),
            relative_density=density * ~layout.is_empty[grid.largest],
        )


def trimming_warnings(sizes: Sizes) -> Iterator[str]:
    """Sentences on what trimming the lattice to its part has left loose."""
    if sizes.volume.is_all_stubs:
        yield tr("Every strut is a stub, so none was removed. Use smaller cells.")
    if sizes.volume.loose_share > MOST_DROPPED:
        yield tr(
            "About {share:.0%} of the lattice is loose, where the part is too thin for its "
            "cells, so it cannot be built. Use smaller cells, move the grid, or add a skin.",
            share=sizes.volume.loose_share,
        )
