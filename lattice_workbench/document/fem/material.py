"""FEM's material objects."""

from FreeCAD import Units

from ...errors import InputError
from ...mechanics.material import Material, typical_material
from ..shapes import DocumentObject

_LEAST_YIELD_STRAIN = 1e-4
_TYPICAL = "TypicalValuesOf"
_ENTRIES = {
    "YoungsModulus": ("Young's modulus", "MPa", "70 GPa"),
    "PoissonRatio": ("Poisson's ratio", "", "0.3"),
    "YieldStrength": ("yield strength", "MPa", "326 MPa"),
    "Density": ("density", "kg/m^3", "2780 kg/m^3"),
}


def read_material(obj: DocumentObject) -> Material:
    if getattr(obj, "Category", "Solid") != "Solid":
        raise InputError(f"The material {obj.Label!r} is a fluid. Use a solid one.")
    values = {key: _entry(obj, key) for key in _ENTRIES}
    for key, (name, _, example) in _ENTRIES.items():
        if key != "Density" and (
            values[key] is None or (key == "YieldStrength" and not values[key])
        ):
            raise InputError(
                f"The material {obj.Label!r} has no {name}. Give it {key}, such as {example}."
            )
    modulus, ratio, strength, density = (value or 0.0 for value in values.values())
    try:
        if 0 < strength < _LEAST_YIELD_STRAIN * modulus:
            raise InputError(
                f"No material has a Young's modulus of {modulus:g} MPa and yields at "
                f"{strength:g} MPa. Check both units."
            )
        return Material(modulus, ratio, strength, density=density or None)
    except InputError as error:
        raise InputError(f"In the material {obj.Label!r}: {error}") from None


def lacks_strength(obj: DocumentObject) -> bool:
    try:
        return not _entry(obj, "YieldStrength")
    except InputError:
        return False


def complete_material(obj: DocumentObject, name: str) -> None:
    """Give the FEM material `obj` the entries that it lacks, from that `name` in TYPICAL_MATERIALS.

    lw.complete_material(document.MaterialSolid, "AlSi10Mg")
    """
    card = material_card(typical_material(name), name)
    lacking = {key: card[key] for key in _ENTRIES if not _entry(obj, key)}
    if lacking:
        obj.Material = {**obj.Material, **lacking, _TYPICAL: name}


def material_warnings(obj: DocumentObject) -> list[str]:
    if name := obj.Material.get(_TYPICAL):
        return [f"{obj.Label!r} has typical values of {name}. Check them against your supplier's."]
    return []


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
        raise InputError(f"The {name} of {obj.Label!r} is {text!r}. Write it like {example}.")
    return quantity.Value / one.Value
