"""What a verification finds of the part as it is built."""

import math
from dataclasses import dataclass, field

from ..translation import amount, tr, translatable, users_unit

SLACK = 1e-3
"""The share by which a limit may be passed and still count as met."""
_SOLVERS = {"grid": translatable("a fine grid"), "calculix": "CalculiX"}


@dataclass(frozen=True)
class Verification:
    """The check of a built part, as `verify` returns it.

    It is in mm, N and MPa. Compliance is summed over the load cases, and all else is the worst of
    them. A submodel is driven by the predicted displacements, so it has stresses only (else NaN).

        print(lw.verify(study).verdict)
    """

    whole: bool
    """Whether the whole solid was analysed, and not a submodel of its most stressed cells."""
    cells: int
    """How many were analysed."""
    nodes: int
    """Of their finite elements."""
    compliance: float
    """F.u / 2 of the built part, in N mm."""
    predicted_compliance: float
    """That of the homogenized model."""
    max_displacement: float
    """The greatest of any point of the built part."""
    predicted_max_displacement: float
    """That of the homogenized model."""
    max_hill: float
    """From the mean stress in each cell that is at least half lattice; NaN if none is."""
    predicted_max_hill: float
    """That of the same cells in the homogenized model."""
    max_von_mises: float
    """That of the spot which yields first. It stays finite at sharp corners."""
    peak_place: str
    """Where the `max_von_mises` is, as text."""
    yielded_share: float
    """How much of the material is over the yield strength, if it stayed elastic."""
    buckling_load_factor: float
    """The multiple of the loads at which a strut, a skin or the whole solid buckles."""
    predicted_buckling_load_factor: float
    """That at which the first pin-ended strut does."""
    warnings: tuple[str, ...]
    """What may make it wrong."""

    passes: bool = False
    """Whether all of the part was checked against every limit, and meets them."""
    reason: str = translatable("It was verified with no verdict. Verify it again.")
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
    """What solved it: "grid" or "calculix"."""
    frequencies: tuple[float, ...] = ()
    """The lowest natural ones, in Hz. CalculiX finds them only for a limit or a point mass."""
    strength: str = "yield"
    """The rule that it was judged by: "yield" or "first_yield"."""
    packed_field: str = field(default="", repr=False)
    """Its stresses and displacements from place to place, for pictures."""

    @property
    def yielding_factor(self) -> float:
        """The multiple of the loads at which it yields, by its `strength` rule."""
        is_strict = self.strength == "first_yield"
        return self.first_yield_load_factor if is_strict else self.yield_load_factor

    @property
    def strength_factor(self) -> float:
        """The multiple of the loads at which it yields or buckles, however far it moves."""
        return min(self.yielding_factor, self.buckling_load_factor)  # unless that is NaN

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
        """In a sentence, and with the `reason` if it does not pass."""
        if self.passes:
            factor = self.strength_factor
            return tr("The built part passes, with a safety factor of {factor:.3g}.", factor=factor)
        if self.fails:
            return tr("The built part FAILS. {reason}", reason=self.reason)
        return tr("The built part is not cleared. {reason}", reason=tr(self.reason))

    def comparisons(self) -> list[tuple[str, float, float]]:
        """The name of each figure that was found, its value as built, and its prediction."""
        (work, of_work), (length, of_length) = users_unit("N mm"), users_unit("mm")
        rows = [
            (
                tr("Compliance, {unit}", unit=of_work),
                self.compliance / work,
                self.predicted_compliance / work,
            ),
            (
                tr("Greatest displacement, {unit}", unit=of_length),
                self.max_displacement / length,
                self.predicted_max_displacement / length,
            ),
            (tr("Hill stress of cells' means"), self.max_hill, self.predicted_max_hill),
            (
                tr("Buckling load factor"),
                self.buckling_load_factor,
                self.predicted_buckling_load_factor,
            ),
        ]
        return [row for row in rows if not math.isnan(row[1])]

    def remarks(self) -> list[str]:
        """What was solved and found, in sentences."""
        scope = tr("The whole solid") if self.whole else tr("A submodel of the most stressed cells")
        said = [
            tr(
                "{scope}, by {solver}: {cells:,} cells, {nodes:,} nodes.",
                scope=scope,
                solver=tr(_SOLVERS[self.solver]),
                cells=self.cells,
                nodes=self.nodes,
            )
        ]
        if not math.isnan(error := self.error_estimate):
            said[0] += " " + tr("Its stiffness is good to about {error:.1%}.", error=error)
        if not math.isnan(self.yield_load_factor):
            said.append(
                tr(
                    "It yields at {factor:.3g} times its loads, and its first spot at "
                    "{first:.3g} times.",
                    factor=self.yield_load_factor,
                    first=self.first_yield_load_factor,
                )
            )
        if self.frequencies:
            tones = "; ".join(amount(each, ".5g") for each in self.frequencies)
            said.append(tr("It vibrates at {tones} Hz.", tones=tones))
        said.append(
            tr(
                "The von Mises stress peaks at {stress:.4g MPa}, at {place}. "
                "{share:.2%} of the material is over its yield strength.",
                stress=self.max_von_mises,
                place=self.peak_place,
                share=self.yielded_share,
            )
        )
        if self.solver == "grid":
            said[-1] += " " + tr("That peak is an estimate, as the grid blurs sharp corners.")
        if not math.isnan(self.buckling_load_factor):
            said.append(
                tr("The buckling load factor is the multiple of the loads at which it buckles.")
                if self.whole
                else tr("The buckling load is that of the submodel, and not of the part.")
            )
        return said

    def __str__(self) -> str:
        lines = [self.verdict, f"{'':28}{tr('as built'):>10}{tr('predicted'):>11}"]
        lines += [
            f"{name:28}{found:10.5g}{predicted:11.5g}"
            for name, found, predicted in self.comparisons()
        ]
        warnings = [tr("Warning: {text}", text=each) for each in self.warnings]
        return "\n".join(lines + self.remarks() + warnings)
