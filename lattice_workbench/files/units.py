"""The units of length in which a part's file may be drawn."""

from ..errors import InputError

UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4, "foot": 304.8, "micron": 0.001}
"""The size of each unit, in mm."""
_SPELLINGS = {"in": "inch", '"': "inch", "inches": "inch", "ft": "foot", "feet": "foot"}
_SPELLINGS |= {"um": "micron", "µm": "micron", "μm": "micron", "microns": "micron"}
_SPELLINGS |= {
    f"{prefix}{metre}{s}": f"{prefix[:1]}m"
    for prefix in ("", "centi", "milli")
    for metre in ("meter", "metre")
    for s in ("", "s")
}


def millimetres_in(unit: str) -> float:
    name = str(unit).strip().lower()
    if (name := _SPELLINGS.get(name, name)) not in UNITS:
        known = ", ".join(UNITS)
        raise InputError.saying("Unknown unit {unit!r}: use {known}.", unit=unit, known=known)
    return UNITS[name]
