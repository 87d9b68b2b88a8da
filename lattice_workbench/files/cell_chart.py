"""The chart of each cell type's stiffness, relative to the Hashin-Shtrikman upper bounds."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Floats
from ..cells.cell_types import CELL_TYPES, MAX_N
from ..cells.library import DENSITY, MODULI, Library, library
from ..paths import PathLike, require_writable
from ..problem.material import AL_2024_T3, Material
from ..translation import tr, translatable
from . import plots

_TITLES = (
    translatable("Bulk modulus"),
    translatable("Young's modulus, softest to stiffest direction"),
)


def hashin_shtrikman(density: Floats, material: Material) -> tuple[Floats, Floats]:
    """The upper bounds, in MPa, on the bulk and shear moduli of an isotropic, porous material."""
    bulk, shear = material.bulk_modulus, material.shear_modulus
    mixed = shear * (9 * bulk + 8 * shear) / (6 * (bulk + 2 * shear))
    first, second = (
        density * modulus * other / (other + (1 - density) * modulus)
        for modulus, other in ((bulk, 4 * shear / 3), (shear, mixed))
    )
    return first, second


def cell_chart(
    path: PathLike | None = None,
    material: Material = AL_2024_T3,
    libraries: Iterable[Library] = (),
    figure: plots.Figure | None = None,
) -> plots.Figure:
    """A matplotlib figure of the stiffness of the shipped cell types against their density.

    The cells are of the `material`, by default `AL_2024_T3`, and further `libraries` join them.
    Each has full fillets, and its moduli are divided by the Hashin-Shtrikman bounds. The chart is
    drawn on the `figure`, or on a new one, and is written as PNG if there is a `path`.

        lw.cell_chart("cells.png", lw.TYPICAL_MATERIALS["PA12"])
    """
    if path is not None:
        require_writable(path)
    figure = figure or plots.new_figure(10, 4.2)
    is_wide = figure.get_figwidth() > figure.get_figheight()
    for_bulk, for_young = figure.subplots(*((1, 2) if is_wide else (2, 1)))
    for each in [*map(library, CELL_TYPES), *libraries]:
        radii = np.geomspace(*each.radius_range, 60)
        values = each.curves(radii, np.full(len(radii), MAX_N), material).values
        density, (bulk, *shears) = values[:, DENSITY], values[:, MODULI].T
        bounds = hashin_shtrikman(density, material)
        (line,) = for_bulk.plot(density, bulk / bounds[0], label=each.kind.name)
        # Young's modulus is at its extremes along the cube's edges and diagonals.
        along, across = (_youngs(bulk, shear) / _youngs(*bounds) for shear in shears)
        for_young.fill_between(density, along, across, color=line.get_color(), alpha=0.1)
        for_young.plot(density, along, density, across, "--", color=line.get_color())
    for axes, title in zip((for_bulk, for_young), _TITLES, strict=True):
        axes.axhline(1, color="black", label="Hashin-Shtrikman")
        axes.set(xlabel=tr("Relative density"), ylabel=tr("Over the bound"))
        axes.set(xlim=(0, 0.95), ylim=(0, None))
        axes.set_title(tr(title), fontsize="medium")
        axes.grid(alpha=0.3)
    for_bulk.legend(loc="lower right", fontsize="small")
    styles = [for_young.plot([], [], style, color="grey")[0] for style in ("-", "--")]
    for_young.legend(
        styles, [tr("along an edge"), tr("along a diagonal")], loc="lower right", fontsize="small"
    )
    if path is not None:
        plots.save(figure, path)
    return figure


def _youngs(bulk: Floats, shear: Floats) -> Floats:
    return 9 * bulk * shear / (3 * bulk + shear)
