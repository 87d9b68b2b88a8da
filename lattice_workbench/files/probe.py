"""The probe: a result's sizes, stress and margins at one point, as text."""

from collections.abc import Iterator

from ..arrays import Floats
from ..problem.goal import Goal
from ..translation import amount, tr
from .colouring import Fields

_LARGEST_FACTOR = 100  # a load factor above this is shown only as being above it
_IN_MODE = 0.5  # of the greatest utilization, in a cell that takes part in the first buckling


def probed(fields: Fields, place: Floats) -> Iterator[tuple[str, str]]:
    """The labelled figures of the cell at a `place`, which is in cell lengths."""
    result, goal, (cell,) = fields.result, fields.goal or Goal(), fields.cell_at(place[None])
    yield tr("Cell at"), amount(result.centres[cell].round(2) + 0.0, "g mm")
    if result.share[cell] > 0:
        yield tr("Strut radius"), amount(result.strut_radius[cell], ".3g mm")
        yield tr("Fillet radius"), amount(result.fillet_radius[cell], ".3g mm")
        yield tr("Relative density"), amount(result.relative_density[cell], ".3g")
    if result.solid_share[cell] > 0.005:
        yield tr("Solid share"), amount(result.solid_share[cell], ".0%")
    if not len(result.compliances):
        return
    for name in ["stress", "displacement"] if fields.built else ["displacement"]:
        shown = fields.colouring(name, place[None])
        yield shown.title, _marked_if_predicted(amount(shown.values[0], ".3g"), fields, name)
    yielding = _margin(fields.yielding[cell], goal.safety_factor)
    yield tr("Yields at"), _marked_if_predicted(yielding, fields, "hill")
    yield tr("Buckles at"), _buckling(fields, cell, goal.buckling_safety_factor)


def _buckling(fields: Fields, cell: int, wanted: float) -> str:
    """A cell's buckling margin. As built, one outside the lowest modes has only a bound."""
    own, worst = fields.buckling[cell], fields.buckling.max()
    if not fields.is_as_built("buckling"):
        return _marked_if_predicted(_margin(own, wanted), fields, "buckling")
    if own >= _IN_MODE * worst or worst * _LARGEST_FACTOR < 1:
        return _margin(worst, wanted)
    return tr("no less than {factor:.3g} times the loads", factor=1 / worst)


def _marked_if_predicted(text: str, fields: Fields, name: str) -> str:
    return text if fields.is_as_built(name) else f"{text} {tr('(predicted)')}"


def _margin(usage: float, wanted: float) -> str:
    if usage * _LARGEST_FACTOR < 1:
        return tr("over {factor} times the loads", factor=_LARGEST_FACTOR)
    return tr(
        "{factor:.3g} times the loads, a margin of {margin:+.0%}",
        factor=1 / usage,
        margin=1 / (usage * wanted) - 1,
    )
