"""Reading cell files: one strut to a line, as the six coordinates of its ends."""

import re
import unicodedata
from fractions import Fraction

from ..errors import InputError
from ..migrations import require_readable
from ..paths import PathLike, read_text
from .graph import Strut

_LARGEST_MB = 1
_NUMBER = re.compile(
    r"[-+]?(\d{1,9}/[1-9]\d{0,8}|(\d{1,20}[.,]?\d{0,20}|[.,]\d{1,20})(e[-+]?\d{1,2})?)"
)
_COLUMNS = ["x1", "y1", "z1", "x2", "y2", "z2"]
_COMMENT = re.compile(r"^```|#(?!n/a|[\w/]+[!?])")  # but not a spreadsheet's error
_VERSION = re.compile(r"version\s*[=:]?\s*(\d{1,9})")
_BETWEEN = re.compile(r"""[][()"';|\s]+|->|\bto\b|,(?!\d)|(?<!\d),|\s-\s""")


def read_struts(path: PathLike) -> list[Strut]:
    struts: list[Strut] = []
    columns = _COLUMNS
    for number, raw in enumerate(read_text(path, _LARGEST_MB).splitlines(), 1):
        line = _COMMENT.split(unicodedata.normalize("NFKC", raw).lower())[0]
        line = line.replace("\N{MINUS SIGN}", "-").replace("\N{FRACTION SLASH}", "/").strip()
        words, quoted = _words(line), raw.strip()[:60]
        if version := _VERSION.fullmatch(line):
            require_readable("cell", int(version[1]), path)
        if version or not words:
            continue
        if not struts and sum(map(bool, map(_NUMBER.fullmatch, words))) < min(3, len(words)):
            if _is_misordered(words):
                raise InputError.saying(
                    "Line {number} of {path}, {quoted!r}, has another order. "
                    "Name the columns {columns}.",
                    number=number,
                    path=path,
                    quoted=quoted,
                    columns=", ".join(_COLUMNS),
                )
            # A title, or other names for the columns in their usual order, change nothing.
            columns = words if set(words) >= set(_COLUMNS) else columns
            continue
        row = dict(zip(columns, words, strict=False))
        if len(words) != len(columns) or not all(_NUMBER.fullmatch(row[c]) for c in _COLUMNS):
            raise InputError.saying(
                "Line {number} of {path}, {quoted!r}, is not six numbers: "
                "x, y and z of one end and of the other.",
                number=number,
                path=path,
                quoted=quoted,
            )
        x, y, z, u, v, w = (float(Fraction(row[c].replace(",", "."))) for c in _COLUMNS)
        struts.append(((x, y, z), (u, v, w)))
    if not struts:
        raise InputError.saying(
            "{path} has no strut. Each is a line of six numbers, such as 0 0 0 1 0 0.", path=path
        )
    return struts


def _is_misordered(headings: list[str]) -> bool:
    """Whether the headings are not the standard ones, and name the axes in another order."""
    axes = "".join(re.findall("[xyz]", "".join(headings)))
    is_named = set(headings) >= set(_COLUMNS)
    return not is_named and sorted(axes) == list("xxyyzz") and axes != "xyzxyz"


def _words(line: str) -> list[str]:
    """The fields of a line. A comma between digits is decimal, unless that leaves under four."""
    words = [word for word in _BETWEEN.split(line) if word and word != "-"]
    return words if len(words) > 3 else ",".join(words).split(",") * bool(words)
