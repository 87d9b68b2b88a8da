"""Plots, on matplotlib figures that no window system knows of."""

import io
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Floats
from ..files import PathLike, replacing
from ..mechanics.material import Properties
from ..optimization.result import Result
from ..runtime.packages import MATPLOTLIB
from ..spatial.frame import Frame

Figure: TypeAlias = Any
Axes: TypeAlias = Any
FIELDS = {
    "relative_density": "Relative density",
    "strut_radius": "Strut radius, mm",
    "fillet_radius": "Fillet radius, mm",
    "hill": "Hill stress",
    "buckling": "Buckling factor",
    "displacement": "Displacement, mm",
}
COLOURS, OVER_LIMIT = "viridis", "#ff1f8f"
BLUE, ORANGE = "#2a6fb0", "#d9730d"


def new_figure(width: float, height: float, dpi: float = 130) -> Figure:
    """Its size is in inches."""
    return MATPLOTLIB.module(".figure").Figure((width, height), dpi=dpi, layout="constrained")


def palette(count: int) -> Floats:
    """RGB (count + 1, 3) from low to high, and last the colour of what is over a limit."""
    cm, colors = map(MATPLOTLIB.module, (".cm", ".colors"))
    scale = cm.ScalarMappable(cmap=COLOURS).to_rgba(np.arange(count))
    return np.vstack([scale[:, :3], colors.to_rgb(OVER_LIMIT)])


def png(figure: Figure) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", metadata={"Software": None})
    return data.getvalue()


def save(figure: Figure, path: PathLike) -> None:
    """As PNG."""
    with replacing(path) as partial:
        partial.write_bytes(png(figure))


def field_values(result: Result, name: str) -> Floats:
    """The density of a design with filled cells is that of lattice and solid together."""
    values = getattr(result, name)
    if name == "relative_density" and len(result.solid_levels):
        inside = (result.share + result.solid_share).clip(1e-12)
        return (values * result.share + result.solid_share) / inside
    return np.linalg.norm(values, axis=1) if values.ndim > 1 else values


def plot_field(
    axes: Axes, result: Result, frame: Frame, name: str, limit: float | None = None
) -> None:
    """The greatest value behind each cell, as seen through the part's least depth."""
    cells = np.floor(frame.in_cells(result.centres)).astype(int)
    cells -= cells.min(axis=0)
    counts = cells.max(axis=0) + 1
    across, up = np.delete([0, 1, 2], min((1, 2, 0), key=lambda axis: counts[axis]))
    image = np.full((counts[up], counts[across]), np.nan)
    np.fmax.at(image, (cells[:, up], cells[:, across]), field_values(result, name))
    extent = 0, counts[across] * frame.cell_size, 0, counts[up] * frame.cell_size
    top = 1.001 * limit if limit else np.nanmax(image) or 1
    shown = axes.imshow(
        image, COLOURS, vmin=0, vmax=top, origin="lower", extent=extent, interpolation="nearest"
    )
    shown.set_cmap(shown.get_cmap().with_extremes(over=OVER_LIMIT))
    axes.set(title=FIELDS[name], xlabel=f"grid {'xyz'[across]}, mm", ylabel=f"grid {'xyz'[up]}, mm")
    axes.figure.colorbar(
        shown, axes.inset_axes([1.03, 0, 0.03, 1]), extend="max" if limit else "neither"
    )


def plot_convergence(figure: Figure, history: Floats) -> None:
    """`history` (steps, 3) is as in a result."""
    above, below = figure.subplots(2, sharex=True)
    steps = np.arange(1, len(history) + 1)
    above.semilogy(steps, history[:, 0], color=BLUE)
    above.set_ylabel("Compliance, N mm")
    below.plot(steps, history[:, 2], color=ORANGE, label="Share of the limits")
    below.plot(steps, history[:, 1], color=BLUE, label="Volume fraction")
    below.axhline(1, color="grey", linewidth=0.6)
    below.set(xlabel="Step", ylim=(0, 2))
    below.legend(loc="upper right", fontsize="small")


def plot_hill_histogram(axes: Axes, result: Result, limit: float) -> None:
    shares = result.share + result.solid_share
    span = 0, max(limit, result.max_hill)
    axes.hist(
        result.hill, 20, range=span, weights=100 * shares / shares.sum(), color=BLUE, rwidth=0.92
    )
    axes.axvline(limit, color=OVER_LIMIT, label="Limit")
    axes.set(xlabel="Hill stress", ylabel="Share of the part, %")
    axes.legend()


def plot_directional_stiffness(figure: Figure, properties: Properties) -> None:
    """Young's modulus in a face of the cell, and in the plane through its diagonals."""
    axes, angle = figure.add_subplot(polar=True), np.linspace(0, 2 * np.pi, 361)
    planes = {
        "In a face": ([1, 0, 0], BLUE),
        "Diagonally": ([0.5**0.5, 0.5**0.5, 0], ORANGE),
    }
    for label, (sideways, colour) in planes.items():
        directions = np.outer(np.cos(angle), sideways) + np.outer(np.sin(angle), [0, 0, 1])
        axes.plot(angle, properties.modulus_along(directions) / 1000, color=colour, label=label)
    axes.set_xticklabels([])
    axes.set_yticks(axes.get_yticks()[1::2])
    axes.legend(
        title="Young's modulus, GPa", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
    )
