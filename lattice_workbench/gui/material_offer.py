"""The offer to complete materials that have no yield strength."""

from collections.abc import Callable

from ..document.fem.material import complete_material, lacks_strength, typical_match
from ..document.fem.reader import material_cards
from ..document.shapes import DocumentObject
from ..errors import InputError
from ..problem.material import TYPICAL_MATERIALS
from ..translation import amount, tr
from . import form


class MaterialOffer:
    """A `widget` that offers a yield strength, and is hidden if none is lacking.

    `use` is called when its button is pressed. `edited` is called after each edit, and should
    `refresh` it.
    """

    def __init__(
        self, study: DocumentObject, use: Callable[[], object], edited: Callable[[], object]
    ) -> None:
        self._study, self._offered_for = study, list[DocumentObject]()
        self.completed: list[tuple[DocumentObject, str]] = []
        self._options = form.Form(lambda key: edited())
        sources: dict[str | None, str] = {None: tr("Your own value")}
        sources |= {
            name: tr(
                "Typical {name}, {strength}",
                name=name,
                strength=amount(each.yield_strength, "g MPa"),
            )
            for name, each in TYPICAL_MATERIALS.items()
        }
        self._options.add("typical", tr("Yield strength"), form.choice(sources), None)
        self._options.add("own_strength", tr("Value"), form.quantity("MPa", 0, 1e5), 0)
        self.widget = form.row(self._options, form.button("complete", tr("Use"), use), down=True)

    def refresh(self) -> None:
        """Show the offer if needed. Preselect typical values only if they match the material."""
        if (cards := self._cards_without_strength()) != self._offered_for:
            matches, self._offered_for = set(map(typical_match, cards)), cards
            self._options["typical"] = matches.pop() if len(matches) == 1 else None
        self.widget.setVisible(is_needed := bool(cards) and not self._study.YieldStrength)
        self._options.show_row("own_strength", is_needed and self._options["typical"] is None)

    def _cards_without_strength(self) -> list[DocumentObject]:
        return list(filter(lacks_strength, material_cards(self._study.Analyses)))

    def accepted(self) -> float:
        """The yield strength for the study, in MPa. Typical values go into the materials too."""
        if (name := self._options["typical"]) is None:
            if not (strength := self._options["own_strength"]):
                raise InputError.saying("Type the yield strength, or choose a typical one.")
            return float(strength)
        for card in self._cards_without_strength():
            complete_material(card, name)
            self.completed.append((card, name))
        return float(self._study.YieldStrength)
