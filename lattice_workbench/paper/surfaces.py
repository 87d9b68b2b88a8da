"""Figures 4, 7 and 10, and sections 4.4 and 5.2: properties over the strut and fillet sizes."""

import numpy as np

from ..cells.cell import Cell
from ..cells.cell_types import MAX_N
from ..cells.fits import parent_values
from ..cells.library import Library
from ..files.plots import ORANGE, new_figure, save
from ..paths import PathLike, require_writable
from ..translation import amount, tr, translatable

_COMPARED = "youngs_modulus", "shear_modulus", "yield_uniaxial", "yield_shear", "yield_hydrostatic"
_NAMES = {
    "relative_density": translatable("relative density"),
    "yield_uniaxial": translatable("yield uniaxial"),
    "yield_shear": translatable("yield shear"),
    "yield_hydrostatic": translatable("yield hydrostatic"),
}


def fillet_effect(
    library: Library, relative_density: float = 0.2, n: float = MAX_N
) -> dict[str, float]:
    """The relative gain from fillets in each modulus and yield stress, by name, at equal density.

    Two cells of the `library` are compared. Both have that `relative_density`, by default 0.2. One
    is sharp, and the other has the fillet parameter `n`, by default 5.

        print(lw.paper.fillet_effect(lw.library("BCC"))["youngs_modulus"])
    """
    cells = (Cell.from_density(library.kind, 1.0, relative_density, each) for each in (0, n))
    sharp, filleted = (library.properties(cell.relative_radius, cell.n) for cell in cells)
    return {name: getattr(filleted, name) / getattr(sharp, name) - 1 for name in _COMPARED}


def plot_response_surfaces(library: Library, path: PathLike) -> None:
    """Draw Figures 4, 7 and 10: the paper's polynomials, and the samples that they fit.

    Those are of the `library`. The picture is written to `path` as PNG.

        lw.paper.plot_response_surfaces(lw.library("PC"), "surfaces.png")
    """
    require_writable(path)
    figure = new_figure(13, 6.4, 90)
    rows, parent = library.samples.rows, parent_values(library.samples.material)
    radius, n = np.meshgrid(np.linspace(*library.radius_range, 25), np.linspace(0, MAX_N, 11))
    for place, (name, fit) in enumerate(library.polynomial_fits().items(), 1):
        axes = figure.add_subplot(2, 4, place, projection="3d")
        axes.plot_surface(radius, n, fit(radius, n), cmap="viridis", alpha=0.7)
        values = [getattr(sample, name) / parent[name] for sample in rows.values()]
        axes.scatter(*np.transpose(list(rows)), values, s=5, color=ORANGE)
        title = f"{tr(_NAMES.get(name, name))}, R² = {amount(fit.r_squared, '.4f')}"
        axes.set(xlabel="R/L", ylabel="n", title=title)
        axes.locator_params(nbins=4)
        axes.view_init(22, -125)
    figure.suptitle(
        tr("{cell_type}: properties over the parent material's", cell_type=library.kind.name)
    )
    save(figure, path)
