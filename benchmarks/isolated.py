"""Running a workload in a process of its own, where its memory shows and it can be stopped."""

import queue
from pathlib import Path
from typing import Any

from lattice_workbench.runtime.workers import Worker

_HERE = Path(__file__).absolute().parent
_BASELINES = _HERE.parent / "build" / "baselines"
_CALL = "__import__('sys').path.extend({!r}) or __import__({!r}).measured({!r}, {!r})"


def run_isolated(module: str, name: str, arguments: tuple, patience: float) -> Any:
    """What the module's `measured` says of that workload; None if it takes more seconds."""
    inbox: queue.Queue = queue.Queue()
    call = _CALL.format([str(_HERE), str(_BASELINES)], module, name, arguments)
    worker = Worker(inbox, call, family=True)
    try:
        worker.start(eval, {})
        _, kind, answer = inbox.get(timeout=patience)
    except queue.Empty:
        return None
    finally:
        worker.stop()
    if kind != "answer" or isinstance(answer, Exception):
        raise RuntimeError(answer)
    return answer
