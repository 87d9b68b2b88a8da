"""Reading job files: INI-like text with the material, supports, loads and settings of a part."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import FreeCAD

from ..document.fem import builder, markers
from ..document.proxy import keyword_of
from ..document.shapes import DocumentObject, global_shape, is_mesh
from ..document.study import Study
from ..errors import InputError, Problems
from ..migrations import VERSIONS, require_readable
from ..paths import read_text
from ..problem.material import Material, typical_material
from . import values

_LARGEST_MB, _LONGEST_LINE = 1, 20_000
_MOST_CONDITIONS = 2000  # over all load cases
_ENTRY = re.compile(r"([A-Za-z][\w' -]*)= ?(.*)")
_MATERIAL = {
    "youngs_modulus": "MPa",
    "poisson_ratio": "",
    "yield_strength": "MPa",
    "density": "kg/m^3",
}
_CONDITIONS: dict[str, tuple[Callable[..., DocumentObject], list[str], list[str]]] = {
    "support": (builder.add_support, [], ["axes"]),
    "pin": (builder.add_pin_support, [], ["axial"]),
    "force": (builder.add_force, ["force"], []),
    "pressure": (builder.add_pressure, ["pressure"], []),
    "bearing": (builder.add_bearing_load, ["force"], []),
    "remote": (builder.add_remote_load, [], ["point", "force", "moment"]),
    "mass": (builder.add_mass, ["mass"], ["point"]),
    "gravity": (builder.add_acceleration, ["acceleration"], []),
    "rotation": (builder.add_rotation, ["frequency", "axis"], ["point"]),
}
"""The function that adds each kind of section, and its required and optional entries."""
_BODY_LOADS = "gravity", "rotation"
_AMOUNTS: dict[str, Callable[[str], object]] = {
    "axes": values.axes,
    "axial": values.switch,
    "force": lambda text: values.vector(text, "N"),
    "pressure": lambda text: values.number(text, "MPa"),
    "point": lambda text: values.vector(text, "mm"),
    "moment": lambda text: values.vector(text, "N*mm"),
    "mass": lambda text: values.number(text, "kg"),
    "acceleration": lambda text: values.vector(text, "m/s^2"),
    "frequency": lambda text: values.number(text, "Hz"),
    "axis": values.direction,
}


@dataclass
class _Section:
    kind: str
    name: str
    line: int
    entries: dict[str, str] = field(default_factory=dict)

    def take(self, key: str, default: str | None = None) -> str:
        """Remove an entry and return its text, so that those which remain are unknown ones."""
        if (text := self.entries.pop(key, default)) is None:
            raise InputError(f"It needs a line `{key} = ...`.")
        return text

    def located(self, path: str, error: object) -> str:
        return f"[{self.kind}] at line {self.line} of {path}: {error}"


def read_job(path: str, part: DocumentObject) -> tuple[list[DocumentObject], dict[str, Any]]:
    """Add the file's analyses to the part's document, and return them with the study's settings."""
    sections = _sections(path)
    cases = _cases(sections, path)
    settings: dict[str, Any] = {}
    analyses: dict[str, DocumentObject] = {}

    def read(section: _Section) -> None:
        if section.kind == "material":
            name = section.take("name", "")
            material = _material(name, section)
            for case in cases or ["load case"]:
                if case.lower() not in analyses:
                    analyses[case.lower()] = builder.add_analysis(
                        part.Document, material, name or "Material"
                    )
                    analyses[case.lower()].Label = case
        elif section.kind == "study":
            for key in list(section.entries):
                given = parse_setting(key, section.take(key), Path(path).parent)[key]
                if settings.setdefault(key, given) != given:
                    raise InputError(f"It gives {key} a second time, after another [study].")
        else:
            chosen = set(values.names(section.take("case", "").lower()))
            add = _condition(section, part)
            for case, analysis in analyses.items():
                if case in chosen or not chosen:
                    add(analysis).Label = section.name or section.kind
        if section.entries:
            raise InputError(f"It cannot have {', '.join(map(repr, section.entries))}.")

    if [section.kind for section in sections].count("material") != 1:
        raise InputError(f"{path} needs one [material] section.")
    with Problems() as problems:
        for section in sorted(sections, key=lambda section: section.kind != "material"):
            try:
                read(section)
            except InputError as error:
                problems.messages.append(section.located(path, error))
    part.Document.recompute()
    return list(analyses.values()), settings


def _sections(path: str) -> list[_Section]:
    """The file's sections. Lines before the first are a title, except the format's version."""
    sections: list[_Section] = []
    for number, raw in enumerate(read_text(path, _LARGEST_MB).splitlines(), 1):
        if len(raw) > _LONGEST_LINE:
            raise InputError(f"Line {number} of {path} has over {_LONGEST_LINE:,} characters.")
        line = re.sub(r"(^;|(^| )#).*", "", " ".join(raw.replace("\u2212", "-").split()))
        entry = _ENTRY.fullmatch(line)
        if heading := re.fullmatch(r"\[ ?(\w+)\b ?(.*?) ?\]", line):
            sections.append(_Section(heading[1].lower(), heading[2], number))
        elif entry and not sections and _key(entry[1]) in ("version", "format_version"):
            _require_known_version(values.unquoted(entry[2]), path)
        elif entry and sections:
            if (key := _key(entry[1])) in sections[-1].entries:
                raise InputError(f"Line {number} of {path} gives {key} a second time.")
            sections[-1].entries[key] = values.unquoted(entry[2])
        elif entry or (line and sections):
            raise InputError(
                f"Line {number} of {path} must be `name = value` under a [section], not {line!r}."
            )
    return sections


