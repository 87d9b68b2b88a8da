"""The versions of the formats that users store, and the upgrades from the earlier ones.

No other module knows what an earlier release wrote. Documents are upgraded as they are opened.
"""

import math
import zlib
from collections.abc import Callable, Collection, Iterator
from typing import Any

from .errors import InputError
from .translation import tr

VERSIONS = {"document": 2, "library": 2, "job": 1, "cell": 1}
"""The version that is written of each format.

A library of version 1 needs no upgrade: version 2 added only optional columns and `struts`.
"""


def is_too_new(kind: str, version: float) -> bool:
    return version > VERSIONS[kind]


def require_readable(kind: str, version: float, source: object) -> None:
    """Refuse what a later release has stored. `source` is the name that users know it by."""
    if is_too_new(kind, version):
        raise InputError.saying(
            "A newer Graded Lattice wrote {source}. Update the workbench.", source=source
        )


EARLIER_SETTINGS = {"stubs": "keep", "strength": "yield"}
"""What studies did before they had these settings, where a new study does otherwise."""
_IMPLIED: dict[str, dict[str, Any]] = {
    "Study": {name.title().replace("_", ""): value for name, value in EARLIER_SETTINGS.items()},
    "Check": {"Solver": "calculix", "Strength": "yield", "StiffnessAllowance": 1.0},
}
"""The values of the properties that an object was stored without."""
_IMPLIED["Check"] |= dict.fromkeys(
    ("SafetyFactor", "Usage", "YieldLoadFactor", "FirstYieldLoadFactor", "ErrorEstimate"), math.nan
)


def upgrade_object(obj: Any, added: Collection[str]) -> None:
    """Upgrade a document object that has just been opened, and given the `added` properties."""
    for name, value in _IMPLIED.get(obj.LatticeType, {}).items():
        if name in added:
            setattr(obj, name, value)
    if obj.FormatVersion < VERSIONS["document"]:
        if obj.LatticeType == "Check":
            _upgrade_check(obj, has_verdict="Passes" not in added)
        obj.FormatVersion = VERSIONS["document"]


def _upgrade_check(check: Any, has_verdict: bool) -> None:
    check.RotationLoadFactor = math.nan
    if has_verdict:
        said = tr(
            "An earlier release made this check, with no allowance for its known errors, for "
            "layers or for large rotations. Verify it again; exporting the part does that too."
        )
        check.Warnings = [*check.Warnings, said]
    else:
        check.Reason = tr("It was verified with no verdict. Verify it again.")


def matches_flat_fingerprint(
    design: Any, definition: Any, measures: Callable[[Any], list[float]]
) -> bool:
    """Whether a result of format 1 was made from that `Definition`. `measures` describes a shape.

    Its fingerprint was a flat list of numbers, which does not tell whose shapes are whose.
    """
    if design.Inputs or not (stored := getattr(design, "Fingerprint", [])):
        return False
    numbers = [*_flat_settings(definition.settings.keywords()), *definition.grid.flat]
    numbers += [getattr(definition.material, name) or 0 for name in _MATERIAL]
    for analysis in definition.analyses:
        numbers += analysis.gravity.tolist()
        for each in analysis.conditions:
            numbers += [*each.force, each.pressure, *each.distances, *each.distances.values()]
    numbers += definition.workpiece.measures()
    shapes = [*definition.keep_solid, *definition.skin_faces]
    shapes += [named for condition in definition.conditions for named in condition.shapes]
    numbers += [number for _, shape in shapes for number in measures(shape)]
    for k, each in enumerate(definition.conditions):
        if each.marker:
            numbers += [k, len(each.shapes), *measures(each.marker.shape)]
        if each.kind != "even" or each.axes is not None:
            numbers += [k, _number(each.kind), each.is_round, each.mass, *each.moment]
            numbers += [
                x for given in (each.point, each.axes) if given is not None for x in given.flat
            ]
    for k, analysis in enumerate(definition.analyses):
        for spin in analysis.spins:
            numbers += [k, *spin.point, *spin.axis, spin.frequency]
    return len(numbers) == len(stored) and all(
        math.isclose(*pair, rel_tol=1e-8, abs_tol=1e-6)
        for pair in zip(numbers, stored, strict=True)
    )


_ALWAYS_COUNTED = (
    *("cell_type", "cell_size", "fillets", "min_strut_diameter", "objective", "volume_fraction"),
    *("safety_factor", "buckling_safety_factor", "buckling", "max_displacement", "skin_thickness"),
    *("pad_thickness", "drain_holes", "drain_diameter", "centre_grid", "library"),
)
"""A flat fingerprint begins with these. Any other counts by its name, unless it has its default."""
_DEFAULTS = EARLIER_SETTINGS | {"yield_criterion": "safe", "process": "none"}
_UP = 0.0, 0.0, 1.0
_MATERIAL = "youngs_modulus", "poisson_ratio", "yield_strength", "tangent_modulus", "density"


def _flat_settings(settings: dict[str, Any]) -> Iterator[float]:
    yield from (_number(settings[name]) for name in _ALWAYS_COUNTED)
    for name, value in sorted(settings.items()):
        if name not in _ALWAYS_COUNTED + _MATERIAL and value not in (_DEFAULTS.get(name, 0), _UP):
            yield from map(_number, (name, *value) if isinstance(value, tuple) else (name, value))


def _number(value: str | float) -> float:
    return zlib.crc32(value.encode()) % 10**5 if isinstance(value, str) else value
