"""Work in freecadcmd processes: on several cores, and where a crash in OpenCascade does no harm.

Tasks and answers are pickled over the processes' own pipes. Nothing is forked.
"""

import os
import pickle
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

from ..errors import LatticeError, OutOfMemory, SolverError
from ..leftovers import watched_for_leftovers
from ..paths import SCRATCH_PREFIX
from ..translation import locale_settings, tr
from .memory import memory_errors_explained
from .processes import FREECADCMD, POLL_SECONDS, started

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_READY = b"lattice worker ready\n"
_EXIT_SECONDS = 2.0  # from closing its pipes to having an exit status
_KILLED = -9, 0xC0000017, 0xC000012D  # by SIGKILL; and Windows' codes for having no memory
_MEMORY_MESSAGE = re.compile("MemoryError|bad_alloc|OutOfMemory|[Mm]emory allocation.* failed")
_START = (
    "import os, runpy; runpy.run_path(os.environ['LATTICE_WORKBENCH_START'], run_name='__main__')"
)


class Worker:
    """A worker process. It puts (itself, kind, value) in `inbox`, and at last the kind "ended"."""

    def __init__(self, inbox: "Inbox", context: object, family: bool = False) -> None:
        with ExitStack() as stack:
            try:
                folder = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX))
            except OSError as error:
                raise SolverError.saying(
                    "Cannot make a working folder: {error}.", error=error
                ) from error
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            self._log = folder / "worker.log"
            settings = {"LATTICE_WORKBENCH_START": str(Path(__file__).with_name("_serve.py"))}
            # All that the worker leaves behind is then in this folder, even if it is killed.
            settings |= dict.fromkeys(("TMPDIR", "TEMP", "TMP", "FREECAD_USER_TEMP"), str(folder))
            settings |= stack.enter_context(watched_for_leftovers(folder)) | locale_settings()
            command = [FREECADCMD.locate(), "-c", _START]
            self._process = stack.enter_context(started(command, self._log, settings, True, family))
            self._cleanup = stack.pop_all()
        self._outbox: queue.Queue[object] = queue.Queue()
        self._outbox.put(context)
        threading.Thread(target=self._converse, args=(inbox,), daemon=True).start()

    def start(self, function: Callable[..., object], task: object) -> None:
        """Have the process call `function(context, task)`."""
        self._outbox.put((function, task))

    def stop(self) -> None:
        self._outbox.put(None)
        self._cleanup.close()

    def _converse(self, inbox: "Inbox") -> None:
        _survive_broken_pipes()
        try:
            with memory_errors_explained():
                self._exchange(inbox)
        except OutOfMemory as error:
            inbox.put((self, "ended", error))
        else:
            inbox.put((self, "ended", self._cause_of_end()))

    def _exchange(self, inbox: "Inbox") -> None:
        ask, hear = self._process.stdin, self._process.stdout
        assert ask
        assert hear
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError), ask, hear:
            if any(line.endswith(_READY) for line in hear):
                pickle.dump(self._outbox.get(), ask)
                while (message := self._outbox.get()) is not None:
                    pickle.dump(message, ask)
                    ask.flush()
                    kind = "progress"
                    while kind == "progress":
                        kind, value = pickle.load(hear)
                        inbox.put((self, kind, value))

    def _cause_of_end(self) -> SolverError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)
        said = ""
        with suppress(OSError):
            said = self._log.read_text(errors="replace").strip()[-300:]
        if self._process.returncode in _KILLED or _MEMORY_MESSAGE.search(said):
            return OutOfMemory.saying(
                "A FreeCAD worker process was ended, most likely for want of memory. The "
                "document is intact. Close other programs, or use larger cells."
            )
        return SolverError(tr("A FreeCAD worker process crashed. {output}", output=said).strip())


Inbox = queue.Queue[tuple[Worker, str, Any]]


class Pool:
    """Up to `count` workers that share a `context`. With none, this process does the work."""

    def __init__(self, count: int, context: object) -> None:
        self._count, self._context = count, context
        self._inbox: Inbox = queue.Queue()
        self._workers: list[Worker] = []

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        while self._workers:
            self._workers.pop().stop()

    def map(
        self,
        function: Callable[[Any, Task], Answer],
        tasks: Sequence[Task],
        tick: Callable[[int], object],
        time_limit: float,
    ) -> list[Answer | LatticeError]:
        """The answer to each task, or the error that it met. `tick` is told how many are done.

        A lack of memory is raised, since it is no fault of one task that another try could avoid.
        """
        answers: dict[int, Answer | LatticeError] = {}
        waiting = deque(enumerate(tasks))
        busy: dict[Worker, tuple[int, float]] = {}
        while waiting or busy:
            tick(len(answers))
            if not self._count:
                index, task = waiting.popleft()
                answers[index] = _unless_out_of_memory(_attempt(function, self._context, task))
                continue
            while len(self._workers) < min(self._count, len(busy) + len(waiting)):
                self._workers.append(Worker(self._inbox, self._context))
            for worker in self._workers:
                if waiting and worker not in busy:
                    index, task = waiting.popleft()
                    worker.start(function, task)
                    busy[worker] = index, time.monotonic() + time_limit
            try:
                worker, kind, value = self._inbox.get(timeout=POLL_SECONDS)
            except queue.Empty:
                worker = min(busy, key=lambda worker: busy[worker][1])
                if time.monotonic() < busy[worker][1]:
                    continue
                kind = "ended"
                value = SolverError.saying(
                    "OpenCascade took over {seconds:g} s.", seconds=time_limit
                )
            if kind == "fault":
                raise RuntimeError(value)
            if kind == "ended" and worker in self._workers:
                self._workers.remove(worker)
                worker.stop()
            if kind != "progress" and worker in busy:
                answers[busy.pop(worker)[0]] = _unless_out_of_memory(value)
        return [answers[index] for index in range(len(tasks))]


def _unless_out_of_memory(answer: Answer) -> Answer:
    if isinstance(answer, OutOfMemory):
        raise answer
    return answer


def _survive_broken_pipes() -> None:
    """Block SIGPIPE in this thread. Python ignores the signal, but FreeCAD 1.0 dies of it."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})


def _attempt(
    function: Callable[[Any, Task], Answer], context: object, task: Task
) -> Answer | LatticeError:
    try:
        with memory_errors_explained():
            return function(context, task)
    except LatticeError as error:
        return error


_replies: Any = None


def report(*news: object) -> None:
    """Send progress from a task in a worker to the process that started it."""
    _reply("progress", news)


def _reply(kind: str, value: object) -> None:
    _replies.write(pickle.dumps((kind, value)))
    _replies.flush()


def serve() -> None:
    """Run a worker's loop, which answers tasks until its pipe closes."""
    global _replies
    _replies, tasks = os.fdopen(os.dup(1), "wb"), os.fdopen(os.dup(0), "rb")
    os.dup2(2, 1)  # FreeCAD and OpenCascade print as they please
    _survive_broken_pipes()
    try:
        _replies.write(_READY)
        _replies.flush()
        context = pickle.load(tasks)
        while True:
            function, task = pickle.load(tasks)
            try:
                with memory_errors_explained():
                    _reply("answer", _attempt(function, context, task))
            except OutOfMemory as error:  # in pickling the answer
                _reply("answer", error)
            except Exception:
                _reply("fault", traceback.format_exc())
    except (EOFError, BrokenPipeError):
        shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True)  # whoever made it may be gone
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
    finally:
        os._exit(0)
