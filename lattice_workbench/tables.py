"""Reading CSV tables of numbers, with any usual delimiter, decimal mark and heading."""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .arrays import Floats
from .errors import InputError
from .paths import PathLike, read_text

_LARGEST_MB = 50
_PLAIN = {0x2212: "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
"""The translation of the Unicode minus sign and of full-width characters to ASCII."""
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_UNIT = re.compile(r"\s*[(\[](.*)[)\]]$")


def read_table(path: PathLike, columns: Mapping[str, Sequence[str]]) -> Floats:
    """The `columns` (rows, k) of a CSV file; each has the other names that it may go by.

    Lines before the heading are a title. With no heading, the file has just these columns.
    """
    lines = read_text(path, _LARGEST_MB).translate(_PLAIN).splitlines()
    for delimiter in ";\t,":
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError.saying(
                "{path} is not a CSV file: {error}.", path=path, error=error
            ) from error
        stripped = enumerate(([cell.strip() for cell in row] for row in rows), 1)
        filled = [(k, row) for k, row in stripped if any(row) and not _is_comment(row)]
        for start, (_, row) in enumerate(filled):
            if places := _heading(row, columns, path):
                return _numbers(filled[start + 1 :], places, len(row), path)
            if len(row) == len(columns) and all(map(_NUMBER.fullmatch, row)):
                if any(sum(map(bool, earlier)) >= len(columns) for _, earlier in filled[:start]):
                    break  # a heading with other names, or a row that is wrong
                return _numbers(filled[start:], range(len(row)), len(row), path)
    first = next(filter(str.strip, lines), "")[:60]
    raise InputError.saying(
        "{path} needs the columns {columns}, by those names and with a number in each. "
        "It begins with {first!r}.",
        path=path,
        columns=", ".join(columns),
        first=first,
    )


def _is_comment(row: list[str]) -> bool:
    """Whether a row is a comment or a Markdown fence. A spreadsheet's #N/A is neither."""
    if row[0].startswith("```"):
        return True
    return row[0].startswith("#") and not re.fullmatch(r"#([A-Z/0]+[!?]?|#+)", row[0])


def _heading(
    row: list[str], columns: Mapping[str, Sequence[str]], path: PathLike
) -> list[int] | None:
    names = [_UNIT.sub("", cell).lower().replace("_", " ") for cell in row]
    found = [
        [k for k, name in enumerate(names) if name in (main, *others)]
        for main, others in columns.items()
    ]
    if not all(found):
        return None
    for main, places in zip(columns, found, strict=True):
        if len(places) > 1:
            raise InputError.saying(
                "{path} has more than one column for {column}.", path=path, column=main
            )
        unit = _UNIT.search(row[places[0]])
        if unit and unit[1].strip().lower() not in ("mm", "-", ""):
            raise InputError.saying(
                "{path} gives {column} in {unit}. Lengths must be in mm, and shares from 0 to 1.",
                path=path,
                column=main,
                unit=unit[1],
            )
    return [places[0] for places in found]


def _numbers(
    rows: list[tuple[int, list[str]]], places: Sequence[int], width: int, path: PathLike
) -> Floats:
    if not rows:
        raise InputError.saying("{path} has no rows of numbers.", path=path)
    table, marks = [], set()
    for line, row in rows:
        if any(row[width:]) or len(row) <= max(places):
            raise InputError.saying(
                "Line {line} of {path} has {count} values, not {width}.",
                line=line,
                path=path,
                count=len(row),
                width=width,
            )
        for cell in (row[place] for place in places):
            value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
            if not math.isfinite(value):
                raise InputError.saying(
                    "Line {line} of {path} has {cell!r} where a number should be.",
                    line=line,
                    path=path,
                    cell=cell,
                )
            marks |= {mark for mark in ".," if mark in cell}
            if len(marks) > 1:
                raise InputError.saying(
                    "{path} has both points and commas in its numbers, by line {line}. "
                    "Use one decimal mark.",
                    path=path,
                    line=line,
                )
            table.append(value)
    return np.reshape(table, (len(rows), -1))


def aligned(rows: Iterable[Iterable[str]]) -> list[str]:
    """The rows as lines of text, in columns of fixed width."""
    return ["".join(f"{text:18}" for text in row).rstrip() for row in rows]
