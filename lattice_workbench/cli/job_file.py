"""Job files: the material, supports, loads and settings for a part that has none."""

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
from ..files import read_text
from ..mechanics.material import Material, typical_material

_LARGEST_MB = 1
_ENTRY = re.compile(r"([A-Za-z][\w' -]*?)\s*=\s*(.*)")
_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-zµ°][\w/^*()]*)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MATERIAL = {
    "youngs_modulus": "MPa",
    "poisson_ratio": "",
    "yield_strength": "MPa",
    "density": "kg/m^3",
}
_SWITCHES = dict.fromkeys(("yes", "true", "on", "1"), True) | dict.fromkeys(
    ("no", "false", "off", "0"), False
)


@dataclass
class _Section:
    kind: str
    name: str
    line: int
    entries: dict[str, str] = field(default_factory=dict)

    def take(self, key: str, default: str | None = None) -> str:
        if (text := self.entries.pop(key, default)) is None:
            raise InputError(f"It needs a line `{key} = ...`.")
        return text


def read_job(path: str, part: DocumentObject) -> tuple[list[DocumentObject], dict[str, Any]]:
    """Add the file's analyses to the part's document, and return them with the study's settings."""
    sections, settings = _sections(path), {}
    cases = [
        name.strip()
        for s in sections
        for name in s.entries.get("case", "").split(",")
        if name.strip()
    ]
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
                settings.update(parse_setting(key, section.take(key), Path(path).parent))
        else:
            chosen = {name.strip().lower() for name in section.take("case", "").split(",")} - {""}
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
                problems.messages.append(
                    f"[{section.kind}] at line {section.line} of {path}: {error}"
                )
    part.Document.recompute()
    return list(analyses.values()), settings


def _sections(path: str) -> list[_Section]:
    """Lines before the first section are a title."""
    sections: list[_Section] = []
    for number, raw in enumerate(read_text(path, _LARGEST_MB).splitlines(), 1):
        line = " ".join(re.sub(r"(^\s*;|(^|\s)#).*", "", raw.replace("\u2212", "-")).split())
        if heading := re.fullmatch(r"\[ ?(\w+) ?(.*?) ?\]", line):
            sections.append(_Section(heading[1].lower(), heading[2], number))
        elif (entry := _ENTRY.fullmatch(line)) and sections:
            if (key := _key(entry[1])) in sections[-1].entries:
                raise InputError(f"Line {number} of {path} gives {key} a second time.")
            sections[-1].entries[key] = entry[2].strip("\"'")
        elif entry or (line and sections):
            raise InputError(
                f"Line {number} of {path} must be `name = value` under a [section], not {line!r}."
            )
    return sections


def _key(name: str) -> str:
    return re.sub(r"[ -]", "_", name.strip().lower().replace("'", ""))


def _condition(
    section: _Section, part: DocumentObject
) -> Callable[[DocumentObject], DocumentObject]:
    if section.kind == "gravity":
        return builder.add_self_weight
    if section.kind not in ("support", "force", "pressure"):
        raise InputError("A section is study, material, support, force, pressure or gravity.")
    marker = _marker(section, part.Document)
    if is_mesh(part) and (not marker or "on" in section.entries):
        raise InputError(
            "A mesh has no faces for `on` to name. Give `within = box` or `within = cylinder`, "
            "with `from` and `to`. The command `faces` tells its extent."
        )
    names = [] if marker and "on" not in section.entries else _elements(section.take("on"))
    if missing := [name for name in names if global_shape(part, name).isNull()]:
        raise InputError(f"The part has no {missing[0]}. The command `faces` lists its faces.")
    if section.kind == "support":
        axes = "".join(sorted(set(re.sub(r"[\s,;]", "", section.take("axes", "xyz").lower()))))
        if not axes or axes.strip("xyz"):
            raise InputError("Its axes must be some of x, y and z.")
        return lambda analysis: builder.add_support(
            analysis, part, *names, axes=axes, within=marker
        )
    if section.kind == "force":
        force = _vector(section.take("force"), "N")
        return lambda analysis: builder.add_force(
            analysis, part, *names, force=force, within=marker
        )
    pressure = _number(section.take("pressure"), "MPa")
    return lambda analysis: builder.add_pressure(
        analysis, part, *names, pressure=pressure, within=marker
    )


