"""The anatomy of a sharp joint: a *star* of cylinders of radius 1 that leave one point.

Neighbouring arms meet in a crease, which is part of an ellipse, and creases meet in corners. All
creases of a joint are alike, as are its corners, and each has a frame that says how it is turned.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Floats, unit


def radial(points: Floats, axis: Floats) -> Floats:
    """The part of points (..., 3) that is square to a unit axis."""
    return points - (points @ axis)[..., None] * axis


@dataclass(frozen=True, eq=False)
class Crease:
    """Runs from one corner to the other, anticlockwise about the first of its arms.

    The rows of `frame` point out between the arms, toward the second arm, and along the crease.
    """

    arms: tuple[int, int]
    corners: tuple[int, int]
    frame: Floats


@dataclass(frozen=True, eq=False)
class Star:
    """A regular joint. `arms` (2 m, 3) are unit vectors; arm k + m is opposite to arm k."""

    arms: Floats

    @cached_property
    def corners(self) -> Floats:
        """The directions (n, 3) in which three or more arms meet."""
        normals = ConvexHull(self.arms).equations[:, :3]
        return normals[np.unique(normals.round(9) + 0.0, axis=0, return_index=True)[1]]

    @cached_property
    def creases(self) -> tuple[Crease, ...]:
        along = self.corners @ self.arms.T
        touches = np.isclose(along, along.max())
        found = []
        for a, b in combinations(range(len(self.arms)), 2):
            shared = np.flatnonzero(touches[:, a] & touches[:, b])
            if len(shared) == 2:
                out, over = unit(self.arms[a] + self.arms[b]), unit(self.arms[b] - self.arms[a])
                frame = np.array([out, over, np.cross(out, over)])
                start, end = sorted(shared.tolist(), key=lambda k: self.corners[k] @ frame[2])
                found.append(Crease((a, b), (start, end), frame))
        return tuple(found)

    @cached_property
    def sweep(self) -> float:
        """Half the angle that a crease covers about its arms."""
        return np.pi * len(self.arms) / (2 * len(self.creases))

    @cached_property
    def sides(self) -> int:
        """How many creases meet in a corner."""
        return 2 * len(self.creases) // len(self.corners)

    @cached_property
    def reach(self) -> float:
        """A fillet ends `reach` (R + r) from the centre, measured along an arm."""
        crease = self.creases[0]
        cosine, sine, _ = crease.frame @ self.arms[crease.arms[1]]
        return float(cosine / sine)

    def creases_around(self, corner: int) -> tuple[Floats, list[Crease]]:
        """A corner's frame, whose last row points at it, and its creases anticlockwise.

        The first row points toward the first crease.
        """
        axis = self.corners[corner]
        creases = [crease for crease in self.creases if corner in crease.corners]
        across = unit(radial(creases[0].frame[0], axis))
        frame = np.array([across, np.cross(axis, across), axis])

        def azimuth(crease: Crease) -> float:
            x, y, _ = frame @ crease.frame[0]
            return round(np.arctan2(y, x), 9) % (2 * np.pi)

        return frame, sorted(creases, key=azimuth)
