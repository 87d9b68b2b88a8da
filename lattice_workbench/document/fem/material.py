"""Reading and completing FEM's material objects, called cards. Moduli and strengths are in MPa."""

import math
from collections.abc import Iterator, Sequence

import Part
from FreeCAD import Units

from ...errors import InputError
from ...geometry.solid.shapes import measures
from ...problem.material import Material, is_as_stiff, matching_typical, typical_material
from ...study.fingerprint import agree
from ...study.solid_workpiece import SolidWorkpiece
from ...study.workpiece import Workpiece
from ...translation import tr, translatable
from ..shapes import DocumentObject, referenced_shapes

_LEAST_YIELD_STRAIN = 1e-4  # anything less is taken for a mistake in the units
_SHARE_TOLERANCE = 1e-4  # of the part's volume
_TYPICAL_KEY = "TypicalValuesOf"
_ENTRIES = {
    "YoungsModulus": (translatable("Young's modulus"), "MPa", "70 GPa"),
    "PoissonRatio": (translatable("Poisson's ratio"), "", "0.3"),
    "YieldStrength": (translatable("yield strength"), "MPa", "326 MPa"),
    "Density": (translatable("density"), "kg/m^3", "2780 kg/m^3"),
}


def materials_of(
    part: Workpiece | None, cards: Sequence[DocumentObject], warnings: list[str]
) -> list[DocumentObject]:
    """The cards that apply to the part. One with no References covers what the others leave."""
    rest = [card for card in cards if not card.References]
    if part is None or rest == cards:
        return rest
    shares = {card: _share(card, part) for card in cards if card.References}
    found = [card for card, share in shares.items() if share > _SHARE_TOLERANCE]
    if sum(shares.values()) > 1 - _SHARE_TOLERANCE:
        return found
    if not found + rest:
        raise InputError.saying(
            "The References of the material {material!r} are not on {part!r}. Clear them, or "
            "select the part's solid.",
            material=cards[0].Label,
            part=part.name,
        )
    if not rest:
        warnings.append(
            tr(
                "The References of the material {material!r} are only some of {part!r}. It is "
                "taken for all of it.",
                material=found[0].Label,
                part=part.name,
            )
        )
    return found + rest


def _share(card: DocumentObject, part: Workpiece) -> float:
    """The share of the part's volume that the card's References cover."""
    solids = [s for shape in referenced_shapes(card, card.References) for s in shape.Solids]
    if not solids or not isinstance(part, SolidWorkpiece):
        return 0.0
    if agree(measures(Part.Compound(solids)), part.measures()):
        return 1.0
    return part.solid.common(solids).Volume / part.volume


def read_material(obj: DocumentObject, yield_strength: float = 0.0) -> Material:
    """The material of a card. A `yield_strength` in MPa overrides the card's own."""
    if getattr(obj, "Category", "Solid") != "Solid":
        raise InputError.saying(
            "The material {name!r} is a fluid. Use a solid one.", name=obj.Label
        )
    values = {key: _entry(obj, key) for key in _ENTRIES}
    if not (yield_strength or values["YieldStrength"]):
        raise InputError.saying(
            "The material {name!r} has no yield strength. Give the study one: its "
            "yield_strength is kept when FEM's material panel is used.",
            name=obj.Label,
        )
    values["YieldStrength"] = yield_strength or values["YieldStrength"]
    for key, (name, _, example) in _ENTRIES.items():
        if key != "Density" and values[key] is None:
            raise InputError.saying(
                "The material {name!r} has no {entry}. Give it {key}, such as {example}.",
                name=obj.Label,
                entry=tr(name),
                key=key,
                example=example,
            )
    modulus, ratio, strength, density = (value or 0.0 for value in values.values())
    try:
        if 0 < strength < _LEAST_YIELD_STRAIN * modulus:
            raise InputError.saying(
                "No material has a Young's modulus of {modulus:g MPa} and yields at "
                "{strength:g MPa}. Check both units.",
                modulus=modulus,
                strength=strength,
            )
        return Material(modulus, ratio, strength, density=density or None)
    except InputError as error:
        raise InputError.saying(
            "In the material {name!r}: {why}", name=obj.Label, why=error
        ) from None


def lacks_strength(obj: DocumentObject) -> bool:
    try:
        return not _entry(obj, "YieldStrength")
    except InputError:
        return False


def modulus_of(obj: DocumentObject) -> float | None:
    """The card's Young's modulus in MPa, or None if it has none that can be read."""
    try:
        return _entry(obj, "YoungsModulus")
    except InputError:
        return None


def typical_match(obj: DocumentObject) -> str | None:
    """The name of the typical material that the card matches, if any."""
    return matching_typical(obj.Material.get("Name") or obj.Label, modulus_of(obj))


def complete_material(obj: DocumentObject, name: str) -> None:
    """Give the FEM material `obj` the entries that it lacks, from that `name` in TYPICAL_MATERIALS.

    FEM's panel would drop a yield strength, so the studies of that material are given it too.

        lw.complete_material(document.MaterialSolid, "AlSi10Mg")
    """
    card = material_card(typical_material(name), name)
    lacking = {key: card[key] for key in _ENTRIES if not _entry(obj, key)}
    if lacking:
        obj.Material = {**obj.Material, **lacking, _TYPICAL_KEY: name}

    for study in obj.InListRecursive if "YieldStrength" in lacking else []:
        if getattr(study, "LatticeType", None) == "Study" and not study.YieldStrength:
            study.YieldStrength = _entry(obj, "YieldStrength")


def material_warnings(obj: DocumentObject, yield_strength: float) -> Iterator[str]:
    if name := obj.Material.get(_TYPICAL_KEY):
        yield tr(
            "{name!r} has typical values of {typical}. Check them against your supplier's.",
            name=obj.Label,
            typical=name,
        )
        if not is_as_stiff(name, _entry(obj, "YoungsModulus") or 0.0):
            yield tr(
                "By its Young's modulus, {name!r} is not {typical}. Give its own yield strength.",
                name=obj.Label,
                typical=name,
            )
    own = _entry(obj, "YieldStrength")
    if own and yield_strength and not math.isclose(own, yield_strength, rel_tol=1e-4):
        yield tr(
            "The study's yield strength of {used:g MPa} is used, and not the {own:g MPa} of "
            "{name!r}.",
            used=yield_strength,
            own=own,
            name=obj.Label,
        )


def material_card(material: Material, name: str) -> dict[str, str]:
    """The `Material` property of a FEM object."""
    values = (
        material.youngs_modulus,
        material.poisson_ratio,
        material.yield_strength,
        material.density,
    )
    entries = zip(_ENTRIES.items(), values, strict=True)
    return {"Name": name} | {
        key: f"{v:.12g} {unit}".strip() for (key, (_, unit, _)), v in entries if v is not None
    }


def _entry(obj: DocumentObject, key: str) -> float | None:
    name, unit, example = _ENTRIES[key]
    if not (text := obj.Material.get(key, "").strip()):
        return None
    try:
        quantity, one = Units.Quantity(text), Units.Quantity(f"1 {unit}")
    except ValueError:
        quantity = None
    if quantity is None or quantity.Unit != one.Unit:
        raise InputError.saying(
            "The {entry} of {name!r} is {text!r}. Write it like {example}.",
            entry=tr(name),
            name=obj.Label,
            text=text,
            example=example,
        )
    return quantity.Value / one.Value
