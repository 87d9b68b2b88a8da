"""The tessellation tolerance and the greatest number of cells, which all builders share."""

from ..errors import require_few_cells
from ..translation import translatable

DEFLECTION = 0.003  # the chordal deviation of the part's triangles, as a share of the cell size
MOST_CELLS = 50_000


def require_buildable(cells: float, cell_size: float) -> None:
    refusal = translatable("That is about {cells:,.0f} cells, and at most {most:,} can be built.")
    require_few_cells(cells, cell_size, MOST_CELLS, refusal)
