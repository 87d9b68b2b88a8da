"""The slicers' additions to a 3MF file: which meshes are printed, and the objects' names.

PrusaSlicer 2 joins an object's volumes into one mesh, and lists their ranges of triangles. Bambu
Studio, OrcaSlicer and PrusaSlicer 3 make each a component. Cura marks objects in the model itself.
"""

from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...errors import InputError
from ...translation import tr
from .model import ModelObject, Use
from .package import Attributes, Package

_CONFIGS = "/metadata/slic3r_pe_model.config", "/metadata/model_settings.config"
_PRUSA_3 = "/metadata/prusaslicer3_project.json"
_DRAIN_HOLES = "/metadata/slic3r_pe_sla_drain_holes.txt"


class Role(Enum):
    """The purpose of a mesh in a slicer's project."""

    PART = auto()
    NEGATIVE = auto()
    MODIFIER = auto()
    BLOCKER = auto()
    ENFORCER = auto()
    SUPPORT = auto()
    UNPRINTABLE = auto()


_ROLES = {
    "ModelPart": Role.PART,
    "NegativeVolume": Role.NEGATIVE,
    "ParameterModifier": Role.MODIFIER,
    "SupportBlocker": Role.BLOCKER,
    "SupportEnforcer": Role.ENFORCER,
    "normal_part": Role.PART,
    "negative_part": Role.NEGATIVE,
    "modifier_part": Role.MODIFIER,
    "support_blocker": Role.BLOCKER,
    "support_enforcer": Role.ENFORCER,
}
_CURA_ROLES = {
    "anti_overhang_mesh": Role.BLOCKER,
    "support_mesh": Role.SUPPORT,
    "cutting_mesh": Role.MODIFIER,  # it changes the settings where it overlaps, and cuts nothing
    "infill_mesh": Role.MODIFIER,
}


class Span(NamedTuple):
    """A volume that is a range of an object's triangles."""

    start: int
    stop: int
    role: Role


class Component(NamedTuple):
    """A volume that is a component, with the number of its object."""

    number: int
    role: Role


class Project:
    """The slicer's settings, by the numbers of the root model's objects. A plain file has none."""

    def __init__(self, package: Package) -> None:
        self.names: dict[int, str] = {}
        self.spans: dict[int, list[Span]] = {}
        self.components: dict[int, list[Component]] = {}
        self.unprintable: set[int] = set()
        """The indices of the build items that are set not to print."""
        self.is_sliced = any(name.endswith((".gcode", ".bgcode")) for name in package.names)
        self.has_bed = any(
            name.startswith(("/cura/", *_CONFIGS, _PRUSA_3)) for name in package.names
        )
        self._plates, self._is_drilled = 0, _DRAIN_HOLES in package
        for part in _CONFIGS:
            if part in package:
                self._read_config(package.tree(part))
        if _PRUSA_3 in package:
            self._read_prusa_3(package)

    def _read_config(self, config: Element) -> None:
        self._plates += len(config.findall("plate[model_instance]"))
        for obj in config.findall("object"):
            number, spans, components = int(obj.attrib["id"]), [], []
            self.names[number] = _settings(obj).get("name", "").strip()
            for volume in (each for each in obj if each.tag in ("volume", "part")):
                role = _volume_role(volume)
                if "lastid" in volume.attrib:
                    first, last = int(volume.attrib["firstid"]), int(volume.attrib["lastid"])
                    spans.append(Span(first, last + 1, role))
                else:
                    components.append(Component(int(volume.attrib["id"]), role))
            if spans:
                self.spans[number] = spans
            if components:
                self.components[number] = components

    def _read_prusa_3(self, package: Package) -> None:
        try:
            for obj in package.json(_PRUSA_3).get("objects", []):
                volumes = obj.get("volumes", [])
                self.components[int(obj["id"])] = [
                    Component(int(each["id"]), _role(each.get("type", "ModelPart")))
                    for each in volumes
                ]
                self._is_drilled |= any(each.get("slaDrainHoles") for each in volumes)
                self.unprintable |= {
                    int(each["ord"])
                    for each in obj.get("instances", [])
                    if not each.get("printable", True)
                }
        except (AttributeError, TypeError) as error:
            raise InputError.saying("Its {part} is damaged.", part=_PRUSA_3) from error

    def notes(self, left_out: Counter[Role]) -> Iterator[str]:
        for role, count in left_out.items():
            yield _left_out_note(role, count)
        if self._is_drilled:
            yield tr("The drain holes that the slicer drills were left out.")
        if self._plates > 1:
            yield tr("The objects of {count} plates stand side by side.", count=self._plates)


def component_role(listed: list[Component], place: int, number: int) -> Role | None:
    """The role of the component at that `place`. Volumes that share a mesh share its `number`."""
    candidates = [*listed[place : place + 1], *listed]
    return next((each.role for each in candidates if each.number == number), None)


def cura_role(obj: ModelObject, use: Use) -> Role | None:
    marks = (
        role
        for key, role in _CURA_ROLES.items()
        if use.metadata.get(key, obj.metadata.get(key, "")).lower() in ("true", "1")
    )
    return next(marks, None)


def is_own_mesh(obj: ModelObject, component: Use) -> bool:
    """Whether the component is the object's own mesh, and not one that Cura has attached to it."""
    own = obj.metadata.get("mesh_node_objectid")
    return not obj.triangles and own in (None, str(component.number))


def _settings(element: Element) -> Attributes:
    return {each.get("key", ""): each.get("value", "") for each in element.findall("metadata")}


def _volume_role(volume: Element) -> Role:
    settings = _settings(volume)
    if name := settings.get("volume_type") or settings.get("part_type") or volume.get("subtype"):
        return _role(name)
    return Role.MODIFIER if settings.get("modifier") == "1" else Role.PART


def _role(name: str) -> Role:
    if name.startswith("precise_seam"):
        return Role.MODIFIER
    if name not in _ROLES:
        raise InputError.saying(
            "It has a volume of the unknown kind {kind!r:.40}, which may or may not be "
            "printed. Delete that in the slicer, or export the object as STL.",
            kind=name,
        )
    return _ROLES[name]


def _left_out_note(role: Role, count: int) -> str:
    one, several = {
        Role.NEGATIVE: (
            tr("A negative volume with nothing to cut was left out."),
            tr("{count} negative volumes with nothing to cut were left out.", count=count),
        ),
        Role.MODIFIER: (
            tr("A modifier was left out."),
            tr("{count} modifiers were left out.", count=count),
        ),
        Role.BLOCKER: (
            tr("A support blocker was left out."),
            tr("{count} support blockers were left out.", count=count),
        ),
        Role.ENFORCER: (
            tr("A support enforcer was left out."),
            tr("{count} support enforcers were left out.", count=count),
        ),
        Role.SUPPORT: (
            tr("A support mesh was left out."),
            tr("{count} support meshes were left out.", count=count),
        ),
        Role.UNPRINTABLE: (
            tr("An object that is set not to print was left out."),
            tr("{count} objects that are set not to print were left out.", count=count),
        ),
    }[role]
    return one if count == 1 else several
