"""Parsers of the vectors, lists and switches that people type in job files."""

import re

from ..document.quantities import QUANTITY, number
from ..errors import InputError

_SWITCHES = dict.fromkeys(("yes", "true", "on", "1"), True)
_SWITCHES |= dict.fromkeys(("no", "false", "off", "0"), False)


def unquoted(text: str) -> str:
    """The text without its enclosing quotes. A quote at the end alone stays, as it is a unit."""
    found = re.fullmatch(r""""([^"]*"?)"|'([^']*)'|“([^”]*)”""", text := text.strip())
    return "".join(filter(None, found.groups())).strip() if found else text


def vector(text: str, units: str) -> tuple[float, float, float]:
    """Three numbers in `units`. Each has its own unit, or the one after the last serves for all."""
    bare = " ".join(re.sub(r"^\s*[(\[](.*)[)\]]", r"\1", text).split())
    for separator in (";", r",? (?=[-+.\d])", ","):
        parts = [QUANTITY.fullmatch(part.strip()) for part in re.split(separator, bare)]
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
