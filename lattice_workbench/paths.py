"""Atomic writing of files, working folders, and reading text in the usual encodings."""

import itertools
import math
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError, MissingPackage, NotReplaced
from .leftovers import removed_at_last
from .preferences import KEEP_FILES, KEEP_FOLDER
from .translation import tr

PathLike = str | os.PathLike[str]
SCRATCH_PREFIX = "graded-lattice-"
_ANY_WRITER = 0o222
_LONGEST_STEM = 230  # bytes, which leaves room for a number and a suffix
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "cp932", "utf_16_le", "utf_16_be"]


def require_writable(path: PathLike) -> None:
    """Refuse a path that cannot be written, by trying it. Call this before the long work."""
    target = Path(path)
    with _writing(target):
        _require_replaceable(target)
        _try_folder(target.absolute().parent)
        if target.exists():
            os.close(os.open(target, os.O_WRONLY))
        elif not target.is_symlink():
            target.touch(exist_ok=False)
            target.unlink()


def require_writable_folder(keep: PathLike | None) -> None:
    """Make the `working_folder` to `keep`, if any, and refuse it unless it can be written."""
    if keep is not None:
        with working_folder(keep):
            pass


def require_apart(outputs: Iterable[PathLike], inputs: Iterable[PathLike | None]) -> None:
    """Refuse an output that is one of the inputs, by whatever name or link."""
    for output, source in itertools.product(outputs, filter(None, inputs)):
        with suppress(OSError):  # what is not there cannot be lost
            if Path(output).samefile(source):
                raise InputError.saying(
                    "Cannot write {path}, since that would destroy the input {source}. "
                    "Give the output another name.",
                    path=output,
                    source=source,
                )


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` once the block has succeeded.

    If it cannot, the file is kept beside `path`, and `NotReplaced` says where. However the block
    ends, the temporary path is removed, with any other whose name starts with its stem.
    """
    target = Path(path)
    stem = _hidden(target.absolute().parent, "partial")
    partial = Path(f"{stem}{target.suffix}")
    with _writing(target), removed_at_last(stem):
        partial.touch()  # to fail before the long work, and not after it
        partial.unlink()
        yield partial
        try:
            _require_replaceable(target)
            partial.replace(target)
        except OSError as error:
            raise NotReplaced.saying(
                "Cannot replace {path}, which may be open in another program: {error}. "
                "The new file is kept as {kept}.",
                path=target,
                error=error.strerror or error,
                kept=_kept_beside(target.absolute(), partial),
            ) from error


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    if "\0" in str(target):
        raise InputError.saying("{path!r} is not the name of a file.", path=str(target))
    try:
        yield
    except OSError as error:
        raise InputError.saying(
            "Cannot write {path}: {error}.", path=target, error=error.strerror or error
        ) from error


def _require_replaceable(target: Path) -> None:
    """Refuse what a rename would wrongly replace: a read-only file, a device or a pipe."""
    if target.is_dir():
        raise OSError(tr("it is a folder"))
    if target.exists() and not target.is_file():
        raise OSError(tr("it is not an ordinary file"))
    if target.exists() and not target.stat().st_mode & _ANY_WRITER:
        raise OSError(tr("it is read-only"))


def _hidden(folder: Path, purpose: str) -> Path:
    """A unique hidden path, whose name is short however long the target's is."""
    return folder / f".{uuid.uuid4().hex[:12]}.{purpose}"


def _try_folder(folder: Path) -> None:
    with removed_at_last(probe := _hidden(folder, "probe")):
        probe.write_bytes(b"?")  # a full disk still takes an empty file


def _kept_beside(target: Path, partial: Path) -> Path:
    stem = os.fsencode(target.stem)[:_LONGEST_STEM].decode(errors="ignore")
    names = (target.parent / f"{stem} ({count}){target.suffix}" for count in itertools.count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        partial.rename(kept)
    except PermissionError:  # a virus scanner may have the new file open too
        shutil.copyfile(partial, kept)
    return kept


@contextmanager
def working_folder(keep: PathLike | None = None) -> Iterator[Path]:
    """A folder for decks and meshes: `keep`, one that the preferences keep, or a temporary one."""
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
            _try_folder(folder := Path(keep).resolve())
            yield folder
    except OSError as error:
        raise InputError.saying("Cannot write the working files: {error}.", error=error) from error


def read_text(path: PathLike, largest_mb: int) -> str:
    """The text of a file in UTF-8, UTF-16, Windows-1252 or Shift-JIS, less any byte-order mark."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(largest_mb * 10**6 + 1)
    except OSError as error:
        raise InputError.saying(
            "Cannot read {path}: {error}.", path=path, error=error.strerror
        ) from error
    if len(data) > largest_mb * 10**6:
        raise InputError.saying(
            "{path} is larger than the {most} MB that such a file may have.",
            path=path,
            most=largest_mb,
        )
    text = _decoded(data, path)
    if text is None or "\0" in text:
        raise InputError.saying(
            "{path} is not text in UTF-8, UTF-16, Windows-1252 or Shift-JIS. Save it as UTF-8.",
            path=path,
        )
    return text


def _decoded(data: bytes, path: PathLike) -> str | None:
    try:
        from charset_normalizer import from_bytes
    except ImportError as error:
        raise MissingPackage.saying(
            "Graded Lattice needs the Python package charset-normalizer to read {path}. Run "
            '"lattice-workbench install charset-normalizer", or install it with the Addon '
            "Manager or the pip of FreeCAD's Python.",
            path=path,
        ) from error
    # Rows of numbers have no language and score as noise, so no threshold is set and the least
    # noisy decoding wins. The package's own ranking would take a lone ² or ° for katakana.
    found = from_bytes(
        data, threshold=math.inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    )
    best = min(found, key=lambda each: (each.chaos, _ENCODINGS.index(each.encoding)), default=None)
    return None if best is None else str(best)
