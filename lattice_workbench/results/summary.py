"""A result in words: its outcome, its headline and its table of figures."""

from typing import TYPE_CHECKING

import numpy as np

from ..tables import aligned
from ..translation import tr, translatable
from ..verdict.verification import listed, worded

if TYPE_CHECKING:
    from .result import Result

OUT_OF_DATE = translatable("Out of date: the part, a load or a setting has changed.")


def outcome(result: "Result") -> str:
    check = result.as_built
    if not result.is_up_to_date:
        return tr("Out of date")
    if not result.is_analysed:
        return tr("Not analysed, as it has no loads")
    if result.is_cleared:
        return tr("Passes as built")
    if result.feasible:
        return tr("Only partly checked as built") if check else tr("Unchecked as built")
    if result.rounds or (check and (check.fails or check.passes)):
        return tr("Fails as built")
    return tr("Fails as predicted, unchecked as built")


def headline(result: "Result") -> str:
    if not result.is_up_to_date:
        return tr(OUT_OF_DATE)
    share, grams, factor = result.volume_fraction, 1000 * result.mass, result.safety_factor
    said = [tr("{share:.0%} of the solid part's mass", share=share)]
    if not np.isnan(grams):
        weighed = translatable("mass {mass:.4g g}, {share:.0%} of the solid part's {solid:.4g g}")
        said = [tr(weighed, mass=grams, share=share, solid=grams / share)]
    if check := result.whole_check:
        factors = tr(
            "safety factor {factor:.3g}; yield at {yielding:.3g} and first yield at "
            "{first:.3g} times the loads",
            factor=factor,
            yielding=check.yield_load_factor,
            first=check.first_yield_load_factor,
        )
        moved = tr("greatest displacement {moved:.3g mm}", moved=check.max_displacement)
        said = [factors, *said, moved]
    elif result.is_analysed:
        moved = tr("estimated displacement {moved:.3g mm}", moved=result.max_displacement)
        said = [tr("estimated safety factor {factor:.3g}", factor=factor), *said, moved]
    return f"{outcome(result)}: {'; '.join(said)}."


def figures(result: "Result") -> dict[str, str]:
    estimates = {
        tr("greatest Hill stress"): (result.max_hill, ""),
        tr("buckling utilization"): (result.max_buckling, ""),
        tr("greatest displacement"): (result.max_displacement, " mm"),
        tr("lowest frequency"): (min(result.frequencies, default=np.nan), " Hz"),
        tr("compliance"): (result.compliance, " N mm"),
    }
    return worded(
        {
            tr("cells"): (len(result.centres), ""),
            tr("cells filled"): ((result.solid_levels[:, 3] > 0).sum() or np.nan, ""),
            tr("cells left out"): (len(result.empty_cells) or np.nan, ""),
            tr("volume fraction"): (result.volume_fraction, ""),
            tr("mass"): (1000 * result.mass, " g"),
            **(result.whole_check.figures() if result.whole_check else estimates),
            tr("iterations"): (result.iterations or np.nan, ""),
            tr("rounds of refining"): (result.rounds or np.nan, ""),
        }
    )


def figures_heading(result: "Result") -> str:
    if not result.is_up_to_date:
        return tr("Of the study as it was, and no longer valid:")
    if result.whole_check or result.rounds or not result.is_analysed:
        return tr("As built:")
    return tr("Estimates, for a homogenized material:")


def explanations(result: "Result") -> list[str]:
    if not result.is_analysed:
        return []
    if result.whole_check:
        said = [
            tr("A load factor is the multiple of the loads at which that limit is reached."),
            tr(
                "Yield leaves a cell bent for good. First yield is of one small spot, and "
                "limits brittle parts and those that are loaded again and again."
            ),
        ]
    else:
        said = [
            tr("Hill stress is the load over that at which a cell yields, so 1 is yield."),
            tr("Buckling utilization is the load over that at which it buckles."),
        ]
    work = tr("Compliance is the energy that the loads store in the part. Less is stiffer.")
    return [*said, work]


def text(result: "Result") -> str:
    if not result.is_up_to_date:
        return f"{headline(result)} {tr('Optimize it again.')}"
    opening = tr("Feasible.") if result.is_cleared else tr("NOT FEASIBLE.") * result.fails
    lines = [f"{opening} {headline(result)}".strip()]
    lines += filter(None, [result.reason or (result.as_built.reason if result.as_built else "")])
    lines += [figures_heading(result), *listed(figures(result))]
    lines += aligned(result.candidate_rows()) + explanations(result)
    return "\n".join(lines + [tr("Warning: {text}", text=each) for each in result.warnings])
