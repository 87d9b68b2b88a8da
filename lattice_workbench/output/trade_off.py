"""Mass against displacement."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..files import PathLike
from ..optimization.comparison import Design, table
from . import plots


@dataclass(frozen=True)
class TradeOff:
    designs: tuple[Design, ...]
    """The stiffest for each volume fraction, in the order in which those were given."""

    @property
    def masses(self) -> Floats:
        """In kg."""
        return np.array([each.mass for each in self.designs])

    @property
    def displacements(self) -> Floats:
        return np.array([each.max_displacement for each in self.designs])

    def plot(self, figure: plots.Figure | None = None) -> plots.Figure:
        """On a new matplotlib figure, unless one is given."""
        figure = figure or plots.new_figure(6, 4)
        axes, weighed = figure.add_subplot(), not np.isnan(self.masses).any()
        x = 1000 * self.masses if weighed else np.array([d.volume_fraction for d in self.designs])
        order, fails = np.argsort(x), ~np.array([each.feasible for each in self.designs])
        axes.plot(x[order], self.displacements[order], "o-", color=plots.BLUE)
        if fails.any():
            axes.plot(
                x[fails],
                self.displacements[fails],
                "X",
                color=plots.OVER_LIMIT,
                markersize=11,
                label="Not feasible",
            )
            axes.legend()
        how = "as built" if self.designs[0].as_built else "predicted"
        axes.set(
            xlabel="Mass, g" if weighed else "Volume fraction", ylabel=f"Displacement {how}, mm"
        )
        axes.set_ylim(0)
        axes.grid(alpha=0.3)
        return figure

    def save(self, path: PathLike) -> None:
        """The plot, as PNG."""
        plots.save(self.plot(), path)

    def rows(self) -> Iterator[list[str]]:
        return (each.row(f"Design {k}") for k, each in enumerate(self.designs, 1))

    def __str__(self) -> str:
        return table(self.rows())
