"""Long runs that resume: each answer is kept in build/ as soon as it is found.

An answer is found again only by the same code, on the same programs, with the same arguments.
"""

import ast
import dataclasses
import hashlib
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np

from lattice_workbench.errors import SolverError
from lattice_workbench.runtime.processes import CCX, GMSH

ROOT = Path(__file__).absolute().parent.parent


def _imported_by(path: Path) -> Iterable[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module


def _sources() -> set[Path]:
    """The package, the benchmarks, and the modules of the tests that those come to import."""
    paths = *ROOT.glob("lattice_workbench/**/*"), *ROOT.glob("benchmarks/**/*")
    found = {path for path in paths if path.is_file() and path.parent.name != "__pycache__"}
    unread = list(ROOT.glob("benchmarks/*.py"))
    while unread:
        for name in _imported_by(unread.pop()):
            if (path := ROOT / "tests" / "support" / f"{name}.py").is_file() and path not in found:
                found.add(path)
                unread.append(path)
    return found


@cache
def _versions() -> dict[str, object]:
    found: dict[str, object] = {"FreeCAD": FreeCAD.Version()[:4]}
    for name in ("numpy", "scipy", "manifold3d"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    for program in (CCX, GMSH):
        with suppress(SolverError):
            found[program.names[0]] = program.version()
    return found


def _plain(value: Any) -> object:
    """For JSON. Nothing goes by its repr, which may leave out what matters."""
    if isinstance(value, Path):
        return hashlib.sha256(value.read_bytes()).hexdigest()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if hasattr(value, "__qualname__") and "<" not in value.__qualname__:
        return value.__qualname__
    raise TypeError(f"No answer can be kept by {value!r}. Give plain data or a named function.")


def _digest(value: object) -> str:
    text = json.dumps(value, default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@cache
def folder_of_answers() -> Path:
    """That of the present code and programs. The others in build/answers may be deleted."""
    sources = {path.relative_to(ROOT).as_posix(): path for path in _sources()}
    folder = ROOT / "build" / "answers" / _digest([sources, _versions()])
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def place_for(name: str, suffix: str, *inputs: object) -> Path:
    """Where to keep a file that is made from those inputs. A `Path` counts by what it holds."""
    return folder_of_answers() / f"{name} {_digest(inputs)}{suffix}"


def kept(name: str, work: Callable[..., Any], *arguments: Any, reads: object = None) -> Any:
    """What `work` answers. `reads` is any file that it depends on, beside the code."""
    path = place_for(name, ".json", work, arguments, reads)
    if not path.exists():
        print(f"Running {name}", file=sys.stderr, flush=True)
        (partial := path.with_suffix(".partial")).write_text(json.dumps(work(*arguments)))
        partial.replace(path)
    return json.loads(path.read_text())


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, row by row."""
    print(f"\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def run_chosen(*parts: Callable[[], None]) -> None:
    """Those that the command line names, or else all."""
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - by_name.keys():
        sys.exit(f"There is no {unknown.pop()}. Choose from: {' '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
