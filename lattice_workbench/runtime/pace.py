"""The speed of this machine, relative to the one on which estimates of time were fitted."""

import timeit
from functools import cache

import numpy as np

_REFERENCE_SECONDS = 3.2e-3


@cache
def slowness() -> float:
    """The time of a small benchmark, half Python and half numpy, over the reference time."""
    numbers = np.arange(5000.0)

    def job() -> None:
        for _ in range(50):
            sum({k: k * k for k in range(500)}.values())
            np.sqrt(numbers).cumsum()

    return min(timeit.repeat(job, number=1, repeat=7)) / _REFERENCE_SECONDS
