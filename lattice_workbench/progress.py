"""Progress callbacks, by which long calls report and are cancelled."""

import errno
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TextIO, TypeVar

from .errors import Cancelled
from .translation import tr

Progress = Callable[[float, str], object]
"""A callback that takes the share done (0 to 1) and a message. It cancels by raising."""
Value = TypeVar("Value")
_PULSE = 0.5  # seconds between reports, which is as long as a request to cancel waits


class StepMessage(str):
    """The message for a step of the optimizer, with its figures for those who plot them."""

    figures: tuple[float, ...]

    @classmethod
    def of(cls, name: str, figures: tuple[float, float, float]) -> "StepMessage":
        compliance, fraction, usage = figures
        message = cls(
            tr(
                "{name}: compliance {compliance:.5g N mm}, volume fraction {fraction:.3f}, "
                "limits used to {usage:.0%}",
                name=name,
                compliance=compliance,
                fraction=fraction,
                usage=usage,
            )
        )
        message.figures = tuple(map(float, figures))
        return message


class Stored(str):
    """A message that tells of a change to the document, which is kept if the job is cancelled."""


def silent(done: float, message: str) -> None:
    """Report nothing."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the whole job from `start` to `end`."""
    return lambda done, message: progress(start + done * (end - start), message)


def announced(message: str, work: Callable[[], Value]) -> Callable[[Progress], Value]:
    """Wrap `work`, which takes no callback, so that it reports `message` once at its start."""

    def reporting(progress: Progress) -> Value:
        progress(0.0, message)
        return work()

    return reporting


class Resumable:
    """A callback that remembers the share done, so that a retry can report on the `rest`."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._done = progress, 0.0

    def __call__(self, done: float, message: str) -> object:
        self._done = done
        return self._progress(done, message)

    def rest(self) -> Progress:
        return stage(self._progress, self._done, 1)


def reported(items: Collection[Value], progress: Progress, message: str) -> Iterator[Value]:
    """Yield the items of a long loop, and report at its start and then at intervals."""
    due = 0.0
    for done, item in enumerate(items):
        if time.monotonic() >= due:
            progress(done / len(items), message)
            due = time.monotonic() + _PULSE
        yield item


def ticker(progress: Progress, done: float, message: str) -> Callable[[], None]:
    """A function that repeats one report, so that the callback can cancel a wait."""

    def tick() -> None:
        progress(done, message)

    return tick


def steadily(work: Callable[[Progress], Value], progress: Progress) -> Value:
    """Do work on arrays in a thread, and repeat its last report through its long steps.

    `progress` is called on this thread alone. If it raises, the work stops at its next report.
    """
    reports: queue.SimpleQueue[tuple[float, str] | None] = queue.SimpleQueue()
    stopping = threading.Event()

    def report(done: float, message: str) -> None:
        if stopping.is_set():
            raise Cancelled
        reports.put((done, message))

    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(work, report)
        outcome.add_done_callback(lambda _: reports.put(None))
        try:
            last = reports.get()
            while last:
                progress(*last)
                with suppress(queue.Empty):
                    last = reports.get(timeout=_PULSE)
        finally:
            stopping.set()
    return outcome.result()


class TerminalProgress:
    """A `progress` callback that prints to the standard error stream.

    Any such callback is called with the share that is `done`, from 0 to 1, and a `message`. This
    one prints a line at most every `interval` seconds, by default 2, and always the last.

        lw.cell_shape(cell, progress=lw.TerminalProgress(interval=10))
    """

    def __init__(self, interval: float = 2.0) -> None:
        self._interval = interval
        self._due = 0.0

    def __call__(self, done: float, message: str) -> None:
        if done >= 1 or time.monotonic() >= self._due:
            self._due = time.monotonic() + self._interval
            say(f"{done:4.0%} {message}", sys.__stderr__ or sys.stderr)


_CLOSED_PIPE = {errno.EPIPE, errno.EINVAL} if sys.platform == "win32" else {errno.EPIPE}


def say(line: str, stream: TextIO) -> None:
    """Print a line, or only flush if it is empty. A closed pipe, as after `head`, is no error.

    Characters that the stream cannot encode are escaped, since Windows writes files in a code page.
    """
    if encoding := getattr(stream, "encoding", None):
        line = line.encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(line, end="\n" * bool(line), file=stream, flush=True)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
