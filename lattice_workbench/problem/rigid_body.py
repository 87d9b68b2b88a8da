"""Rigid-body motions, and those of them that a load case's supports leave free.

A part may slide or turn freely, as long as no load drives it that way. Lengths are in cells.
"""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..spatial.frame import Frame, name_direction
from ..translation import translatable
from .load_case import LoadCase
from .loads import sample
from .space import Space

_UNBALANCED = 1e-4  # of the loads: a smaller resultant is the error of integrating them
_UNRESISTED = 1e-6  # of the best held motion: less comes from rounding in the supports' geometry


def rigid_motions(points: Floats) -> Floats:
    """(n, 3, 6): how points move in the three slides, and the three turns about the origin."""
    motions, axes = np.zeros((len(points), 3, 6)), np.arange(3)
    motions[:, axes, axes] = 1
    motions[:, axes, [4, 5, 3]] = points[:, [2, 0, 1]]
    motions[:, axes, [5, 3, 4]] = -points[:, [1, 2, 0]]
    return motions


def free_motions(case: LoadCase, space: Space) -> Floats:
    """The rigid motions (6, k) that the supports allow. Loads that would drive one are refused."""
    held = [
        (support, sample(region).points) for support in case.supports for region in support.regions
    ]
    basis = _about(np.vstack([points for _, points in held]))
    rows = [
        (support.directions_at(points) @ rigid_motions(points) @ basis).reshape(-1, 6)
        for support, points in held
    ]
    if (free := basis @ null_space(np.vstack(rows), _UNRESISTED)).size:
        loaded, cells = [sample(load.region) for load in case.loads], space.cavity.quadrature[0]
        pushes = [x.pushes(at, space.cell_size) for x, at in zip(case.loads, loaded, strict=True)]
        places = np.vstack([*(at.points for at in loaded), cells, cells + 1])
        forces = np.vstack([*pushes, np.zeros((2 * len(cells), 3))])
        motions = np.linalg.qr(rigid_motions(places).reshape(-1, 6) @ free)[0]
        require_balance(case, places, forces.ravel(), motions, space.frame)
    return free


def _about(points: Floats) -> Floats:
    """A basis (6, 6) of slides, and of turns about the points' centre that move them as far."""
    centre, basis = points.mean(axis=0), np.eye(6)
    basis[:3, 3:] = -rigid_motions(centre[None])[0, :, 3:]
    basis[:, 3:] /= max(np.ptp(points, axis=0).max(), _UNRESISTED**0.5)
    return basis


def null_space(resisted: Floats, tolerance: float) -> Floats:
    """The mixtures (6, k) of six motions that constraints (m, 6) resist less than `tolerance`."""
    _, resistance, motions = np.linalg.svd(np.vstack([resisted, np.zeros((6, 6))]), False)
    return motions[resistance < tolerance * resistance[0]].T


def require_balance(
    case: LoadCase, places: Floats, forces: Floats, free: Floats, frame: Frame
) -> None:
    """Refuse `forces` (3 n,) at `places` (n, 3) that do work in the orthonormal `free` motions."""
    motions, reach = free.reshape(len(places), 3, -1), np.abs(free).max(initial=0)
    work = forces @ free
    if np.linalg.norm(work) <= _UNBALANCED * reach * np.abs(forces).sum():
        # Self weight must be in balance however the mass comes to be spread.
        pulls = case.accelerations(places)
        falls = np.einsum("ni,nik->nk", pulls, motions)
        work = falls[np.linalg.norm(falls, axis=1).argmax()]
        if np.linalg.norm(work) <= _UNBALANCED * reach * np.linalg.norm(pulls, axis=1).max():
            return
    motion = motions @ work
    if np.ptp(motion, axis=0).max() < np.abs(motion).max() / 2:
        refusal = translatable(
            "The part is not held in {case!r}: the loads make it slide along {axis}. "
            "Add a support that stops this."
        )
    else:
        motion = np.cross(places - places.mean(axis=0), motion)
        refusal = translatable(
            "The part is not held in {case!r}: the loads make it turn about {axis}. "
            "Add a support that stops this."
        )
    axis = name_direction(frame.turned(motion.sum(axis=0)))
    raise InputError.saying(refusal, case=case.name, axis=axis)
