"""Numbers, vectors and lists, as people type them."""

import re
import unicodedata

import FreeCAD

from ..errors import InputError

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_UNIT = r"""[%°"'″′”]{1,2}|[^\W\d_][\w/^*() ·⁻-]{0,30}"""  # noqa: RUF001
_QUANTITY = re.compile(rf"({_NUMBER})\s*({_UNIT})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SPELLINGS = {
    "\"|''|\u2032\u2032|”|\\binch(es)?\\b": "in",
    "'|\u2032": "ft",
    r"\bdegrees?\b": "deg",
    r"\bcc\b": "cm^3",
    r"^bar$": "daN/cm^2",
    r"\bdaN\b": "*10 N",
    "\u03bc": "\u00b5",
    "\u2212": "-",
    "·": "*",
    r"(?<=[A-Za-z])(?=-?\d)": "^",
}
"""For FreeCAD's parser, in this order."""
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
    own = unicodedata.normalize("NFKC", own)
    for spelling, known in _SPELLINGS.items():
        own = re.sub(spelling, known, own)
    try:
        given, one = (FreeCAD.Units.Quantity(f"1 {each}") for each in (own, wanted))
    except (ValueError, ArithmeticError, FreeCAD.Base.FreeCADError):
        return None
    return given.Value / one.Value if given.Unit == one.Unit else None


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
    return list(dict.fromkeys(found))


def names(text: str) -> list[str]:
    if " ;" in text:
        raise InputError(f"In {text!r}, ; may start a comment. Use commas, and # for comments.")
    return list(filter(None, map(unquoted, re.split("[,;]", text))))
