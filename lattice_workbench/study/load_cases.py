"""An analysis, laid on the grid as a load case."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats, unit
from ..errors import InputError
from ..problem.bore import Bore, bores_of
from ..problem.load_case import LoadCase, Support
from ..problem.loads import BearingTraction, Load, Mass, Region, RemoteTraction, RoundLoad, sample
from ..spatial.frame import Frame, name_direction
from ..translation import tr
from .definition import Analysis, Condition

_WEIGHTLESS = 1e-3  # m/s^2: what rounding leaves on the axis of a spin
_ASKEW = 0.02  # the share of a pin's force that may be along it, as when its angles are rounded


def load_case(
    analysis: Analysis, regions: Mapping[Condition, list[Region]], frame: Frame
) -> LoadCase:
    gravity, spin = frame.turned_back(analysis.gravity), np.zeros((3, 3))
    for each in analysis.spins:
        axis, rate = frame.turned_back(each.axis), 2 * np.pi * each.frequency
        outward = rate**2 * frame.cell_size / 1000 * (np.eye(3) - np.outer(axis, axis))
        gravity, spin = gravity - frame.in_cells(each.point) @ outward, spin + outward
    case = LoadCase(analysis.name, [], [], gravity, spin)
    for condition in analysis.conditions:
        own = regions[condition]
        if condition.is_support:
            case.supports.extend(_supports(condition, own, frame))
        elif condition.mass:
            point = _point(condition, region := np.vstack(own), frame)
            case.masses.append(mass := Mass(condition.name, region, condition.mass, point))
            if (weight := mass.mass * case.accelerations(point)).any():
                case.loads.append(mass.pushed(weight))
        else:
            case.loads.append(_load(condition, own, frame))
    return case


def weightless_masses(case: LoadCase) -> list[str]:
    """A sentence on each point mass that nothing pulls at."""
    return [
        tr(
            "{name!r} weighs nothing in {case!r}, which has no gravity. Add self weight or an "
            "acceleration to that load case.",
            name=mass.name,
            case=case.name,
        )
        for mass in case.masses
        if np.linalg.norm(case.accelerations(mass.point)) < _WEIGHTLESS
    ]


def _supports(condition: Condition, regions: list[Region], frame: Frame) -> Iterator[Support]:
    held, distances = np.eye(3)[[*condition.distances]], np.array([*condition.distances.values()])
    support = Support(condition.name, regions, held, distances)
    if condition.is_round:
        for bore, own in bores_of(condition.name, regions):
            yield replace(support, regions=own, bore=_in_its_sense(bore, condition, frame))
    else:
        axes = _on_grid(held, condition, frame)
        yield replace(support, directions=np.where(abs(axes) < 1e-12, 0, axes))


def _load(condition: Condition, regions: list[Region], frame: Frame) -> Load:
    name, region = condition.name, np.vstack(regions)
    if condition.is_round:
        bore = _in_its_sense(_one_bore(name, regions), condition, frame)
        return RoundLoad(name, region, condition.force, bore=bore)
    force = _on_grid(condition.force, condition, frame)
    if condition.kind == "remote":
        moment = frame.turned_back(condition.moment) / frame.cell_size
        return RemoteTraction(
            name, region, force, point=_point(condition, region, frame), moment=moment
        )
    if condition.kind == "bearing":
        if abs(unit(force) @ (bore := _one_bore(name, regions)).axis) > _ASKEW:
            raise InputError.saying(
                "{name!r} has some of its force along its bore, whose axis is {direction}. "
                "A pin presses only square to that: add the rest as a force.",
                name=name,
                direction=name_direction(frame.turned(bore.axis)),
            )
        return BearingTraction(name, region, force, bore=bore)
    return Load(name, region, force, condition.pressure)


def _on_grid(vectors: Floats, condition: Condition, frame: Frame) -> Floats:
    return frame.turned_back(vectors if condition.axes is None else vectors @ condition.axes)


def _in_its_sense(bore: Bore, condition: Condition, frame: Frame) -> Bore:
    return bore.toward(_on_grid(np.eye(3)[2], condition, frame))


def _one_bore(name: str, regions: list[Region]) -> Bore:
    if len(bores := bores_of(name, regions)) > 1:
        raise InputError.saying(
            "{name!r} acts on {count} cylinders that differ in their axes or diameters. "
            "Give each a load of its own.",
            name=name,
            count=len(bores),
        )
    return bores[0][0]


def _point(condition: Condition, region: Region, frame: Frame) -> Floats:
    if condition.point is not None:
        return frame.in_cells(condition.point)
    at = sample(region)
    return at.weights @ at.points / at.weights.sum()
