"""Library files: homogenized samples of one cell type, and how they were made."""

import json
import re
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import Any

from ..errors import InputError, require_number
from ..files import PathLike, read_text, replacing
from .cell_types import MAX_N, CellType, cell_type_of
from .graph import Strut
from .material import Material, Properties
from .trends import TREND_COLUMNS

FORMAT, VERSION = "graded-lattice-library", 2
UNITS = "MPa, kg/m^3"
COLUMNS = ["relative_radius", "n", *(column.name for column in fields(Properties))]
_LARGEST_MB = 10


@dataclass
class Samples:
    cell_type: str
    material: Material
    yield_offset: float
    elements_per_radius: float
    made_with: dict[str, str] = field(default_factory=dict)
    """The method and the versions of the programs, for people to read."""
    rows: dict[tuple[float, float], Properties] = field(default_factory=dict)
    """By relative radius and n."""
    trends: dict[tuple[float, float], list[float]] = field(default_factory=dict)
    """The TREND_COLUMNS of the same. A file of version 1 has none."""
    struts: tuple[Strut, ...] | None = None
    """One of each family, if the cell type is the user's."""

    @property
    def kind(self) -> CellType:
        return cell_type_of(self.cell_type, self.struts)

    @property
    def has_trends(self) -> bool:
        return self.trends.keys() == self.rows.keys()

    def to_text(self) -> str:
        """JSON with one sample to a line, of the oldest version that holds it all."""
        has_trends = self.has_trends
        head = {
            "format": FORMAT,
            "version": VERSION if has_trends or self.struts else 1,
            "cell_type": self.cell_type,
            **({"struts": self.struts} if self.struts else {}),
            "units": UNITS,
            "material": asdict(self.material),
            "yield_offset": self.yield_offset,
            "elements_per_radius": self.elements_per_radius,
            "made_with": self.made_with,
            "columns": COLUMNS + TREND_COLUMNS * has_trends,
        }

        def row(at: tuple[float, float]) -> list[float]:
            values = [*astuple(self.rows[at]), *(self.trends[at] if has_trends else ())]
            return [*at, *(float(f"{value:.6g}") for value in values)]

        lines = [f"  {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
        rows = ",\n".join("    " + json.dumps(row(at)) for at in sorted(self.rows))
        return "\n".join(["{", *lines, '  "samples": [', rows, "  ]", "}", ""])

    @classmethod
    def from_text(cls, text: str, source: str) -> "Samples":
        try:
            title, brace, body = text.partition("{")
            data = json.loads("\n" * title.count("\n") + brace + body, object_pairs_hook=_entries)
            if str(data["format"]).strip().lower() != FORMAT:
                raise InputError(f"Its format is {data['format']!r}, not {FORMAT!r}.")
            if require_number("format's version", data["version"]) > VERSION:
                raise InputError("A newer Graded Lattice wrote it. Update the workbench.")
            kind = cell_type_of(data["cell_type"], data.get("struts"))
            samples = cls(
                kind.name,
                Material(**data["material"]),
                require_number("yield offset", data["yield_offset"], above=0),
                require_number("elements per radius", data["elements_per_radius"], above=0),
                dict(data["made_with"]),
                struts=kind.own_struts,
            )
            if str(data["units"]).replace(" ", "").lower() != UNITS.replace(" ", "").lower():
                raise InputError(f"Its units are {data['units']!r}, not {UNITS!r}.")
            columns = [str(name).strip().lower() for name in data["columns"]]
            for number, row in enumerate(data["samples"], 1):
                if len(row) != len(columns):
                    hint = " Numbers need decimal points, not commas." * (len(row) > len(columns))
                    raise InputError(
                        f"Sample {number} has {len(row)} values, not {len(columns)}.{hint}"
                    )
                samples._add(dict(zip(columns, row, strict=True)))
        except json.JSONDecodeError as error:
            raise InputError(f"The library {source} is not JSON. {_json_fault(error)}") from error
        except KeyError as error:
            raise InputError(f"The library {source} has no entry {error}.") from error
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(f"Cannot read the library {source}. {error}") from error
        return samples

    def _add(self, row: dict[str, object]) -> None:
        radius = require_number("relative radius", row["relative_radius"], above=0, below=0.5)
        n = require_number("fillet parameter n", row["n"], at_least=0, at_most=MAX_N)
        where = f"at R/L = {radius:g}, n = {n:g}"
        if (radius, n) in self.rows:
            raise InputError(f"It has two samples {where}.")
        sample = Properties(*(require_number(f"{c} {where}", row[c]) for c in COLUMNS[2:]))
        self.rows[radius, n] = sample
        if row.keys() & TREND_COLUMNS:
            self.trends[radius, n] = [require_number(f"{c} {where}", row[c]) for c in TREND_COLUMNS]

    def save(self, path: PathLike) -> None:
        with replacing(path) as partial:
            partial.write_text(self.to_text(), encoding="utf-8")

    @classmethod
    def load(cls, path: PathLike) -> "Samples":
        return cls.from_text(read_text(path, _LARGEST_MB), str(path))


def _json_fault(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    where = f"At line {error.lineno}, column {error.colno}"
    if "{" not in error.doc:
        return "It has no { to begin it."
    if not after or error.msg.startswith("Unterminated"):
        return f"It breaks off at line {error.lineno}. Copy it again."
    if re.match(r",\s*[]}]", before[-1:] + after) or re.match(r",\s*[]}]", after):
        return f"{where}, a comma comes before a closing bracket."
    if re.search(r"\d,$", before[-2:]) and after[0].isdigit():
        return f"{where}, a number has a decimal comma. It needs a point."
    return f"{where}, before {after[:20]!r}: {error.msg.removesuffix(' at')}."


def _entries(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Names count in any letter case, and only once."""
    entries: dict[str, Any] = {}
    for name, value in pairs:
        if (key := name.strip().lower()) in entries:
            raise InputError(f"It has two entries named {name!r}.")
        entries[key] = value
    return entries
