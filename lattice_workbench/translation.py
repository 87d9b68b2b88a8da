"""Text for people: in their language, their units and their decimal mark.

Scripts and the command line get English, with mm, N and MPa. In FreeCAD's window, and in the
processes that it starts, text follows the user's preferences.
"""

import json
import os
import re
import string
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

CATALOGUES = Path(__file__).parent.parent / "resources" / "translations"
UNITS = "mm", "mm²", "mm³", "N", "N mm", "MPa", "GPa", "g", "kg", "kg/m³", "m/s²", "Hz"
"""The units that a locale may replace by the user's."""
_VARIABLE = "LATTICE_WORKBENCH_LOCALE"
_WITH_UNIT = re.compile(rf"(\S*) ({'|'.join(UNITS)})")
_SMALL_POWER = re.compile(r"e\+0[1-6]$")  # 49000 psi is easier read than 4.9e+04


class Locale(NamedTuple):
    catalogue: str = ""
    """The path of a Qt Linguist file; empty for English."""
    decimal_mark: str = "."
    units: Mapping[str, tuple[float, str]] = {}
    """The size and the symbol of the user's unit, for each of the UNITS that is replaced."""


def _inherited() -> Locale:
    return Locale(*json.loads(os.environ.get(_VARIABLE, "[]")))


locale_sources: list[Callable[[], Locale]] = [cache(_inherited)]
"""A stack of providers, to which the GUI adds one. The last is asked anew for each text."""


def locale_settings() -> dict[str, str]:
    """The environment that gives another process this one's locale."""
    return {_VARIABLE: json.dumps(locale_sources[-1]())}


def tr(text: str, /, **values: object) -> str:
    """The `text` in the user's language, with the `values` in its fields, as `str.format` has it.

    A field's format may end in one of the UNITS. Its number, or its vector, is then converted:

        tr("{name!r} is {length:.3g mm} long.", name="Arm", length=25.4)  # 'Arm' is 1 in long.
    """
    locale = locale_sources[-1]()
    translated = _catalogue(locale.catalogue).get(text, text)
    return _Formatter(locale).format(translated, **values) if values else translated


def translatable(text: str) -> str:
    """Mark a constant for translators. Pass it to `tr` when it is shown."""
    return text


def users_unit(unit: str) -> tuple[float, str]:
    """The size, in that `unit`, of the user's unit for the same quantity, and its symbol."""
    size, symbol = locale_sources[-1]().units.get(unit, (1.0, unit))
    return size, symbol


def decimal_mark() -> str:
    return "," if locale_sources[-1]().decimal_mark == "," else "."


def amount(value: object, form: str) -> str:
    """A number or a vector alone, in a `form` such as ".4g" or ".3g mm"."""
    return _Formatter(locale_sources[-1]()).format_field(value, form)


class _Formatter(string.Formatter):
    def __init__(self, locale: Locale) -> None:
        self._locale = locale

    def format_field(self, value: Any, form: str) -> str:
        if not (found := _WITH_UNIT.fullmatch(form)):
            return self._plain(value, form)
        size, symbol = self._locale.units.get(found[2], (1, found[2]))
        form = found[1] if size == 1 else _for_other_units(found[1])
        if isinstance(value, Iterable):
            between = "; " if self._locale.decimal_mark == "," else ", "
            return f"({between.join(self._plain(x / size, form) for x in value)}) {symbol}"
        return f"{self._plain(value if size == 1 else value / size, form)} {symbol}"

    def _plain(self, value: Any, form: str) -> str:
        text = format(value, form)
        if form.endswith("g") and _SMALL_POWER.search(text):
            text = f"{float(text):.0f}"
        if isinstance(value, Real) and self._locale.decimal_mark == ",":
            return text.replace(",", "\N{NARROW NO-BREAK SPACE}").replace(".", ",")
        return text


def _for_other_units(form: str) -> str:
    """The format in significant digits, since decimals that suit mm do not suit metres."""
    return form if re.fullmatch(r"\.\d+g", form) else ".4g"


@cache
def _catalogue(path: str) -> dict[str, str]:
    """The finished translations in a Qt Linguist file, less those whose fields are wrong."""
    found = {}
    for message in ElementTree.parse(path).iter("message") if path else ():
        source, target = message.findtext("source", ""), message.find("translation")
        if target is not None and target.text and not target.get("type"):
            with suppress(ValueError):
                if _fields(target.text) == _fields(source):
                    found[source] = target.text
    return found


def _fields(text: str) -> set[tuple[str | None, ...]]:
    return {field[1:] for field in string.Formatter().parse(text) if field[1] is not None}
