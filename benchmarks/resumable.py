"""Long runs that resume: each answer is kept in build/ as soon as it is found."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

ANSWERS = Path("build/answers")


def kept(name: str, work: Callable[..., Any], *arguments: Any) -> Any:
    """The answer of that name. Delete build/answers to have all worked out anew."""
    path = ANSWERS / f"{name}.json"
    if not path.exists():
        print(f"Running {name}", file=sys.stderr, flush=True)
        answer = json.dumps(work(*arguments))
        ANSWERS.mkdir(parents=True, exist_ok=True)
        path.write_text(answer)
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
