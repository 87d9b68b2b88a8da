"""The convex subproblem of one step of refining, which is solved by its dual, as in CONLIN.

What falls as a joint grows is taken to go with a negative power of its radius, and what rises with
its square. That approximation is separable, so its dual has one unknown for each limit.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from ..arrays import Floats
from ..models.built.sensitivities import Linearization

_FALLS, _RISES = 3, 2
"""The powers. A strut's compliance goes with -2 in tension, -4 in bending; its volume with 2."""
_INERTIA = 1e-9  # leaves alone a joint on which nothing depends


def approximated(figure: Linearization, ratios: Floats) -> float:
    """The value of a figure once the radii are multiplied by the `ratios`."""
    fall = (-figure.slopes).clip(0) @ (ratios**-_FALLS - 1) / _FALLS
    return float(figure.value + fall + figure.slopes.clip(0) @ (ratios**_RISES - 1) / _RISES)


def best_ratios(
    objective: Linearization,
    limits: Sequence[Linearization],
    low: Floats,
    high: Floats,
    dearest: float = np.inf,
) -> Floats:
    """The factors on the radii that give the least `objective` with no limit over 1.

    A limit is left unmet where meeting it would cost more than `dearest` times what it gains.
    """
    figures = [objective, *limits]
    slopes = np.array([figure.slopes for figure in figures])
    falls, rises = (-slopes).clip(0), slopes.clip(0)

    def ratios(multipliers: Floats) -> Floats:
        weights = np.append(1, multipliers)
        balance = (weights @ falls + _INERTIA) / (weights @ rises + _INERTIA)
        return (balance ** (1 / (_FALLS + _RISES))).clip(low, high)

    def dual(roots: Floats) -> tuple[float, Floats]:
        """Minus the dual function, of the multipliers' roots, in which it is less curved."""
        found = ratios(roots**2)
        excess = np.array([approximated(limit, found) - 1 for limit in limits])
        return -approximated(objective, found) - roots**2 @ excess, -2 * roots * excess

    if not limits:
        return ratios(np.zeros(0))
    bounds = [(1e-4, np.sqrt(dearest))] * len(limits)
    options = {"ftol": 1e-13, "gtol": 1e-8}
    start = np.full(len(limits), 0.5)
    return ratios(minimize(dual, start, jac=True, bounds=bounds, options=options).x ** 2)
