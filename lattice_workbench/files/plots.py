"""Plots on matplotlib figures, made without pyplot so that they need no display."""

import io
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Bools, Floats
from ..cells.properties import Properties
from ..paths import PathLike, replacing
from ..results.result import Result
from ..runtime.packages import MATPLOTLIB
from ..translation import tr, users_unit
from .colouring import FIELDS, field_title, field_values

Figure: TypeAlias = Any
Axes: TypeAlias = Any
OVER_LIMIT = "#ff1fd0"
_TURBO = 0.2, 0.85
"""The range of the turbo colour map that is bright enough to show on any background."""
BLUE, ORANGE = "#2a6fb0", "#d9730d"


def new_figure(width: float, height: float, dpi: float = 130) -> Figure:
    """An empty figure, with its size in inches."""
    return MATPLOTLIB.module(".figure").Figure((width, height), dpi=dpi, layout="constrained")


@cache
def colour_map() -> Any:
    cm, colors = map(MATPLOTLIB.module, (".cm", ".colors"))
    scale = cm.ScalarMappable(colors.Normalize(0, 1), "turbo").to_rgba(np.linspace(*_TURBO, 256))
    return colors.ListedColormap(scale).with_extremes(over=OVER_LIMIT)


def shades(shares: Floats, over: Bools | bool = False) -> Floats:
    """The RGB colours (n, 3) at `shares` of the scale, or `OVER_LIMIT` for those `over` a limit."""
    return colour_map()(np.where(over, 2.0, shares))[:, :3]


def colour_bar(axes: Axes, title: str, low: float, high: float) -> None:
    cm, colors = map(MATPLOTLIB.module, (".cm", ".colors"))
    scale = cm.ScalarMappable(colors.Normalize(low, high), colour_map())
    axes.figure.colorbar(scale, ax=axes, label=title, shrink=0.6, panchor=False)


def png(figure: Figure) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", metadata={"Software": None})
    return data.getvalue()


def save(figure: Figure, path: PathLike) -> None:
    """Write the figure as PNG."""
    with replacing(path) as partial:
        partial.write_bytes(png(figure))


def plot_field(axes: Axes, result: Result, name: str, limit: float | None = None) -> None:
    """Draw a field's greatest value along each line of cells through the part's least depth."""
    cells = result.corners - result.corners.min(axis=0)
    counts = cells.max(axis=0) + 1
    across, up = np.delete([0, 1, 2], min((1, 2, 0), key=lambda axis: counts[axis]))
    image = np.full((counts[up], counts[across]), np.nan)
    values = field_values(result, name) / users_unit(FIELDS[name][1])[0]
    np.fmax.at(image, (cells[:, up], cells[:, across]), values)
    size, unit = users_unit("mm")
    width, height = counts[[across, up]] * result.frame.cell_size / size
    top = 1.001 * limit if limit else np.nanmax(image) or 1
    shown = axes.imshow(
        image,
        colour_map(),
        vmin=0,
        vmax=top,
        origin="lower",
        extent=(0, width, 0, height),
        interpolation="nearest",
    )
    x, y = (tr("grid {axis}, {unit}", axis="xyz"[axis], unit=unit) for axis in (across, up))
    axes.set(title=field_title(name), xlabel=x, ylabel=y)
    axes.figure.colorbar(
        shown, axes.inset_axes([1.03, 0, 0.03, 1]), extend="max" if limit else "neither"
    )


def plot_convergence(figure: Figure, history: Floats) -> None:
    """Draw a result's `history` (steps, 3): compliance, volume fraction and use of the limits."""
    above, below = figure.subplots(2, sharex=True)
    steps = np.arange(1, len(history) + 1)
    size, unit = users_unit("N mm")
    above.semilogy(steps, history[:, 0] / size, color=BLUE)
    above.set_ylabel(tr("Compliance, {unit}", unit=unit))
    below.plot(steps, history[:, 2], color=ORANGE, label=tr("Share of the limits"))
    below.plot(steps, history[:, 1], color=BLUE, label=tr("Volume fraction"))
    below.axhline(1, color="grey", linewidth=0.6)
    below.set(xlabel=tr("Step"), ylim=(0, 2))
    below.legend(loc="upper right", fontsize="small")


def plot_hill_histogram(axes: Axes, result: Result, limit: float) -> None:
    shares = result.share + result.solid_share
    span = 0, max(limit, result.max_hill)
    axes.hist(
        result.hill, 20, range=span, weights=100 * shares / shares.sum(), color=BLUE, rwidth=0.92
    )
    axes.axvline(limit, color=OVER_LIMIT, label=tr("Limit"))
    axes.set(xlabel=tr("Hill stress"), ylabel=tr("Share of the part, %"))
    axes.legend()


def plot_directional_stiffness(figure: Figure, properties: Properties) -> None:
    """Draw a polar plot of Young's modulus, in a face of the cell and in a diagonal plane."""
    axes, angle = figure.add_subplot(polar=True), np.linspace(0, 2 * np.pi, 361)
    size, unit = users_unit("GPa")
    planes = {
        tr("In a face"): ([1, 0, 0], BLUE),
        tr("Diagonally"): ([0.5**0.5, 0.5**0.5, 0], ORANGE),
    }
    for label, (sideways, colour) in planes.items():
        directions = np.outer(np.cos(angle), sideways) + np.outer(np.sin(angle), [0, 0, 1])
        moduli = properties.modulus_along(directions) / 1000 / size
        axes.plot(angle, moduli, color=colour, label=label)
    axes.set_xticklabels([])
    axes.set_yticks(axes.get_yticks()[1::2])
    axes.legend(
        title=tr("Young's modulus, {unit}", unit=unit),
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
    )
