"""A part, its load cases and the settings. Saved documents name this module and class."""

from typing import Any, ClassVar

import FreeCAD

from ..cells.cell_types import AUTO, CELL_TYPES, find_cell_type
from ..cells.library import Library, carried_library, library
from ..errors import InputError, Problems, require_number, require_vector
from ..problem.goal import BUCKLING_RULES, CRITERIA, OBJECTIVES, STRENGTH_RULES, STUB_RULES
from ..problem.printer import PROCESSES, find_process
from ..study.settings import Settings
from ..translation import tr, translatable
from .proxy import Property, Proxy, add_choices, keyword_of, output, plain_value, set_all
from .shapes import DocumentObject

_FARTHEST = 1e8
"""The bound on a grid's origin, in mm. Beyond it, rounding nears OpenCascade's tolerance."""


class Study(Proxy):
    label = translatable("Lattice study")
    properties = (
        Property("Part", "LinkGlobal", "Study", "The solid or the mesh to fill with a lattice"),
        Property("Analyses", "LinkListGlobal", "Study", "A FEM analysis for each load case"),
        Property(
            "CellType",
            "Enumeration",
            "Cells",
            "With auto, each that can be printed is tried, and the best is kept",
            (*CELL_TYPES, AUTO),
        ),
        Property("CellSize", "Length", "Cells", "The edge of a cubic cell", 5.0),
        Property("Fillets", "Bool", "Cells", "Whether the joints are filleted", True),
        Property("AllowSolid", "Bool", "Cells", "Whether the optimizer may fill cells"),
        Property("AllowVoid", "Bool", "Cells", "Whether the optimizer may leave cells out"),
        Property("MinStrutDiameter", "Length", "Cells", "The thinnest strut that can be printed"),
        Property(
            "Stubs",
            "Enumeration",
            "Cells",
            "What to do with struts that end in the air",
            STUB_RULES,
        ),
        Property(
            "Objective",
            "Enumeration",
            "Goal",
            "Greatest stiffness at the volume fraction, or least mass",
            OBJECTIVES,
        ),
        Property(
            "VolumeFraction",
            "Float",
            "Goal",
            "The share of the part that is material, skin included",
            0.3,
        ),
        Property("YieldStrength", "Float", "Goal", "0 for that of the analysis's material"),
        Property(
            "LayerStrength",
            "Float",
            "Goal",
            "Against tension along the build direction; 0 for what is typical of the process",
        ),
        Property("SafetyFactor", "Float", "Goal", "Against yield", 1.0),
        Property(
            "Strength",
            "Enumeration",
            "Goal",
            "What limits the built part: permanent strain, or any yield, as auto has for resin",
            STRENGTH_RULES,
        ),
        Property(
            "YieldCriterion",
            "Enumeration",
            "Goal",
            "Of the lattice under combined stress: a safe surface, or Hill's as in the paper",
            CRITERIA,
        ),
        Property("BucklingSafetyFactor", "Float", "Goal", "Against buckling", 1.0),
        Property(
            "Buckling",
            "Enumeration",
            "Goal",
            "Limit the buckling of all struts and the whole part, or as the paper does, not BCC's",
            BUCKLING_RULES,
        ),
        Property("MaxDisplacement", "Length", "Goal", "How far any point may move; 0 for no limit"),
        Property("MinFrequency", "Float", "Goal", "The least natural frequency, in Hz; 0 for none"),
        Property("SkinThickness", "Length", "Solid", "Of the solid skin; 0 for none"),
        Property(
            "SkinFaces", "LinkSubListGlobal", "Solid", "The faces that get a skin; all if empty"
        ),
        Property(
            "PadThickness",
            "Length",
            "Solid",
            "Of the solid layer under loads and supports; 0 for none",
        ),
        Property(
            "KeepSolid", "LinkListGlobal", "Solid", "Bodies within which the part stays solid"
        ),
        Property(
            "DrainHoles",
            "Integer",
            "Solid",
            "How many holes let powder or resin out through the skin",
        ),
        Property("DrainDiameter", "Length", "Solid", "Of the drain holes; 0 for half a cell"),
        Property("Process", "Enumeration", "Printing", "It bounds the struts", tuple(PROCESSES)),
        Property(
            "BuildDirection", "Vector", "Printing", "Up from the plate, in the document", (0, 0, 1)
        ),
        *(
            Property(name, kind, "Printing", f"{words}; 0 for the process's own")
            for name, kind, words in (
                ("FlatStrutDiameter", "Length", "The least, of a strut that lies flat"),
                ("SlantedStrutDiameter", "Length", "The least, from 30 to 60 degrees"),
                ("UprightStrutDiameter", "Length", "The least, of an upright strut"),
                ("OverhangAngle", "Angle", "What is flatter needs support, or is a bridge"),
                ("MaxBridge", "Length", "The longest span with nothing under it"),
                ("MinOpening", "Length", "The least that lets powder or resin through"),
                ("MinDrainDiameter", "Length", "The least, of a hole through the skin"),
            )
        ),
        Property(
            "GridPlacement",
            "Placement",
            "Grid",
            "A corner and the axes of a cell, in the part's own coordinates",
        ),
        Property(
            "CentreGrid",
            "Bool",
            "Grid",
            "Centre the cells on the part, whatever the grid's position",
            True,
        ),
        output(
            "Library",
            "String",
            "Cells",
            "The text of the study's own library; empty for the shipped one",
            True,
        ),
    )
    units: ClassVar = {"YieldStrength": "MPa", "LayerStrength": "MPa"}


