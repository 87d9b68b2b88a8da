"""Removing unfinished files, even those of a process that is ended while it writes them."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SETTING = "LATTICE_WORKBENCH_LEFTOVERS"
_LIST_NAME = "leftovers.list"


@contextmanager
def removed_at_last(stem: Path) -> Iterator[None]:
    """Remove the files whose paths start with `stem` when the block ends, however it does.

    A worker may be killed, so it lists the stem for the process that started it to remove.
    """
    try:
        if listing := os.environ.get(_SETTING):
            with Path(listing).open("ab") as file:
                file.write(os.fsencode(stem) + b"\0")
            yield
        else:
            with _removed_if_terminated(stem):
                yield
    finally:
        _remove(stem)


@contextmanager
def watched_for_leftovers(folder: Path) -> Iterator[dict[str, str]]:
    """Yield a worker's environment variables. At the end, remove the files that it has listed."""
    try:
        yield {_SETTING: str(folder / _LIST_NAME)}
    finally:
        with suppress(OSError):
            for listing in folder.rglob(_LIST_NAME):
                *stems, _unfinished = listing.read_bytes().split(b"\0")
                for stem in set(stems):
                    _remove(Path(os.fsdecode(stem)))


@contextmanager
def _removed_if_terminated(stem: Path) -> Iterator[None]:
    """Clean up on SIGTERM, which runs no `finally`, unless the program has its own handler."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def terminate(*_: object) -> None:
        _remove(stem)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)

    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _remove(stem: Path) -> None:
    with suppress(OSError):
        for path in stem.parent.iterdir():
            if path.name.startswith(stem.name):
                path.unlink()
