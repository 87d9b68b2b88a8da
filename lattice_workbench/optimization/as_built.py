"""What a verification finds of the part as it is built."""

import math
from dataclasses import dataclass

SLACK = 1e-3
"""The share by which a limit may be passed and still count as met."""
_SOLVERS = {"grid": "a fine grid", "calculix": "CalculiX"}


@dataclass(frozen=True)
class Verification:
    """In mm, N and MPa: compliance summed over the load cases, and all else the worst of them.

    A submodel is driven by the predicted displacements, so it has stresses only (else NaN).
    """

    whole: bool
    """Whether the whole solid was analysed, and not a submodel of its most stressed cells."""
    cells: int
    nodes: int
    compliance: float
    predicted_compliance: float
    max_displacement: float
    predicted_max_displacement: float
    max_hill: float
    """From the mean stress in each cell that is at least half lattice; NaN if none is."""
    predicted_max_hill: float
    max_von_mises: float
    """Smoothed over an eighth of a cell, so that it stays finite at sharp corners."""
    peak_place: str
    yielded_share: float
    """How much of the material is over the yield strength, if it stayed elastic."""
    buckling_load_factor: float
    """The multiple of the loads at which a strut, a skin or the whole solid buckles."""
    predicted_buckling_load_factor: float
    """That at which the first pin-ended strut does."""
    warnings: tuple[str, ...]

    passes: bool = False
    """Whether all of the part was checked against every limit, and meets them."""
    reason: str = "It was verified with no verdict. Verify it again."
    """Why it does not pass, where, and what to change. Empty if it does."""
    safety_factor: float = math.nan
    """The multiple of the loads at which it yields, buckles or reaches its displacement limit."""
    usage: float = math.nan
    """How much of the nearest limit it uses, with the study's safety factors. Over 1 it fails."""
    yield_load_factor: float = math.nan
    """The multiple of the loads that leaves some cell's worth of it with a permanent strain."""
    first_yield_load_factor: float = math.nan
    """That at which any spot reaches the yield strength."""
    error_estimate: float = math.nan
    """The share by which the grid's compliance and displacements may be off."""
    solver: str = "calculix"
    frequencies: tuple[float, ...] = ()
    """The lowest natural ones, in Hz. CalculiX finds them only for a limit or a point mass."""

    @property
    def fails(self) -> bool:
        """Whether a limit was found to be passed. A partial check neither fails nor passes."""
        return self.usage > 1 + SLACK

    @property
    def compliance_error(self) -> float:
        """The prediction over the solid's compliance, less 1. Negative if it was too stiff."""
        return self.predicted_compliance / self.compliance - 1

    @property
    def verdict(self) -> str:
        if self.passes:
            return f"The built part passes, with a safety factor of {self.safety_factor:.3g}."
        return f"The built part {'FAILS' if self.fails else 'is not cleared'}. {self.reason}"

    def comparisons(self) -> list[tuple[str, float, float]]:
        """The name of each figure that was found, its value in the solid, and its prediction."""
        rows = [
            ("Compliance, N mm", self.compliance, self.predicted_compliance),
            ("Greatest displacement, mm", self.max_displacement, self.predicted_max_displacement),
            ("Hill stress of cells' means", self.max_hill, self.predicted_max_hill),
            (
                "Buckling load factor",
                self.buckling_load_factor,
                self.predicted_buckling_load_factor,
            ),
        ]
        return [row for row in rows if not math.isnan(row[1])]

    def remarks(self) -> list[str]:
        scope = "The whole solid" if self.whole else "A submodel of the most stressed cells"
        said = [f"{scope}, by {_SOLVERS[self.solver]}: {self.cells:,} cells, {self.nodes:,} nodes."]
        if not math.isnan(self.error_estimate):
            said[0] += f" Its stiffness is good to about {self.error_estimate:.1%}."
        if not math.isnan(self.yield_load_factor):
            said.append(
                f"It yields at {self.yield_load_factor:.3g} times its loads, and its first spot "
                f"at {self.first_yield_load_factor:.3g} times."
            )
        if self.frequencies:
            said.append(f"It vibrates at {', '.join(f'{f:.5g}' for f in self.frequencies)} Hz.")
        said.append(
            f"The von Mises stress peaks at {self.max_von_mises:.4g} MPa, at {self.peak_place}. "
            f"{self.yielded_share:.2%} of the material is over its yield strength."
        )
        if not self.whole and not math.isnan(self.buckling_load_factor):
            said.append("The buckling load is that of the submodel, and not of the part.")
        return said

    def __str__(self) -> str:
        lines = [self.verdict, f"{'':28}{'solid':>10}{'predicted':>11}"]
        lines += [
            f"{name:28}{found:10.5g}{predicted:11.5g}"
            for name, found, predicted in self.comparisons()
        ]
        return "\n".join(lines + self.remarks() + [f"Warning: {text}" for text in self.warnings])
