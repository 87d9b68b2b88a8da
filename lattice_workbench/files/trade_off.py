"""The trade-off between mass and displacement over several designs, as a table and a plot."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..paths import PathLike
from ..results.comparison import Performance, table
from ..translation import tr, users_unit
from . import plots


@dataclass(frozen=True)
class TradeOff:
    """Mass against displacement, as `trade_off` returns it.

    Printing it gives a table.

        print(lw.trade_off(study, [0.2, 0.3]).masses)
    """

    designs: tuple[Performance, ...]
    """The stiffest design for each volume fraction, in the order in which those were given."""

    @property
    def masses(self) -> Floats:
        """The mass of each design, in kg; NaN if the material has no density."""
        return np.array([each.mass for each in self.designs])

    @property
    def displacements(self) -> Floats:
        """The greatest displacement of each design, in mm."""
        return np.array([each.max_displacement for each in self.designs])

    def plot(self, figure: plots.Figure | None = None) -> plots.Figure:
        """A matplotlib figure of the trade-off, with a cross on each design that is not feasible.

        The plot is drawn on a new `figure` unless one is given.

            figure = lw.trade_off(study, [0.2, 0.3]).plot()
        """
        figure = figure or plots.new_figure(6, 4)
        axes, weighed = figure.add_subplot(), not np.isnan(self.masses).any()
        (grams, mass_unit), (mm, length_unit) = users_unit("g"), users_unit("mm")
        fractions = np.array([each.volume_fraction for each in self.designs])
        x, y = 1000 * self.masses / grams if weighed else fractions, self.displacements / mm
        order, fails = np.argsort(x), ~np.array([each.feasible for each in self.designs])
        axes.plot(x[order], y[order], "o-", color=plots.BLUE)
        if fails.any():
            label = tr("Not feasible")
            axes.plot(x[fails], y[fails], "X", color=plots.OVER_LIMIT, markersize=11, label=label)
            axes.legend()
        axes.set_xlabel(tr("Mass, {unit}", unit=mass_unit) if weighed else tr("Volume fraction"))
        if self.designs[0].as_built:
            axes.set_ylabel(tr("Displacement as built, {unit}", unit=length_unit))
        else:
            axes.set_ylabel(tr("Displacement predicted, {unit}", unit=length_unit))
        axes.set_ylim(0)
        axes.grid(alpha=0.3)
        return figure

    def save(self, path: PathLike) -> None:
        """Write the plot as PNG.

        Any file at that `path` is replaced.

            lw.trade_off(study, [0.2, 0.3]).save("trade-off.png")
        """
        plots.save(self.plot(), path)

    def rows(self) -> Iterator[list[str]]:
        """The rows of its table, as text.

        Each has a name, the mass, volume fraction, displacement and safety factor, and how they
        were found.

            rows = list(lw.trade_off(study, [0.2, 0.3]).rows())
        """
        return (each.row(tr("Design {number}", number=k)) for k, each in enumerate(self.designs, 1))

    def __str__(self) -> str:
        return table(self.rows())
