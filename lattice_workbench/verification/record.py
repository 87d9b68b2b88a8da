"""What a verification finds."""

import math
from dataclasses import dataclass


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
    """From the mean stress in each cell that is at least half lattice."""
    predicted_max_hill: float
    max_von_mises: float
    """At any point. At sharp corners and held faces it grows as the mesh is refined."""
    peak_place: str
    yielded_share: float
    """How much of the material is over the yield strength, if it stayed elastic."""
    buckling_load_factor: float
    """The multiple of the loads at which the solid buckles. NaN unless it was asked for."""
    predicted_buckling_load_factor: float
    """That at which the first pin-ended strut does."""
    warnings: tuple[str, ...]

    @property
    def compliance_error(self) -> float:
        """The prediction over the solid's compliance, less 1. Negative if it was too stiff."""
        return self.predicted_compliance / self.compliance - 1

    def comparisons(self) -> list[tuple[str, float, float]]:
        """The name of each figure that was found, its value in the solid, and its prediction."""
        rows = [
            ("Compliance, N mm", self.compliance, self.predicted_compliance),
            ("Greatest displacement, mm", self.max_displacement, self.predicted_max_displacement),
            ("Greatest Hill stress", self.max_hill, self.predicted_max_hill),
            (
                "Buckling load factor",
                self.buckling_load_factor,
                self.predicted_buckling_load_factor,
            ),
        ]
        return [row for row in rows if not math.isnan(row[1])]

    def remarks(self) -> list[str]:
        scope = "The whole solid" if self.whole else "A submodel of the most stressed cells"
        return [
            f"{scope}: {self.cells:,} cells, {self.nodes:,} nodes.",
            f"The von Mises stress peaks at {self.max_von_mises:.4g} MPa, at {self.peak_place}. "
            f"{self.yielded_share:.2%} of the material is over its yield strength.",
        ]

    def __str__(self) -> str:
        lines = [f"{'':28}{'solid':>10}{'predicted':>11}"]
        lines += [
            f"{name:28}{found:10.5g}{predicted:11.5g}"
            for name, found, predicted in self.comparisons()
        ]
        return "\n".join(lines + self.remarks() + [f"Warning: {text}" for text in self.warnings])