def configure(study: DocumentObject, **settings: Any) -> None:
    """Change the `study`'s `settings`, or none of them if one is wrong. Lengths are in mm.

    - part, analyses, cell_type, cell_size, fillets, min_strut_diameter, stubs ("keep" or "remove")
    - allow_solid, allow_void (whether cells may be filled, and left out)
    - objective ("stiffness" or "mass"), volume_fraction, max_displacement, min_frequency (Hz)
    - safety_factor, strength ("yield", "first_yield", or "auto" for the second in resin)
    - yield_strength, layer_strength (MPa; 0 for the material's, and for what is typical)
    - yield_criterion ("safe" or "paper"), buckling_safety_factor, buckling ("all" or "paper")
    - skin_thickness, skin_faces (names such as "Face3"), pad_thickness, keep_solid (objects)
    - drain_holes, drain_diameter
    - process ("metal", "SLS", "MJF", "resin", "FDM" or None), build_direction (a vector)
    - flat_strut_diameter, slanted_strut_diameter, upright_strut_diameter, overhang_angle (degrees),
      max_bridge, min_opening, min_drain_diameter (each 0 for the process's own)
    - grid_origin (a point; None to centre the grid), grid_rotation (a FreeCAD.Rotation)
    - library (a Library or its file; None for the shipped one)

    The manual's page on scripting has the default and the meaning of each.

        lw.configure(study, safety_factor=1.5, process="metal")
    """
    Study.require(study)
    current = read_settings(study)
    changes = _as_properties(study, settings)
    if unknown := [key for key in changes if key not in current]:
        raise InputError.saying(
            "A study has no setting {name!r}. See help(configure) for those it has.",
            name=unknown[0],
        )
    checked_settings(current | changes)
    add_choices(study, "CellType", [(current | changes)["cell_type"]])
    set_all(study, changes)


def _as_properties(study: DocumentObject, settings: dict[str, Any]) -> dict[str, Any]:
    changes = dict(settings)
    if {"cell_type", "library"} & changes.keys():
        changes |= _cells(study, changes)
    if "process" in changes:
        changes["process"] = find_process(changes["process"])
    if "build_direction" in changes:
        changes["build_direction"] = require_vector(
            tr("build direction"), changes["build_direction"]
        )
    for key in {"analyses", "keep_solid", "skin_faces"} & changes.keys():
        value = changes[key]
        changes[key] = (
            list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
        )
    if "skin_faces" in changes:
        part = changes.get("part", study.Part)
        changes["skin_faces"] = [
            (part, [f]) if isinstance(f, str) else f for f in changes["skin_faces"]
        ]
    if {"grid_origin", "grid_rotation"} & changes.keys():
        placement = changes["grid_placement"] = study.GridPlacement.copy()
        try:
            if "grid_origin" in changes:
                origin = changes.pop("grid_origin")
                changes["centre_grid"] = origin is None
                placement.Base = FreeCAD.Vector(*((0, 0, 0) if origin is None else origin))
            if "grid_rotation" in changes:
                placement.Rotation = changes.pop("grid_rotation") or FreeCAD.Rotation()
        except TypeError as error:
            raise InputError.saying(
                "grid_origin must be a point, and grid_rotation a FreeCAD.Rotation."
            ) from error
    return changes


def _cells(study: DocumentObject, changes: dict[str, Any]) -> dict[str, str]:
    """The cell type and the library. One of the user's own brings its library along."""
    wanted, text = changes.get("cell_type", study.CellType), study.Library
    if given := changes.get("library"):
        text = (given if isinstance(given, Library) else library(given)).samples.to_text()
    elif "library" in changes:
        text = ""
    if str(wanted).strip().lower() == AUTO:
        return {"cell_type": AUTO, "library": text}
    carried = carried_library(text).kind if text else None
    is_carried = carried and str(wanted).strip().lower() == carried.name.lower()
    kind = carried if carried and is_carried else find_cell_type(wanted)
    if given and carried and kind is not carried:
        raise InputError.saying(
            "The study's library is for {own} cells, not {wanted}.",
            own=carried.name,
            wanted=kind.name,
        )
    if not kind.is_shipped and kind is not carried:
        text = library(kind).samples.to_text()
    return {"cell_type": kind.name, "library": text}


def read_settings(study: DocumentObject) -> dict[str, Any]:
    return {keyword_of(p.name): plain_value(study, p.name) for p in Study.properties}


def checked_settings(values: dict[str, Any]) -> Settings:
    """The settings among a study's `values`. All that are wrong are refused at once."""
    with Problems() as problems:
        with problems.collected():
            settings = Settings.of(**values)
        with problems.collected():
            for value in values["grid_placement"].toMatrix().A:
                name = tr("grid's placement")
                require_number(name, value, at_least=-_FARTHEST, at_most=_FARTHEST, unit="mm")
    return settings
