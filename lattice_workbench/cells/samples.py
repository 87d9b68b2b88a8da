"""Library files: homogenized samples of one cell type, and how they were made."""

import json
import re
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import Any

from ..errors import InputError, require_number
from ..migrations import VERSIONS, require_readable
from ..paths import PathLike, read_text, replacing
from ..problem.material import Material
from ..translation import tr
from .cell_types import MAX_N, CellType, cell_type_of
from .graph import Strut
from .properties import Properties
from .trends import TREND_COLUMNS

FORMAT = "graded-lattice-library"
UNITS = "MPa, kg/m^3"
COLUMNS = ["relative_radius", "n", *(column.name for column in fields(Properties))]
_LARGEST_MB = 10


@dataclass
class Samples:
    """The contents of a library file: homogenized cells of one type, and how they were made.

    `sweep` returns them, and a `Library` has them.

        print(sorted(lw.library("PC").samples.rows))
    """

    cell_type: str
    """The name of the cell type."""
    material: Material
    """The parent material that they were homogenized in."""
    yield_offset: float
    """The permanent strain that was taken as yield."""
    elements_per_radius: float
    """The fineness of their meshes, in elements per strut radius."""
    made_with: dict[str, str] = field(default_factory=dict)
    """The method and the versions of the programs, for people to read."""
    rows: dict[tuple[float, float], Properties] = field(default_factory=dict)
    """The properties of each sample, by its relative radius and n."""
    trends: dict[tuple[float, float], list[float]] = field(default_factory=dict)
    """How each row changes with the material, and its yield surface. A library may lack them."""
    struts: tuple[Strut, ...] | None = None
    """One strut of each family, if the cell type is your own."""

    @property
    def kind(self) -> CellType:
        """The cell type itself."""
        return cell_type_of(self.cell_type, self.struts)

    @property
    def has_trends(self) -> bool:
        """Whether every sample has its `trends`."""
        return self.trends.keys() == self.rows.keys()

    def to_text(self) -> str:
        """The text of a library file.

        It is JSON with one sample to a line.

            text = lw.library("PC").samples.to_text()
        """
        has_trends = self.has_trends
        head = {
            "format": FORMAT,
            "version": VERSIONS["library"],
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
        """The samples in the `text` of a library file.

        Errors call it by the name of its `source`.

            samples = lw.library("PC").samples
            copy = samples.from_text(samples.to_text(), "a copy")
        """
        try:
            title, brace, body = text.partition("{")
            data = json.loads("\n" * title.count("\n") + brace + body, object_pairs_hook=_entries)
            if str(data["format"]).strip().lower() != FORMAT:
                raise InputError.saying(
                    "Its format is {found!r}, not {wanted!r}.", found=data["format"], wanted=FORMAT
                )
            version = require_number(tr("format's version"), data["version"])
            require_readable("library", version, tr("this file"))
            kind = cell_type_of(data["cell_type"], data.get("struts"))
            samples = cls(
                kind.name,
                Material(**data["material"]),
                require_number(tr("yield offset"), data["yield_offset"], above=0),
                require_number(tr("elements per radius"), data["elements_per_radius"], above=0),
                dict(data["made_with"]),
                struts=kind.own_struts,
            )
            if str(data["units"]).replace(" ", "").lower() != UNITS.replace(" ", "").lower():
                raise InputError.saying(
                    "Its units are {found!r}, not {wanted!r}.", found=data["units"], wanted=UNITS
                )
            columns = [str(name).strip().lower() for name in data["columns"]]
            for number, row in enumerate(data["samples"], 1):
                if len(row) != len(columns):
                    said = [
                        tr(
                            "Sample {number} has {count} values, not {wanted}.",
                            number=number,
                            count=len(row),
                            wanted=len(columns),
                        )
                    ]
                    if len(row) > len(columns):
                        said.append(tr("Numbers need decimal points, not commas."))
                    raise InputError(" ".join(said))
                samples._add(dict(zip(columns, row, strict=True)))
        except json.JSONDecodeError as error:
            raise InputError.saying(
                "The library {source} is not JSON. {fault}", source=source, fault=_json_fault(error)
            ) from error
        except KeyError as error:
            raise InputError.saying(
                "The library {source} has no entry {error}.", source=source, error=error
            ) from error
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError.saying(
                "Cannot read the library {source}. {error}", source=source, error=error
            ) from error
        return samples

    def _add(self, row: dict[str, object]) -> None:
        radius = require_number(tr("relative radius"), row["relative_radius"], above=0, below=0.5)
        n = require_number(tr("fillet parameter n"), row["n"], at_least=0, at_most=MAX_N)
        if (radius, n) in self.rows:
            raise InputError.saying(
                "It has two samples at R/L = {radius:g}, n = {n:g}.", radius=radius, n=n
            )

        def number(column: str) -> float:
            name = tr("{column} at R/L = {radius:g}, n = {n:g}", column=column, radius=radius, n=n)
            return require_number(name, row[column])

        self.rows[radius, n] = Properties(*map(number, COLUMNS[2:]))
        if row.keys() & TREND_COLUMNS:
            self.trends[radius, n] = list(map(number, TREND_COLUMNS))

    def save(self, path: PathLike) -> None:
        """Write them as a library file.

        Any file at that `path` is replaced.

            lw.library("PC").samples.save("pc.json")
        """
        with replacing(path) as partial:
            partial.write_text(self.to_text(), encoding="utf-8")

    @classmethod
    def load(cls, path: PathLike) -> "Samples":
        """The samples in the library file at `path`.

        They need not be a whole library yet, as those of a sweep that was stopped are not.

            print(len(lw.library("PC").samples.load("pc.json").rows))
        """
        return cls.from_text(read_text(path, _LARGEST_MB), str(path))


def _json_fault(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    line, column = error.lineno, error.colno
    if "{" not in error.doc:
        return tr("It has no {brace} to begin it.", brace="{")
    if not after or error.msg.startswith("Unterminated"):
        return tr("It breaks off at line {line}. Copy it again.", line=line)
    if re.match(r",\s*[]}]", before[-1:] + after) or re.match(r",\s*[]}]", after):
        return tr(
            "At line {line}, column {column}, a comma comes before a closing bracket.",
            line=line,
            column=column,
        )
    if re.search(r"\d,$", before[-2:]) and after[0].isdigit():
        return tr(
            "At line {line}, column {column}, a number has a decimal comma. It needs a point.",
            line=line,
            column=column,
        )
    return tr(
        "At line {line}, column {column}, before {text!r}: {error}.",
        line=line,
        column=column,
        text=after[:20],
        error=error.msg.removesuffix(" at"),
    )


def _entries(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object with its keys in lower case. Duplicate keys are refused."""
    entries: dict[str, Any] = {}
    for name, value in pairs:
        if (key := name.strip().lower()) in entries:
            raise InputError.saying("It has two entries named {name!r}.", name=name)
        entries[key] = value
    return entries
