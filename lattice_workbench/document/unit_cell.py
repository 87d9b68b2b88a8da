"""A cell as a parametric object. Saved documents name this module and class."""

from dataclasses import astuple
from typing import Any, ClassVar

import FreeCAD
import numpy as np

from ..cells.cell import Cell
from ..cells.cell_types import CELL_TYPES, CellType, cell_type_of, find_cell_type
from ..cells.library import library
from ..cells.properties import Properties
from ..errors import InputError, LatticeError, require_number
from ..geometry.solid.cell_shape import cell_shape
from ..geometry.solid.kernel_fillets import BUILDERS, uses_kernel
from ..homogenization.homogenize import homogenize
from ..problem.material import TYPICAL_MATERIALS, typical_material
from ..progress import Progress, silent
from ..translation import tr, translatable
from .proxy import (
    Property,
    Proxy,
    add_choices,
    keyword_of,
    output,
    plain_value,
    property_name,
    set_all,
)
from .shapes import DocumentObject

MOST_REPEATS = 125
"""The most cells in all, so that a recompute stays short."""
FIGURES = (
    "relative_density",
    "youngs_modulus",
    "shear_modulus",
    "poisson_ratio",
    "c11",
    "c12",
    "c44",
    "yield_uniaxial",
    "yield_shear",
    "yield_hydrostatic",
)
_DIMENSIONLESS = "relative_density", "poisson_ratio"
_SOURCES = "Library", "Homogenized"
_INPUTS = (
    Property("CellType", "Enumeration", "Cell", "The arrangement of the struts", tuple(CELL_TYPES)),
    Property("CellSize", "Length", "Cell", "The edge of the cubic cell", 10.0),
    Property("StrutRadius", "Length", "Cell", "Unless there is a target density", 1.0),
    Property(
        "TargetDensity", "Float", "Cell", "The solid share to reach; 0 to use the strut radius"
    ),
    Property("FilletRadius", "Length", "Cell", "Of the joints; 0 for sharp ones", 0.5),
    Property("Fillets", "Enumeration", "Cell", "Who builds them: kernel is OpenCascade", BUILDERS),
    Property("RepeatsX", "Integer", "Cell", "Cells along X", 1),
    Property("RepeatsY", "Integer", "Cell", "Cells along Y", 1),
    Property("RepeatsZ", "Integer", "Cell", "Cells along Z", 1),
    Property(
        "Material",
        "Enumeration",
        "Cell",
        "The parent material, with typical values",
        tuple(TYPICAL_MATERIALS),
    ),
)


class UnitCell(Proxy):
    label = translatable("Unit cell")
    base = "Part::FeaturePython"
    properties = (
        *_INPUTS,
        *(
            output(source + property_name(name), "Float", source, "Of a lattice of such cells")
            for source in _SOURCES
            for name in FIGURES
        ),
        output("Struts", "FloatList", "Cell", "One of each family, of the user's own type", True),
        output("OwnType", "String", "Cell", "The name of that type", True),
        output("OutOfDate", "Bool", "Homogenized", "Whether the cell has changed since"),
        output("Fingerprint", "String", "Homogenized", "Of the cell that was homogenized", True),
    )
    units: ClassVar = {
        source + property_name(name): "MPa"
        for source in _SOURCES
        for name in FIGURES
        if name not in _DIMENSIONLESS
    }

    def execute(self, obj: DocumentObject) -> None:
        self.require(obj)
        settings = cell_settings(obj)
        obj.OutOfDate = obj.Fingerprint not in ("", _fingerprint(settings))
        shape = cell_shape(cell_of(settings), _repeats(settings), fillets=settings["fillets"])
        placement, obj.Shape = obj.Placement, shape
        obj.Placement = placement
        _store(obj, "Library", library_properties(settings))


def make_cell(document: Any = None, **settings: Any) -> DocumentObject:
    """Add a unit cell to the `document`, and return it. Its `Shape` is the solid.

    The document is by default the active one, or else a new one. `configure_cell` lists the
    `settings`.

        unit = lw.make_cell(cell_type="PC", cell_size=4, target_density=0.25)
    """
    document = document or FreeCAD.ActiveDocument or FreeCAD.newDocument()
    obj = UnitCell.create(document)
    _store(obj, "Homogenized", None)
    try:
        configure_cell(obj, **settings)
    except LatticeError:
        document.removeObject(obj.Name)
        raise
    return obj