def _marker(section: _Section, document: Any) -> DocumentObject | None:
    if section.entries.keys().isdisjoint(("within", "from", "to", "diameter")):
        return None
    if (kind := section.take("within").lower()) not in ("box", "cylinder"):
        raise InputError(f"It can be within a box or a cylinder, not {kind!r}.")
    ends = [_vector(section.take(key), "mm") for key in ("from", "to")]
    if kind == "box":
        marker = markers.add_box(document, *ends)
    else:
        diameter = _number(section.take("diameter"), "mm")
        marker = markers.add_cylinder(document, ends[0], ends[1], diameter)
    marker.Label = f"{section.name or section.kind} {kind}"
    return marker


def _material(name: str, section: _Section) -> Material:
    given: dict[str, Any] = {
        key: _number(section.take(key), units)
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
    """A typical material's name, or Young's modulus, Poisson's ratio and yield strength."""
    if "," not in text:
        return typical_material(text)
    if len(parts := text.split(",")) != 3:
        raise InputError(
            f"A material is a name, or E,nu,yield such as 70000,0.3,326; not {text!r}."
        )
    return Material(*map(_number, parts, _MATERIAL.values()))


def parse_setting(name: str, text: str, folder: Path) -> dict[str, Any]:
    """A keyword of `configure`, with its value."""
    readers: dict[str, Callable[[str], object]] = {
        "Length": lambda text: _number(text, "mm"),
        "Float": lambda text: _number(text, ""),
        "Integer": _count,
        "Bool": _switch,
        "Enumeration": _key,
        "LinkSubListGlobal": _elements,
        "String": lambda text: folder / text,
    }
    known = {keyword_of(p.name): readers[p.kind] for p in Study.properties if p.kind in readers}
    known["grid_origin"] = lambda text: _vector(text, "mm")
    known["grid_rotation"] = lambda text: FreeCAD.Rotation(*_vector(text, "deg"))
    if (key := _key(name)) not in known:
        raise InputError(f"There is no setting {key!r}. There are: {', '.join(known)}.")
    try:
        return {key: known[key](text.strip())}
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _number(text: str, units: str) -> float:
    """With a point or a comma, and in `units` unless it has its own."""
    if not (found := _QUANTITY.fullmatch(text.strip())):
        raise InputError(f"{text!r} is not a number.")
    if _GROUPED.fullmatch(found[1]):
        raise InputError(
            f"The comma in {text!r} may mark decimals or thousands. Write it with none."
        )
    value = float(found[1].replace(",", "."))
    if not found[2]:
        return value
    try:
        own, wanted = (FreeCAD.Units.Quantity(f"1 {each}") for each in (found[2], units))
        if own.Unit == wanted.Unit:
            return value * own.Value / wanted.Value
    except ValueError:
        pass
    raise InputError(f"{text!r} must be in {units or 'no units'}.")


def _vector(text: str, units: str) -> tuple[float, float, float]:
    """Three numbers. Units after the last are those of all."""
    numbers, own = re.findall(r"^(.*?)\s*([A-Za-z]*)$", text)[0]
    numbers = numbers.strip("()[] ")
    for separator in (r"\s*;\s*", r",?\s+", ","):
        if len(parts := re.split(separator, numbers)) == 3:
            x, y, z = (_number(f"{part} {own}".strip(), units) for part in parts)
            return x, y, z
    raise InputError(f"{text!r} must be three numbers, such as 0 0 -500.")


def _count(text: str) -> int:
    if not (number := _number(text, "")).is_integer() or abs(number) > 1e6:
        raise InputError(f"{text!r} is not a count.")
    return int(number)


def _switch(text: str) -> bool:
    if text.lower() not in _SWITCHES:
        raise InputError(f"{text!r} must be yes or no.")
    return _SWITCHES[text.lower()]


def _elements(text: str) -> list[str]:
    pattern = r"(?i)(face|edge|vertex) ?([1-9]\d{0,6})"
    if re.sub(pattern, "", text).strip(",; ") or not text:
        raise InputError(f"{text!r} must name faces, edges or vertices, such as Face5, Face7.")
    return [kind.capitalize() + number for kind, number in re.findall(pattern, text)]