def _require_known_version(text: str, path: str) -> None:
    if not (found := re.fullmatch(r"([1-9]\d{0,5})([.,]0*)?", text)):
        raise InputError(f"The version of {path} must be {VERSIONS['job']}, not {text!r}.")
    require_readable("job", int(found[1]), path)


def _cases(sections: list[_Section], path: str) -> list[str]:
    """The names of the load cases. One that is made of others is refused as a mistyped list."""
    named: dict[str, _Section] = {}
    for section in sections:
        try:
            named |= dict.fromkeys(values.names(section.entries.get("case", "")), section)
        except InputError as error:
            raise InputError(section.located(path, error)) from None
    known = set(map(str.lower, named))
    if max(len(known), 1) * len(sections) > _MOST_CONDITIONS:
        raise InputError(f"{path} has over {_MOST_CONDITIONS:,} supports and loads in all.")
    for name, section in named.items():
        words = re.split(r" ?(?:[&+/|]|\band\b|\bor\b) ?| ", name.lower())
        if len(words) > 1 and known.issuperset(words):
            fault = f"The case {name!r} is named like two others. Put a comma between them."
            raise InputError(section.located(path, fault))
    return list(named)


def _key(name: str) -> str:
    return re.sub(r"[ -]", "_", name.strip().lower().replace("'", ""))


def _condition(
    section: _Section, part: DocumentObject
) -> Callable[[DocumentObject], DocumentObject]:
    """A function that adds the section's support or load to an analysis."""
    if section.kind == "gravity" and "acceleration" not in section.entries:
        return builder.add_self_weight
    if section.kind not in _CONDITIONS:
        raise InputError(f"A section is study, material or one of {', '.join(_CONDITIONS)}.")
    add, needed, optional = _CONDITIONS[section.kind]
    names, marker = _place(section, part) if section.kind not in _BODY_LOADS else ([], None)
    keys = [*needed, *(key for key in optional if key in section.entries)]
    given = {key: _AMOUNTS[key](section.take(key)) for key in keys}
    if section.kind in _BODY_LOADS:
        return lambda analysis: add(analysis, **given)
    return lambda analysis: add(analysis, part, *names, within=marker, **given)


def _place(section: _Section, part: DocumentObject) -> tuple[list[str], DocumentObject | None]:
    marker = _marker(section, part.Document)
    if is_mesh(part) and (not marker or "on" in section.entries):
        raise InputError(
            "A mesh has no faces for `on` to name. Give `within = box` or `within = cylinder`, "
            "with `from` and `to`. The command `faces` tells its extent."
        )
    names = [] if marker and "on" not in section.entries else values.elements(section.take("on"))
    if missing := [name for name in names if global_shape(part, name).isNull()]:
        raise InputError(f"The part has no {missing[0]}. The command `faces` lists its faces.")
    return names, marker


def _marker(section: _Section, document: Any) -> DocumentObject | None:
    if section.entries.keys().isdisjoint(("within", "from", "to", "diameter")):
        return None
    if (kind := section.take("within").lower()) not in ("box", "cylinder"):
        raise InputError(f"It can be within a box or a cylinder, not {kind!r}.")
    ends = [values.vector(section.take(key), "mm") for key in ("from", "to")]
    if kind == "box":
        marker = markers.add_box(document, *ends)
    else:
        diameter = values.number(section.take("diameter"), "mm")
        marker = markers.add_cylinder(document, ends[0], ends[1], diameter)
    marker.Label = f"{section.name or section.kind} {kind}"
    return marker


def _material(name: str, section: _Section) -> Material:
    given: dict[str, Any] = {
        key: values.number(section.take(key), units)
        for key, units in _MATERIAL.items()
        if key in section.entries
    }
    if lacking := [key for key in list(_MATERIAL)[:3] if key not in given]:
        if not name:
            raise InputError(
                f"It needs {' and '.join(lacking)}, or the name of a typical material."
            )
        given = asdict(typical_material(name)) | {"tangent_modulus": None} | given
    return Material(**given)


def parse_material(text: str) -> Material:
    """A material from a typical one's name, or "Young's modulus,Poisson's ratio,yield strength"."""
    if "," not in text:
        return typical_material(text)
    if len(parts := text.split(",")) != 3:
        raise InputError(
            f"A material is a name, or E,nu,yield such as 70000,0.3,326; not {text!r}."
        )
    return Material(*map(values.number, parts, _MATERIAL.values()))


def parse_setting(name: str, text: str, folder: Path) -> dict[str, Any]:
    """One setting, read from its text, as a keyword of `configure`. Paths start at `folder`."""
    readers: dict[str, Callable[[str], object]] = {
        "Length": lambda text: values.number(text, "mm"),
        "Float": lambda text: values.number(text, ""),
        "Angle": lambda text: values.number(text, "deg"),
        "Vector": values.direction,
        "Integer": values.count,
        "Bool": values.switch,
        "Enumeration": _key,
        "LinkSubListGlobal": values.elements,
        "String": lambda text: folder / text,
    }
    known = {keyword_of(p.name): readers[p.kind] for p in Study.properties if p.kind in readers}
    known["cell_type"] = str
    known["yield_strength"] = known["layer_strength"] = lambda text: values.number(text, "MPa")
    known["min_frequency"] = _AMOUNTS["frequency"]
    known["grid_origin"] = lambda text: values.vector(text, "mm")
    known["grid_rotation"] = lambda text: FreeCAD.Rotation(*values.vector(text, "deg"))
    if (key := _key(name)) not in known:
        raise InputError(f"There is no setting {key!r}. There are: {', '.join(known)}.")
    try:
        return {key: known[key](text.strip())}
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
