"""Work on arrays in threads, which run in parallel because numpy releases the GIL."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..progress import Progress, Value, reported, silent
from .processes import worker_count

Item = TypeVar("Item")
_MOST_THREADS = 4  # more would only wait for the GIL


def in_threads(
    work: Callable[[Item], Value],
    items: Sequence[Item],
    progress: Progress = silent,
    message: str = "",
) -> Iterator[Value]:
    """Yield the result for each item in order, computing only a few ahead to bound memory."""
    count = min(worker_count(), _MOST_THREADS)
    with ThreadPoolExecutor(count) as threads:
        ahead = deque(threads.submit(work, item) for item in items[: 2 * count])
        for done in reported(range(len(items)), progress, message):
            ahead.extend(threads.submit(work, item) for item in items[done + 2 * count :][:1])
            yield ahead.popleft().result()