def configure_cell(obj: DocumentObject, **settings: Any) -> None:
    """Change the unit cell `obj`, or nothing if one of the `settings` is wrong.

    `cell_type` is as in `make_study`, but for "auto", and at first "BCC". `cell_size`,
    `strut_radius` and `fillet_radius` are in mm, and at first 10, 1 and 0.5. A `target_density`,
    the solid share to reach, takes the place of the strut radius unless it is 0, as it is at first.
    `fillets` is as in `cell_shape`. `repeats_x`, `repeats_y` and `repeats_z` are at first 1, and
    may make 125 cells in all. `material` is a name in `TYPICAL_MATERIALS`, at first "Al 2024-T3".

        lw.configure_cell(lw.make_cell(), strut_radius=0.8, repeats_x=2)
    """
    UnitCell.require(obj)
    current = cell_settings(obj)
    if unknown := settings.keys() - current.keys():
        raise InputError.saying(
            "A unit cell has no setting {name!r}. It has {known}.",
            name=unknown.pop(),
            known=", ".join(current),
        )
    if "strut_radius" in settings:
        settings.setdefault("target_density", 0.0)
    if "cell_type" in settings:
        settings["cell_type"] = _kind_of(obj, settings["cell_type"])
    cell, repeats = cell_of(wanted := current | settings), _repeats(wanted)
    if uses_kernel(wanted["fillets"]):
        cell_shape(cell, repeats, fillets="kernel")  # a recompute would only log its failure
    add_choices(obj, "CellType", [cell.kind.name])
    set_all(obj, settings | {"cell_type": cell.kind.name})
    if struts := cell.kind.own_struts:
        obj.OwnType, obj.Struts = cell.kind.name, np.ravel(struts).tolist()
        obj.touch()
    obj.Document.recompute()


def _kind_of(obj: DocumentObject, wanted: str | CellType) -> CellType:
    """The wanted cell type. The one that the object carries comes before others of its name."""
    if obj.OwnType and str(wanted).strip().lower() == obj.OwnType.lower():
        return cell_type_of(obj.OwnType, np.reshape(obj.Struts, (-1, 2, 3)))
    return find_cell_type(wanted)


def homogenize_cell(
    obj: DocumentObject, strength: bool = False, progress: Progress = silent
) -> Properties:
    """Run CalculiX on the unit cell `obj`, and return its `Properties`.

    The object keeps them beside the library's. With `strength`, which is off by default, it finds
    the yield stresses too, which takes far longer. `progress` is a callback such as
    `TerminalProgress`.

        print(lw.homogenize_cell(lw.make_cell()).youngs_modulus)
    """
    UnitCell.require(obj)
    settings = cell_settings(obj)
    cell, material = cell_of(settings), typical_material(settings["material"])
    found = homogenize(cell, material, strength, fillets=settings["fillets"], progress=progress)
    _store(obj, "Homogenized", found)
    obj.Fingerprint, obj.OutOfDate = _fingerprint(settings), False
    return found


def cell_settings(obj: DocumentObject) -> dict[str, Any]:
    settings = {keyword_of(each.name): plain_value(obj, each.name) for each in _INPUTS}
    return settings | {"cell_type": _kind_of(obj, obj.CellType)}


def cell_of(settings: dict[str, Any]) -> Cell:
    kind, size, fillet = (settings[key] for key in ("cell_type", "cell_size", "fillet_radius"))
    if settings["target_density"]:
        return Cell.from_density_and_fillet(kind, size, settings["target_density"], fillet)
    return Cell(kind, size, settings["strut_radius"], fillet)


def library_properties(settings: dict[str, Any]) -> Properties | None:
    """The cell's properties from its library; None if it has none, or is beyond its range."""
    cell, material = cell_of(settings), typical_material(settings["material"])
    try:
        return library(cell.kind).properties(cell.relative_radius, cell.n, material)
    except InputError:
        return None


def _repeats(settings: dict[str, Any]) -> list[int]:
    x, y, z = repeats = [settings[f"repeats_{axis}"] for axis in "xyz"]
    for count in repeats:
        require_number(tr("number of repeats"), count, at_least=1)
    if x * y * z > MOST_REPEATS:
        raise InputError.saying(
            "A unit cell repeats {most} times at most. For more, fill a box with a study.",
            most=MOST_REPEATS,
        )
    return repeats


def _fingerprint(settings: dict[str, Any]) -> str:
    kind, *sizes = astuple(cell := cell_of(settings))
    sizes += np.ravel(cell.kind.own_struts or ()).tolist()
    words = [kind, settings["material"], *(f"{size:.8g}" for size in sizes)]
    return " ".join(words + ["kernel"] * uses_kernel(settings["fillets"]))


def _store(obj: DocumentObject, source: str, properties: Properties | None) -> None:
    for name in FIGURES:
        value = getattr(properties, name, None)
        setattr(obj, source + property_name(name), float("nan") if value is None else value)
