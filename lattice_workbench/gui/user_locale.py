"""The language, the decimal mark and the units that the user has chosen in FreeCAD."""

from functools import cache

import FreeCAD
import FreeCADGui
from PySide import QtCore

from ..document.quantities import POUND_FORCE, PSI
from ..translation import CATALOGUES, Locale

_POUND = 0.45359237  # in kg
_IMPERIAL_LENGTHS = {'"': "in", "in": "in", "ft": "ft"}


def users_locale() -> Locale:
    language = FreeCADGui.supportedLocales().get(FreeCADGui.getLocale(), "")
    mark = QtCore.QLocale().decimalPoint()
    return Locale(_catalogue(language), mark, _units(FreeCAD.Units.getSchema()))


@cache
def _catalogue(language: str) -> str:
    path = CATALOGUES / f"GradedLattice_{language}.ts"
    return str(path) if path.is_file() else ""


@cache
def _units(schema: int) -> dict[str, tuple[float, str]]:
    """The size and symbol of one unit for each quantity, fixed so that figures can be compared.

    Most schemas write a force as mm*kg/s^2, so forces get N or lbf, by the schema's unit of length.
    """

    def written(quantity: str) -> tuple[float, str]:
        return FreeCAD.Units.schemaTranslate(FreeCAD.Units.Quantity(quantity), schema)[1:]

    size, symbol = written("20 mm")
    is_imperial, symbol = symbol in _IMPERIAL_LENGTHS, _IMPERIAL_LENGTHS.get(symbol, symbol)
    force, of_force = (POUND_FORCE, "lbf") if is_imperial else (1.0, "N")
    units = {
        "mm": (size, symbol),
        "mm²": (size**2, f"{symbol}²"),
        "mm³": (size**3, f"{symbol}³"),
        "N": (force, of_force),
        "N mm": (force * size, f"{of_force} {symbol}"),
    }
    if is_imperial:
        units |= {
            "MPa": (1000 * PSI, "ksi") if written("100 MPa")[1] == "ksi" else (PSI, "psi"),
            "GPa": (PSI, "ksi"),
            "g": (1000 * _POUND, "lb"),
            "kg": (_POUND, "lb"),
            "kg/m³": (_POUND / (size / 1000) ** 3, f"lb/{symbol}³"),
            "m/s²": (size / 1000, f"{symbol}/s²"),
        }
    elif (mass := written("100 g"))[1] != "g":
        units |= {"g": (1000 * mass[0], mass[1]), "kg": mass}
    return units
