"""Numbers with units, as people type them in panels and in job files."""

import re
import unicodedata

import FreeCAD
import numpy as np

from ..errors import InputError

_NUMBER = r"[-+]?(?:\d{1,6}/[1-9]\d{0,5}|(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)"
_UNIT = r"""[%°"'″′”]{1,2}|[^\W\d_][\w/^*() ·⁻-]{0,30}"""  # noqa: RUF001
QUANTITY = re.compile(rf"({_NUMBER})\s*({_UNIT})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?!\d)")
_FACTOR = re.compile(r" ?([*·/]?) ?(\(?)([^\d*·/^() -]+)(?:\^?(-?\d))?(\)?)")
STANDARD_GRAVITY = 9.80665  # in m/s^2
POUND_FORCE = 4.4482216152605  # in N
PSI = POUND_FORCE / 25.4**2  # in MPa
_OTHER_UNITS = {
    **dict.fromkeys(('"', "''", "\u2032\u2032", "”", "inch", "inches"), "1 in"),
    **dict.fromkeys(("'", "\u2032"), "1 ft"),
    **dict.fromkeys(("°", "degree", "degrees"), "1 deg"),
    **{"cc": "1 cm^3", "bar": "0.1 MPa", "daN": "10 N", "\u03bcm": "0.001 mm"},
    **{"Nm": "1 N*m", "Nmm": "1 N*mm", "kNm": "1 kN*m", "rpm": f"{1 / 60!r} 1/s", "Hz": "1 1/s"},
    **{"lbf": f"{POUND_FORCE!r} N", "kip": f"{POUND_FORCE!r} kN"},
    **{"psi": f"{PSI!r} MPa", "ksi": f"{PSI!r} GPa", "kgf": f"{STANDARD_GRAVITY!r} N"},
}
"""The units that FreeCAD does not know, or knows only to a few digits."""


def number(text: str, units: str, decimal_mark: str = ".") -> float:
    """The number in `units`, which it is taken to be in unless it has its own.

    It may have a point or a comma. The one that is not the `decimal_mark` is refused where it
    could be grouping thousands.
    """
    if not (found := QUANTITY.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))):
        raise InputError.saying("{text!r:.60} is not a number.", text=text)
    digits, own = found.groups()
    if (grouped := _GROUPED.match(digits)) and grouped[1] != decimal_mark:
        raise InputError.saying(
            "The mark in {text!r:.60} may be for decimals or thousands. Write {small} or {large}.",
            text=text,
            small=digits.replace(grouped[1], decimal_mark),
            large=digits.replace(grouped[1], ""),
        )
    above, _, below = digits.replace(",", ".").partition("/")
    value = float(above) / float(below or 1)
    if not own:
        return value
    if (scale := _conversion_factor(own, units)) is not None:
        return converted(value, scale)
    if not units:
        raise InputError.saying("{text!r:.60} must be in no units, or %.", text=text)
    raise InputError.saying(
        "{text!r:.60} must be in {units}, or a unit of that kind.", text=text, units=units
    )


def converted(value: float, scale: float) -> float:
    """The product without its rounding error, which would put 70 % above a bound of 0.7."""
    return value if scale == 1 else float(f"{value * scale:.14g}")


def _conversion_factor(own: str, wanted: str) -> float | None:
    """The factor from the unit `own` to the `wanted`; None if their dimensions differ."""
    if wanted in ("", "%"):
        return None if own != "%" else 1.0 if wanted else 0.01
    if own == "g" and (scale := _conversion_factor("m/s^2", wanted)):
        return STANDARD_GRAVITY * scale
    try:
        (size, kind), (one, wanted_kind) = _unit(own), _unit(wanted)
    except (ValueError, ArithmeticError, FreeCAD.Base.FreeCADError):
        return None
    return size / one if kind == wanted_kind else None


def _unit(text: str) -> tuple[float, list[int]]:
    """A unit's size and dimensions. FreeCAD gets one name at a time: a high power crashes it."""
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    if _FACTOR.sub("", text) or text.count("(") != text.count(")"):
        raise ValueError(text)
    size, dimensions, outer = 1.0, 0, 1
    for operator, opens, name, exponent, closes in _FACTOR.findall(text):
        sign = outer * (-1 if operator == "/" else 1)
        outer = 1 if closes else sign if opens else outer
        known, power = _OTHER_UNITS.get(name, f"1 {name}"), int(exponent or 1)
        # FreeCAD stops reading at a letter that it does not know, and takes constants for units.
        if not known.isascii() or not any((one := FreeCAD.Units.Quantity(known)).Unit.Signature):
            raise ValueError(text)
        size *= one.Value ** (sign * power)
        dimensions += sign * power * np.array(one.Unit.Signature)
    return size, np.ravel(dimensions).tolist()
