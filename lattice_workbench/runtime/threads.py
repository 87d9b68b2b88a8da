"""Work on arrays, spread over the cores. numpy lets go of the interpreter while it multiplies."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..progress import Progress, Value, reported, silent
from .processes import worker_count

Item = TypeVar("Item")
_MOST_THREADS = 4  # more would only wait for the interpreter


def in_threads(
    work: Callable[[Item], Value],
    items: Sequence[Item],
    progress: Progress = silent,
    message: str = "",
) -> Iterator[Value]:
    """The outcome for each item, in order. Few are worked out before they are asked for."""
    count = min(worker_count(), _MOST_THREADS)
    with ThreadPoolExecutor(count) as threads:
        ahead = deque(threads.submit(work, item) for item in items[: 2 * count])
        for done in reported(range(len(items)), progress, message):
            ahead.extend(threads.submit(work, item) for item in items[done + 2 * count :][:1])
            yield ahead.popleft().result()
