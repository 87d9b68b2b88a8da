"""The record of a check: the figures of the part as it is built, and its verdict."""

import math
from dataclasses import dataclass, field, replace

from ..translation import amount, tr, translatable, users_unit
from .limits import SLACK

ESTIMATES = translatable("The optimizer's estimates, which are no part of the verdict:")
REFINE = translatable("Refine the design, which adds material there.")
_SOLVERS = {"grid": translatable("a fine grid"), "calculix": "CalculiX"}


@dataclass(frozen=True)
class Verification:
    """The check of a built part, as `verify` returns it.

    It is in mm, N and MPa. Compliance is summed over the load cases, and all else is the worst of
    them. A submodel is driven by the predicted displacements, so it has stresses only (else NaN).
    Its load factors have been lowered by its `allowances`.

        print(lw.verify(study).verdict)
    """

    whole: bool
    """Whether the whole solid was analysed, and not a submodel of its most stressed cells."""
    cells: int
    """The number of cells that were analysed."""
    nodes: int
    """The number of nodes of their finite elements."""
    compliance: float
    """F.u / 2 of the built part, in N mm."""
    predicted_compliance: float
    """The compliance of the homogenized model."""
    max_displacement: float
    """The greatest displacement of any point of the built part."""
    predicted_max_displacement: float
    """The greatest displacement of the homogenized model."""
    max_hill: float
    """The greatest Hill stress, from the mean stress in cells that are at least half lattice."""
    predicted_max_hill: float
    """The greatest Hill stress of those cells in the homogenized model. NaN if there are none."""
    max_von_mises: float
    """The von Mises stress of the spot which yields first. It stays finite at sharp corners."""
    peak_place: str
    """Where the `max_von_mises` is, as text."""
    yielded_share: float
    """How much of the material is over the yield strength, if it stayed elastic."""
    buckling_load_factor: float
    """The multiple of the loads at which a strut, a skin or the whole solid buckles."""
    predicted_buckling_load_factor: float
    """The multiple of the loads at which the homogenized model's first pin-ended strut buckles."""
    warnings: tuple[str, ...]
    """What may make it wrong."""

    passes: bool
    """Whether all of the part was checked against every limit, and meets them."""
    reason: str
    """Why it does not pass, where, and what to change. Empty if it does."""
    safety_factor: float
    """The multiple of the loads at which it yields, buckles, or moves or turns too far."""
    usage: float
    """How much of the nearest limit it uses, with the study's safety factors. Over 1 it fails."""
    yield_load_factor: float
    """The multiple of the loads that leaves some cell's worth of it with a permanent strain."""
    first_yield_load_factor: float
    """The multiple of the loads at which any spot reaches the yield strength."""
    error_estimate: float
    """The share by which the grid's compliance and displacements may be off."""
    solver: str
    """What solved it: "grid" or "calculix"."""
    frequencies: tuple[float, ...]
    """The lowest natural frequencies in Hz. CalculiX finds them only for a limit or a mass."""
    strength: str
    """The rule that it was judged by: "yield" or "first_yield"."""
    packed_field: str = field(repr=False)
    """The stresses and displacements from place to place, packed for pictures."""
    allowances: tuple[float, ...]
    """The divisors of the load factors of yield, first yield and buckling, for known errors."""
    rotation_load_factor: float
    """The multiple of the loads at which some region has turned by 10 degrees."""
    layer_strength: float
    """The tensile strength across the layers, in MPa. 0 if the material was taken as isotropic."""
    stiffness_allowance: float = 1.0
    """The divisor of its stiffness, where displacement and frequency are held to their limits."""

    def withdrawn(self, reason: str) -> "Verification":
        """A copy that does not pass, for that `reason`. A failure stays as it is."""
        return replace(self, passes=False, reason=reason) if self.passes else self

    @property
    def yielding_factor(self) -> float:
        """The multiple of the loads at which it yields, by its `strength` rule."""
        is_strict = self.strength == "first_yield"
        return self.first_yield_load_factor if is_strict else self.yield_load_factor

    @property
    def strength_factor(self) -> float:
        """The multiple of the loads at which it yields or buckles, however far it moves."""
        return min(self.yielding_factor, self.buckling_load_factor)  # unless that is NaN

    def with_allowance(self) -> tuple[float, float]:
        """The greatest displacement and the lowest frequency, as they were held to their limits."""
        softer = self.stiffness_allowance
        return softer * self.max_displacement, min(self.frequencies, default=0.0) / softer**0.5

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
        """A sentence on whether it passes, with the `reason` if it does not."""
        if self.passes:
            return tr(
                "The built part passes, with a safety factor of {factor:.3g}. Its first spot "
                "yields at {first:.3g} times the loads.",
                factor=self.strength_factor,
                first=self.first_yield_load_factor,
            )
        if self.fails:
            return tr("The built part FAILS. {reason}", reason=self.reason)
        return tr("The built part is not cleared. {reason}", reason=tr(self.reason))

    def figures(self) -> dict[str, tuple[float, str]]:
        """The built part's figures by their names, each with its unit. NaN is not known."""
        return {
            tr("load factor of yield"): (self.yield_load_factor, ""),
            tr("load factor of first yield"): (self.first_yield_load_factor, ""),
            tr("load factor of buckling"): (self.buckling_load_factor, ""),
            tr("greatest displacement"): (self.max_displacement, " mm"),
            tr("lowest frequency"): (min(self.frequencies, default=math.nan), " Hz"),
            tr("compliance"): (self.compliance, " N mm"),
        }

    def comparisons(self) -> list[tuple[str, float, float]]:
        """The name of each figure of stiffness, its value as built, and its prediction."""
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
            said[0] += " " + tr("It puts its error of stiffness at {error:.1%}.", error=error)
        if self.allowances:
            said.append(
                tr(
                    "To allow for the known errors of such a check, the load factor of yield was "
                    "divided by {yielding:g}, that of first yield by {first:g}, and that of "
                    "buckling by {buckling:g}. Against limits on displacement and frequency, its "
                    "stiffness was divided by {stiffness:g}.",
                    stiffness=self.stiffness_allowance,
                    **dict(zip(("yielding", "first", "buckling"), self.allowances, strict=True)),
                )
            )
        if self.layer_strength:
            said.append(tr("Its layers part at {strength:.3g MPa}.", strength=self.layer_strength))
        if self.frequencies:
            tones = "; ".join(amount(each, ".5g") for each in self.frequencies)
            said.append(tr("It vibrates at {tones} Hz.", tones=tones))
        said.append(
            tr(
                "The spot that yields first is at {place}, with up to {stress:.4g MPa}. "
                "{share:.2%} of the material is over its yield strength.",
                stress=self.max_von_mises,
                place=self.peak_place,
                share=self.yielded_share,
            )
        )
        if self.solver == "grid":
            said[-1] += " " + tr("That peak is an estimate, as the grid blurs sharp corners.")
        if not (self.whole or math.isnan(self.buckling_load_factor)):
            said.append(tr("The buckling load is that of the submodel, and not of the part."))
        return said

    def __str__(self) -> str:
        lines = [self.verdict, tr("As built:"), *listed(worded(self.figures())), *self.remarks()]
        if rows := self.comparisons():
            lines.append(tr(ESTIMATES))
            lines += listed({name: amount(predicted, ".5g") for name, _, predicted in rows})
        return "\n".join(lines + [tr("Warning: {text}", text=each) for each in self.warnings])


def worded(figures: dict[str, tuple[float, str]]) -> dict[str, str]:
    """The `figures` that are known, as text with their units."""
    return {
        name: amount(value, f".{4 if value < 1e4 else 6}g{unit}")
        for name, (value, unit) in figures.items()
        if not math.isnan(value)
    }


def listed(figures: dict[str, str]) -> list[str]:
    return [f"{name:28}{text}" for name, text in figures.items()]
