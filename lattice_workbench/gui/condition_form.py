"""The kinds of support and load that a panel can add, and their fields."""

from typing import Any

from ..translation import tr
from . import form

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
"""The keywords that each kind's `add_` function takes."""
BODY_LOADS = "acceleration", "rotation"
MAGNITUDES = "force", "pressure", "moment", "mass", "acceleration", "frequency"
ValuedRows = list[tuple[str, str, form.Field, Any]]


def amount_rows(first: str) -> ValuedRows:
    kinds = {
        "support": tr("Support"),
        "pin_support": tr("Pin support"),
        "force": tr("Force"),
        "pressure": tr("Pressure"),
        "bearing_load": tr("Bearing load"),
        "remote_load": tr("Remote load"),
        "mass": tr("Point mass"),
        "acceleration": tr("Acceleration"),
        "rotation": tr("Rotation"),
    }
    axes, none = form.choice(["xyz", "x", "y", "z", "xy", "xz", "yz"]), (0, 0, 0)
    return [
        ("kind", tr("Add a"), form.choice(kinds), first),
        ("axes", tr("Held along"), axes, "xyz"),
        ("axial", tr("Held along its axis"), form.switch(), False),
        ("force", tr("Force"), form.vector("N"), (0, 0, -100)),
        ("moment", tr("Moment"), form.vector("N mm", 1e12), none),
        ("pressure", tr("Pressure"), form.quantity("MPa", -1e5, 1e5), 1),
        ("mass", tr("Mass"), form.quantity("kg", 0, 1e6), 1),
        ("acceleration", tr("Gravity"), form.vector("m/s²", 1e7), (0, 0, -9.81)),
        ("frequency", tr("Turns a second"), form.quantity("Hz", 0, 1e6, step=10), 50),
        ("axis", tr("Axis"), form.vector("", 1e6), (0, 0, 1)),
        ("centred", tr("At the middle"), form.switch(), True),
        ("point", tr("Point"), form.vector("mm"), none),
    ]


def shown_amounts(options: form.Form) -> dict[str, bool]:
    """Whether the chosen kind uses each of the `amount_rows` after the first."""
    own = KEYWORDS[kind := options["kind"]]
    shown = {key: key in own for keys in KEYWORDS.values() for key in keys}
    shown["centred"] = "point" in own and kind not in BODY_LOADS
    shown["point"] &= not (shown["centred"] and options["centred"])
    return shown
