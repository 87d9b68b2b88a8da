"""Figures 4, 7 and 10, and sections 4.4 and 5.2: properties over the strut and fillet sizes."""

import numpy as np

from ..files import PathLike
from ..mechanics.cell import Cell
from ..mechanics.cell_types import MAX_N
from ..mechanics.fits import parent_values
from ..mechanics.library import Library
from ..output.plots import ORANGE, new_figure, save

_COMPARED = "youngs_modulus", "shear_modulus", "yield_uniaxial", "yield_shear", "yield_hydrostatic"


def fillet_effect(
    library: Library, relative_density: float = 0.2, n: float = MAX_N
) -> dict[str, float]:
    """By what share fillets raise each property, at equal density."""
    cells = (Cell.from_density(library.kind, 1.0, relative_density, each) for each in (0, n))
    sharp, filleted = (library.properties(cell.relative_radius, cell.n) for cell in cells)
    return {name: getattr(filleted, name) / getattr(sharp, name) - 1 for name in _COMPARED}


def plot_response_surfaces(library: Library, path: PathLike) -> None:
    """Write a PNG file of the paper's polynomials, and of the samples that they were fitted to."""
    figure, rows, parent = (
        new_figure(13, 6.4, 90),
        library.samples.rows,
        parent_values(library.samples.material),
    )
    radius, n = np.meshgrid(np.linspace(*library.radius_range, 25), np.linspace(0, MAX_N, 11))
    for place, (name, fit) in enumerate(library.polynomial_fits().items(), 1):
        axes = figure.add_subplot(2, 4, place, projection="3d")
        axes.plot_surface(radius, n, fit(radius, n), cmap="viridis", alpha=0.7)
        values = [getattr(sample, name) / parent[name] for sample in rows.values()]
        axes.scatter(*np.transpose(list(rows)), values, s=5, color=ORANGE)
        axes.set(
            xlabel="R/L", ylabel="n", title=f"{name.replace('_', ' ')}, R² = {fit.r_squared:.4f}"
        )
        axes.locator_params(nbins=4)
        axes.view_init(22, -125)
    figure.suptitle(f"{library.kind.name}: properties over the parent material's")
    save(figure, path)
