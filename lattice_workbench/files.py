"""Files that are written whole or not at all."""

import json
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError
from .leftovers import removed_at_last
from .preferences import KEEP_FILES, KEEP_FOLDER
from .translation import tr

PathLike = str | os.PathLike[str]
SCRATCH_PREFIX = "graded-lattice-"
_KANA = re.compile("[\u3041-\u30ff\uff01-\uff5e]")  # and letters of full width


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` once the block has succeeded.

    However the block ends, that file is removed, and so is any whose name starts with its stem.
    """
    target = Path(path)
    stem = target.absolute().with_name(f".{target.stem}.{os.getpid()}.partial")
    partial = Path(f"{stem}{target.suffix}")
    try:
        with removed_at_last(stem):
            partial.touch()  # to fail before the long work, and not after it
            partial.unlink()
            yield partial
            partial.replace(target)
    except OSError as error:
        raise InputError(
            tr("Cannot write {path}: {error}.", path=target, error=error.strerror or error)
        ) from error


@contextmanager
def working_folder(keep: PathLike | None = None) -> Iterator[Path]:
    """For decks and meshes: the folder `keep`, one that the preferences keep, or a scratch one."""
    try:
        if keep is None and KEEP_FILES.get():
            kept = Path(KEEP_FOLDER.get() or Path.home() / "GradedLattice")
            kept.mkdir(parents=True, exist_ok=True)
            keep = tempfile.mkdtemp(prefix="run-", dir=kept)
        if keep is None:
            with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX) as scratch:
                yield Path(scratch)
        else:
            Path(keep).mkdir(parents=True, exist_ok=True)
            yield Path(keep).resolve()
    except OSError as error:
        raise InputError(tr("Cannot write the working files: {error}.", error=error)) from error


def read_text(path: PathLike, largest_mb: int) -> str:
    """That of a file in UTF-8, UTF-16, Windows-1252 or Shift-JIS. A byte-order mark may lead."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(largest_mb * 10**6 + 1)
    except OSError as error:
        raise InputError(
            tr("Cannot read {path}: {error}.", path=path, error=error.strerror)
        ) from error
    if len(data) > largest_mb * 10**6:
        raise InputError(
            tr(
                "{path} is larger than the {most} MB that such a file may have.",
                path=path,
                most=largest_mb,
            )
        )
    if (text := _decoded(data, json.detect_encoding(data))) is None:
        text, japanese = _decoded(data, "cp1252"), _decoded(data, "cp932")
        if japanese and (text is None or _KANA.search(japanese)):
            text = japanese
    if text is None or "\0" in text:
        raise InputError(
            tr(
                "{path} is not text in UTF-8, UTF-16, Windows-1252 or Shift-JIS. Save it as UTF-8.",
                path=path,
            )
        )
    return text


def _decoded(data: bytes, encoding: str) -> str | None:
    with suppress(UnicodeDecodeError):
        return data.decode(encoding)
    return None
