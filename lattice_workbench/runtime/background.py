"""A long call in a FreeCAD process of its own, which can be watched and ended at any time."""

import importlib
import math
import queue
import time
from typing import Any

from ..errors import LatticeError, SolverError
from ..preferences import Preference, current_preferences
from ..progress import Progress
from .packages import PACKAGES
from .processes import POLL_SECONDS
from .workers import Inbox, Worker, report


class Job:
    """A call of a function, named like "cli.upkeep:doctor", with the arguments and a `progress`.

    The function is given by name, so that a Python that cannot import FreeCAD can start it.
    """

    def __init__(self, function: str, *arguments: Any, **keywords: Any) -> None:
        self._inbox: Inbox = queue.Queue()
        self._worker = Worker(self._inbox, current_preferences(), family=True)
        self._worker.start(_call, (function, arguments, keywords))
        self.answer: Any = None

    def poll(self, progress: Progress, seconds: float = 0.0) -> bool:
        """Forward the job's reports, raise its error, and return whether it has its `answer`."""
        while True:
            try:
                _, kind, value = self._inbox.get(timeout=seconds)
            except queue.Empty:
                return False
            if kind != "progress":
                break
            progress(*value)
            seconds = 0.0
        self.stop()
        if kind == "fault":
            raise RuntimeError(value)
        if isinstance(value, LatticeError):
            raise value
        self.answer = value
        return True

    def wait(self, progress: Progress, time_limit: float = math.inf) -> Any:
        deadline = time.monotonic() + time_limit
        try:
            while not self.poll(progress, POLL_SECONDS):
                if time.monotonic() > deadline:
                    raise SolverError.saying("It took over {seconds:g} s.", seconds=time_limit)
        finally:
            self.stop()
        return self.answer

    def stop(self) -> None:
        """End the job's process, and all that it has started."""
        self._worker.stop()


def _call(preferences: dict[Preference, Any], task: tuple[str, tuple, dict]) -> object:
    for preference, value in preferences.items():
        preference.set(value)
    name, arguments, keywords = task
    module, function = name.split(":")
    due, last = 0.0, ""

    def progress(done: float, message: str) -> None:
        nonlocal due, last
        if message != last or time.monotonic() > due:
            due, last = time.monotonic() + 2 * POLL_SECONDS, message
            report(float(done), message)

    try:
        found = getattr(importlib.import_module(f"..{module}", __package__), function)
        return found(*arguments, progress=progress, **keywords)
    except ModuleNotFoundError as error:
        if package := PACKAGES.get(str(error.name).partition(".")[0]):
            raise package.missing() from error
        raise
