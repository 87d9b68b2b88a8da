"""The strut graph of a cell [0, 1]^3: completing it by cubic symmetry, and validating it.

Coordinates within this module are integers, in steps of 1 / 120,000, so that they compare exactly.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import nnls

from ..arrays import Floats, Ints, components, unit
from ..errors import InputError, require_vector
from ..translation import tr

Point = tuple[float, float, float]
Strut = tuple[Point, Point]
_Place = tuple[int, ...]
_Arms = dict[_Place, set[_Place]]
"""The vectors from each joint in [0, 1)^3 to its neighbours."""

SYMMETRIES = np.array(
    [
        np.diag(signs)[list(order)]
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)
MOST_STRUTS = 200
_STEPS = 120_000  # per cell, so that twelfths and four decimals are exact
_FRACTIONS, _SNAP = 24, 5e-4  # coordinates snap to 24ths, so that 0.333 is a third


def strut_families(struts: Iterable[Any]) -> tuple[Strut, ...]:
    """One strut of each symmetry family, given either that or all struts. Faults are refused."""
    given = _checked(struts)
    families: dict[frozenset[_Place], list[_Place]] = {}
    for strut in dict.fromkeys(_key(each) for each in given):
        families.setdefault(frozenset(map(_periodic, _images(strut))), []).append(strut)
    if sum(map(len, families)) > MOST_STRUTS:
        raise InputError.saying(
            "With their mirror images there are {count} struts in the cell, "
            "and it may have {most}.",
            count=sum(map(len, families)),
            most=MOST_STRUTS,
        )
    if any(len(own) > 1 for own in families.values()):
        for family, own in families.items():
            _require_whole(family, own)
    chosen = np.reshape([own[0] for own in families.values()], (-1, 2, 3))
    every = np.reshape(sorted(set().union(*families)), (-1, 2, 3))
    _require_no_crossing(chosen, every)
    _require_connected(arms := _arms(every))
    _require_balanced(arms)
    return tuple((tuple(a), tuple(b)) for a, b in (chosen / _STEPS).tolist())


def joints_and_steps(families: Sequence[Strut]) -> dict[Point, Floats]:
    """The vectors (k, 3) from each joint in [0, 1)^3 to its neighbours.

    Two collinear struts that meet no others are merged into one.
    """
    images = [image for strut in _checked(families) for image in _images(_key(strut))]
    arms = _arms(np.reshape(images, (-1, 2, 3)))

    def onward(joint: _Place, step: _Place) -> Ints:
        end = _wrapped(np.add(joint, step))
        if len(arms[end]) > 2:
            return np.array(step)
        ahead = max(arms[end], key=lambda other: np.dot(other, np.array(step, np.int64)))
        return step + onward(end, ahead)

    return {
        (x / _STEPS, y / _STEPS, z / _STEPS): np.array([onward((x, y, z), s) for s in steps])
        / _STEPS
        for (x, y, z), steps in sorted((joint, sorted(steps)) for joint, steps in arms.items())
        if len(steps) > 2
    }


def nearest_approach(ones: Floats, others: Floats) -> tuple[float, Floats]:
    """The least gap, and its place, between struts (n, 2, 3) and periodic copies of `others`.

    Pairs that share a joint are left out.
    """
    shifts = np.array(list(itertools.product(range(-2, 3), repeat=3)))
    others = (others + shifts[:, None, None]).reshape(-1, 2, 3)
    found = []
    for one in ones:
        shares_end = (np.abs(others[:, :, None] - one).max(axis=3) < 1e-9).any(axis=(1, 2))
        here, there = _nearest_points(one, others[~shares_end])
        gaps = np.linalg.norm(here - there, axis=1)
        found.append((float(gaps.min()), here[gaps.argmin()]))
    return min(found, key=lambda each: each[0])


def name_coordinates(point: Iterable[float]) -> str:
    return f"({', '.join(f'{round(x, 4) + 0.0:g}' for x in point)})"


def _nearest_points(one: Floats, others: Floats) -> tuple[Floats, Floats]:
    a, b, apart = one[1] - one[0], others[:, 1] - others[:, 0], others[:, 0] - one[0]
    aa, ab, bb = a @ a, b @ a, (b * b).sum(axis=1)
    on_a, on_b = apart @ a, (apart * b).sum(axis=1)
    s = ((on_a * bb - on_b * ab) / (aa * bb - ab**2).clip(1e-18)).clip(0, 1)
    t = ((s * ab - on_b) / bb).clip(0, 1)
    s = ((t * ab + on_a) / aa).clip(0, 1)
    return one[0] + s[:, None] * a, others[:, 0] + t[:, None] * b


def _checked(struts: Iterable[Any]) -> Ints:
    """The struts' ends (n, 2, 3) as snapped integer coordinates, after validating them."""
    found = []
    for number, strut in enumerate(struts, 1):
        try:
            start, end = strut
        except (TypeError, ValueError):
            raise InputError.saying(
                "Strut {number} must be two points, not {strut!r}.", number=number, strut=strut
            ) from None
        name = tr("end of strut {number}", number=number)
        ends = np.array([require_vector(name, each) for each in (start, end)])
        if np.abs(ends - 0.5).max() > 0.5 + _SNAP:
            raise InputError.saying(
                "Strut {number}, {span}, leaves the cell. "
                "Its ends must be from 0 to 1 along each axis.",
                number=number,
                span=_named(ends * _STEPS),
            )
        fractions = np.round(ends * _FRACTIONS) / _FRACTIONS
        ends = np.where(np.abs(ends - fractions) < _SNAP, fractions, ends.round(4))
        if (ends[0] == ends[1]).all():
            raise InputError.saying(
                "Strut {number} starts and ends at {place}.",
                number=number,
                place=name_coordinates(ends[0]),
            )
        if number > 10 * MOST_STRUTS:
            raise InputError.saying(
                "There are too many struts: a cell may have {most}.", most=MOST_STRUTS
            )
        found.append(np.round(ends * _STEPS))
    if not found:
        raise InputError.saying("A cell type needs at least one strut.")
    return np.array(found, dtype=np.int64)


