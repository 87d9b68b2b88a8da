"""How long calls report, and how they are stopped."""

import sys
import time
from collections.abc import Callable

Progress = Callable[[float, str], object]
"""Called with the share done (0 to 1) and a message. It cancels the work by raising."""


class StepMessage(str):
    """The message for a step of the optimizer, with its figures for those who plot them."""

    figures: tuple[float, ...]


def silent(done: float, message: str) -> None:
    """Report nothing."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the whole job from `start` to `end`."""
    return lambda done, message: progress(start + done * (end - start), message)


def ticker(progress: Progress, done: float, message: str) -> Callable[[], None]:
    """Reports the same again and again, which lets the callback cancel a wait."""

    def tick() -> None:
        progress(done, message)

    return tick


class TerminalProgress:
    """Prints a line of progress at most every `interval` seconds, and always the last."""

    def __init__(self, interval: float = 2.0) -> None:
        self._interval = interval
        self._due = 0.0

    def __call__(self, done: float, message: str) -> None:
        if done >= 1 or time.monotonic() >= self._due:
            self._due = time.monotonic() + self._interval
            print(f"{done:4.0%} {message}", file=sys.__stderr__, flush=True)
