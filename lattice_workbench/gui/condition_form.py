"""The kinds of support and load that a panel can add, and their fields."""

from typing import Any

from . import form
from .qt import translate

KEYWORDS = {
    "support": ["axes"],
    "pin_support": ["axial"],
    "force": ["force"],
    "pressure": ["pressure"],
    "bearing_load": ["force"],
    "remote_load": ["force", "moment", "point"],
    "mass": ["mass", "point"],
    "acceleration": ["acceleration"],
    "rotation": ["frequency", "axis", "point"],
}
"""Of each kind's `add_` function."""
EVERYWHERE = "acceleration", "rotation"
LOADS = "force", "pressure", "moment", "mass", "acceleration", "frequency"
Rows = list[tuple[str, str, form.Field, Any]]


def amount_rows(first: str) -> Rows:
    kinds = {
        "support": translate("Lattice", "Support"),
        "pin_support": translate("Lattice", "Pin support"),
        "force": translate("Lattice", "Force"),
        "pressure": translate("Lattice", "Pressure"),
        "bearing_load": translate("Lattice", "Bearing load"),
        "remote_load": translate("Lattice", "Remote load"),
        "mass": translate("Lattice", "Point mass"),
        "acceleration": translate("Lattice", "Acceleration"),
        "rotation": translate("Lattice", "Rotation"),
    }
    axes, none = form.choice(["xyz", "x", "y", "z", "xy", "xz", "yz"]), (0, 0, 0)
    return [
        ("kind", translate("Lattice", "Add a"), form.choice(kinds), first),
        ("axes", translate("Lattice", "Held along"), axes, "xyz"),
        ("axial", translate("Lattice", "Held along its axis"), form.switch(), False),
        ("force", translate("Lattice", "Force, N"), form.vector(-1e9, 1e9, 10), (0, 0, -100)),
        ("moment", translate("Lattice", "Moment, N mm"), form.vector(-1e12, 1e12, 100), none),
        ("pressure", translate("Lattice", "Pressure, MPa"), form.number(-1e5, 1e5, 0.1, 4), 1),
        ("mass", translate("Lattice", "Mass, kg"), form.number(0, 1e6, 0.1, 4), 1),
        (
            "acceleration",
            translate("Lattice", "Gravity, m/s²"),
            form.vector(-1e7, 1e7, 1),
            (0, 0, -9.81),
        ),
        ("frequency", translate("Lattice", "Turns a second"), form.number(0, 1e6, 10), 50),
        ("axis", translate("Lattice", "Axis"), form.vector(-1e6, 1e6, 1), (0, 0, 1)),
        ("centred", translate("Lattice", "At the middle"), form.switch(), True),
        ("point", translate("Lattice", "Point"), form.triple("mm"), none),
    ]


def shown_amounts(options: form.Form) -> dict[str, bool]:
    """For each of those rows but the first, whether the chosen kind has it."""
    own = KEYWORDS[kind := options["kind"]]
    shown = {key: key in own for keys in KEYWORDS.values() for key in keys}
    shown["centred"] = "point" in own and kind not in EVERYWHERE
    shown["point"] &= not (shown["centred"] and options["centred"])
    return shown