def _key(strut: Ints) -> _Place:
    """A strut's six coordinates, in an order that does not depend on its direction."""
    first, second = sorted(strut.tolist())
    return (*first, *second)


def _images(strut: _Place) -> list[_Place]:
    centred = np.reshape(strut, (2, 3)) - _STEPS // 2
    return [_key(each) for each in centred @ SYMMETRIES + _STEPS // 2]


def _periodic(strut: _Place) -> _Place:
    """A key that a strut in a face of the cell shares with its copy in the opposite face."""
    ends = np.reshape(strut, (2, 3))
    return _key(ends - ends.min(axis=0) // _STEPS * _STEPS)


def _wrapped(place: Ints) -> _Place:
    return tuple((place % _STEPS).tolist())


def _named(strut: Any) -> str:
    start, end = np.reshape(strut, (2, 3)) / _STEPS
    return tr("from {start} to {end}", start=name_coordinates(start), end=name_coordinates(end))


def _arms(struts: Ints) -> _Arms:
    arms: _Arms = {}
    for start, end in (*struts, *struts[:, ::-1]):
        arms.setdefault(_wrapped(start), set()).add(tuple((end - start).tolist()))
    return arms


def _require_whole(family: frozenset[_Place], given: list[_Place]) -> None:
    if missing := family - set(map(_periodic, given)):
        raise InputError.saying(
            "The cell lacks the symmetry of a cube: it has a strut {span}, but not its image "
            "{image}. Give all struts, or only one of each family.",
            span=_named(given[0]),
            image=_named(min(missing)),
        )


def _require_no_crossing(chosen: Ints, every: Ints) -> None:
    gap, place = nearest_approach(chosen / _STEPS, every / _STEPS)
    if gap < 1e-9:
        raise InputError.saying(
            "The cell crosses itself between joints, at {place}. "
            "End the struts there, so that they make a joint.",
            place=name_coordinates(place),
        )
    for joint, steps in _arms(every).items():
        axes = unit(np.array(list(steps), dtype=float))
        if np.triu(axes @ axes.T, 1).max() > 1 - 1e-12:
            raise InputError.saying(
                "The cell crosses itself: two struts from {place} lie along each other.",
                place=name_coordinates(np.divide(joint, _STEPS)),
            )


def _require_connected(arms: _Arms) -> None:
    """Refuse a graph unless the joints of two adjacent cells are connected in a block of 5^3."""
    cells = list(itertools.product(range(-2, 3), repeat=3))
    places = [np.add(joint, np.multiply(cell, _STEPS)) for cell in cells for joint in arms]
    number = {tuple(place.tolist()): k for k, place in enumerate(places)}
    links = [
        (k, number[end])
        for k, place in enumerate(places)
        for step in arms[_wrapped(place)]
        if (end := tuple((place + step).tolist())) in number
    ]
    labels = components(len(places), np.array(links))
    first, *others = list(arms) + [(x + _STEPS, y, z) for x, y, z in arms]
    for other in others:
        if labels[number[other]] != labels[number[first]]:
            here, there = (name_coordinates(np.divide(each, _STEPS)) for each in (first, other))
            raise InputError.saying(
                "The cell is disconnected: no struts lead from {here} to {there}, "
                "so the lattice would fall apart.",
                here=here,
                there=there,
            )


def _require_balanced(arms: _Arms) -> None:
    """Refuse a joint at which tensions in all its struts cannot be in equilibrium."""
    for joint, steps in sorted(arms.items()):
        axes = unit(np.array(list(steps), dtype=float)).T
        if nnls(axes, -axes.sum(axis=1))[1] > 1e-9:
            place = name_coordinates(np.divide(joint, _STEPS))
            if len(steps) == 1:
                raise InputError.saying(
                    "The cell is a mechanism at {place}: a strut ends in the air, so nothing "
                    "there balances a force along one of them. Add a strut on the other side.",
                    place=place,
                )
            raise InputError.saying(
                "The cell is a mechanism at {place}: all struts leave to one side, so nothing "
                "there balances a force along one of them. Add a strut on the other side.",
                place=place,
            )
