"""Numbers, vectors and lists, as people type them."""

import re
import unicodedata

import FreeCAD
import numpy as np

from ..document.fem.members import EARTH
from ..errors import InputError

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_UNIT = r"""[%°"'″′”]{1,2}|[^\W\d_][\w/^*() ·⁻-]{0,30}"""  # noqa: RUF001
_QUANTITY = re.compile(rf"({_NUMBER})\s*({_UNIT})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_FACTOR = re.compile(r" ?([*·/]?) ?(\(?)([^\d*·/^() -]+)(?:\^?(-?\d))?(\)?)")
_OTHER_UNITS = {
    **dict.fromkeys(('"', "''", "\u2032\u2032", "”", "inch", "inches"), "1 in"),
    **dict.fromkeys(("'", "\u2032"), "1 ft"),
    **dict.fromkeys(("degree", "degrees"), "1 deg"),
    **{"cc": "1 cm^3", "bar": "0.1 MPa", "daN": "10 N", "\u03bcm": "0.001 mm"},
    **{"Nm": "1 N*m", "Nmm": "1 N*mm", "kNm": "1 kN*m", "rpm": f"{1 / 60!r} 1/s", "Hz": "1 1/s"},
}
"""Those that FreeCAD does not know."""
_SWITCHES = dict.fromkeys(("yes", "true", "on", "1"), True) | dict.fromkeys(
    ("no", "false", "off", "0"), False
)


def unquoted(text: str) -> str:
    """A quote at the end alone is a unit."""
    found = re.fullmatch(r""""([^"]*"?)"|'([^']*)'|“([^”]*)”""", text := text.strip())
    return "".join(filter(None, found.groups())).strip() if found else text


def number(text: str, units: str) -> float:
    """With a point or a comma, and in `units` unless it has its own."""
    if not (found := _QUANTITY.fullmatch(text.strip())):
        raise InputError(f"{text!r} is not a number.")
    if _GROUPED.fullmatch(found[1]):
        raise InputError(
            f"The comma in {text!r} may mark decimals or thousands. Write it with none."
        )
    if (scale := _scale(found[2], units) if found[2] else 1.0) is None:
        raise InputError(f"{text!r} must be in {units or 'no units, or %'}.")
    return float(found[1].replace(",", ".")) * scale


def _scale(own: str, wanted: str) -> float | None:
    if not wanted:
        return 0.01 if own == "%" else None
    if (own, wanted) == ("g", "m/s^2"):
        return EARTH
    try:
        (size, kind), (one, wanted_kind) = _unit(own), _unit(wanted)
    except (ValueError, ArithmeticError, FreeCAD.Base.FreeCADError):
        return None
    return size / one if kind == wanted_kind else None


def _unit(text: str) -> tuple[float, list[int]]:
    """Its size and dimensions. FreeCAD is given one name at a time: a high power ends it."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    if _FACTOR.sub("", text) or text.count("(") != text.count(")"):
        raise ValueError(text)
    size, dimensions, outer = 1.0, 0, 1
    for operator, opens, name, exponent, closes in _FACTOR.findall(text):
        sign = outer * (-1 if operator == "/" else 1)
        outer = 1 if closes else sign if opens else outer
        one, power = FreeCAD.Units.Quantity(_OTHER_UNITS.get(name, f"1 {name}")), int(exponent or 1)
        size *= one.Value ** (sign * power)
        dimensions += sign * power * np.array(one.Unit.Signature)
    return size, np.ravel(dimensions).tolist()


def vector(text: str, units: str) -> tuple[float, float, float]:
    """Three numbers. Each has its own units, or those after the last are those of all."""
    bare = " ".join(re.sub(r"^\s*[(\[](.*)[)\]]", r"\1", text).split())
    for separator in (";", r",? (?=[-+.\d])", ","):
        parts = [_QUANTITY.fullmatch(part.strip()) for part in re.split(separator, bare)]
        if len(parts) == 3 and len(found := list(filter(None, parts))) == 3:
            break
    else:
        raise InputError(f"{text!r} must be three numbers, such as 0 0 -500.")
    if found[0][2] or found[1][2]:
        if any(not each[2] and number(each[1], "") for each in found):
            raise InputError(f"{text!r} must have units after each number, or after the last.")
        x, y, z = (number(each[0], units) for each in found)
    else:
        x, y, z = (number(f"{each[1]} {found[2][2] or ''}".strip(), units) for each in found)
    return x, y, z


def direction(text: str) -> tuple[float, float, float]:
    """A vector, or an axis such as z or -x."""
    if found := re.fullmatch(r"([-+]?) ?([xyz])", text.strip().lower()):
        x, y, z = (float(f"{found[1]}1") if axis == found[2] else 0.0 for axis in "xyz")
        return x, y, z
    return vector(text, "")


def axes(text: str) -> str:
    found = "".join(sorted(set(re.sub(r"[\s,;]", "", text.lower()))))
    if not found or found.strip("xyz"):
        raise InputError("Its axes must be some of x, y and z.")
    return found


def count(text: str) -> int:
    if not (found := number(text, "")).is_integer() or abs(found) > 1e6:
        raise InputError(f"{text!r} is not a count.")
    return int(found)


def switch(text: str) -> bool:
    if text.lower() not in _SWITCHES:
        raise InputError(f"{text!r} must be yes or no.")
    return _SWITCHES[text.lower()]


def elements(text: str) -> list[str]:
    pattern = r"(?i)(face|edge|vertex) ?([1-9]\d{0,6})"
    found = [kind.capitalize() + number for kind, number in re.findall(pattern, text)]
    if re.sub(pattern, "", text).strip(",; \"'") or not found:
        raise InputError(f"{text!r} must name faces, edges or vertices, such as Face5, Face7.")
    return found


def names(text: str) -> list[str]:
    if " ;" in text:
        raise InputError(f"In {text!r}, ; may start a comment. Use commas, and # for comments.")
    return list(filter(None, map(unquoted, re.split("[,;]", text))))
