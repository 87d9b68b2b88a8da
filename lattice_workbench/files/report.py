"""The report: one HTML file that needs no other, to hand to a colleague."""

import base64
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..geometry.printability import Printability
from ..results.comparison import Comparison, headings
from ..results.summary import OUT_OF_DATE
from ..spatial.mesh import TriangleMesh
from ..translation import amount, tr
from ..verdict.limits import BUCKLING, YIELD
from . import checklist, picture, plots
from .cell_chart import cell_chart
from .colouring import FIELDS, Fields, field_values

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430 }
body { max-width: 60em; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #ccd3dc; margin-top: 1.8em; break-after: avoid }
table { border-collapse: collapse } img { max-width: 100% }
th, td { text-align: left; padding: .25em 1.6em .25em 0; border-bottom: 1px solid #e6eaef }
.good, .bad, .warning { padding: .6em 1em; border-left: 5px solid }
.good { background: #e7f5ea; border-color: #2d8a43 }
.bad { background: #fde9ec; border-color: #c4233d }
.warning { background: #fff6e0; border-color: #d9930d }
.headline { font-size: 1.2em; font-weight: 600 }
"""
Table = Sequence[Sequence[object]]


class LoadSheet(NamedTuple):
    """A load case, as the report shows it."""

    name: str
    marks: Sequence[picture.Mark]
    others: Sequence[str]
    """The descriptions of its body loads."""


@dataclass(frozen=True)
class Report:
    """The content of a report. A result that is out of date has only its `fields`."""

    title: str
    fields: Fields
    byline: str = ""
    material: Table = ()
    settings: Table = ()
    part: TriangleMesh | None = None
    cases: Sequence[LoadSheet] = ()
    built: TriangleMesh | str = ""
    comparison: Comparison | str = ""
    printability: Printability | str = ""
    """The mesh, the comparison and the printability, or for each the reason why it is missing."""


def write_report(report: Report, path: Path) -> None:
    head = f'<meta charset="utf-8">{_tag("title", report.title)}<style>{_STYLE}</style>'
    sections: dict[str, Callable[[Report], Iterator[str]]] = {
        tr("Supports and loads"): _loads,
        tr("The part as built"): _built,
        tr("Comparison"): _comparison,
        tr("What was checked"): _checked,
        tr("What was not checked"): _unchecked,
        tr("Printing"): _printing,
        tr("Inputs"): _inputs,
        tr("Details"): _details,
        tr("The optimizer's estimates"): _estimates,
    }
    lines = [_tag("h1", report.title), *_verdict(report)]
    for heading, section in sections.items():
        if content := list(section(report)):
            lines += [_tag("h2", heading), *content]
    credit = tr(
        "Made by Graded Lattice, after Wang, Zhu, Sun and Li, “Optimization of graded filleted "
        "lattice structures subject to yield and buckling constraints”."
    )
    body = "\n".join([*lines, _tag("p", credit)])
    page = f"<!DOCTYPE html>\n<html><head>{head}</head>\n<body>\n{body}\n</body></html>\n"
    path.write_text(page, encoding="utf-8", errors="replace")


def _verdict(report: Report) -> Iterator[str]:
    result = report.fields.result
    yield _tag("p", report.byline)
    if report.fields.goal is None:
        yield _tag("p", tr(OUT_OF_DATE), "headline bad")
    else:
        style = "good" if result.is_cleared else "bad" if result.fails else "warning"
        yield _tag("p", result.headline, f"headline {style}")
    if result.fails and result.is_up_to_date:
        yield _tag("p", result.reason, "bad")
    yield from (_tag("p", warning, "warning") for warning in result.all_warnings)


def _loads(report: Report) -> Iterator[str]:
    for name, marks, others in report.cases:
        yield _tag("h3", name)
        if report.part:
            picture.plot_conditions(figure := plots.new_figure(9, 4, 110), report.part, marks)
            yield _image(figure, tr("Supports in blue, and loads in red"))
        yield _list("ol", (mark.label for mark in marks)) + _list("ul", others)


def _built(report: Report) -> Iterator[str]:
    fields, mesh = report.fields, report.built
    if isinstance(mesh, str):
        yield from [_tag("p", mesh, "warning")] * bool(mesh)
        return
    picture.plot_built(figure := plots.new_figure(9, 5.5), mesh, fields, "stress", 1000)
    yield _image(figure, tr("The part as it will be printed"))
    if fields.built:
        said = [tr("The colours are its own stresses, the greatest of all load cases.")]
        if peak := fields.hidden_peak:
            said.append(tr("They blur sharp corners, which may reach {peak:.3g MPa}.", peak=peak))
        yield _tag("p", " ".join(said))
    elif not fields.is_as_built("stress"):
        yield _tag("p", tr("The colours are estimated for each cell, and 1 is yield."))


def _comparison(report: Report) -> Iterator[str]:
    if isinstance(found := report.comparison, Comparison):
        yield _table(found.rows(), headings())
        yield from (_tag("p", warning, "warning") for warning in found.warnings)
    elif found:
        yield _tag("p", found, "warning")


def _checked(report: Report) -> Iterator[str]:
    result, goal = report.fields.result, report.fields.goal
    if goal and len(result.compliances):
        rows = (item.row() for item in checklist.checked(result, goal))
        yield _table(rows, ["", tr("Reached"), tr("Asked"), "", tr("Found")])
        if result.as_built:
            said = result.as_built.verdict, *result.as_built.remarks()
            yield from (_tag("p", remark) for remark in said)


def _unchecked(report: Report) -> Iterator[str]:
    has_process = bool(report.printability) or report.fields.goal is None
    yield _list("ul", checklist.unchecked(report.fields.result, has_process))


def _printing(report: Report) -> Iterator[str]:
    yield from (_tag("p", line) for line in str(report.printability).splitlines())
    if isinstance(report.printability, Printability):
        picture.plot_printability(figure := plots.new_figure(8, 6), report.printability)
        yield _image(figure, tr("The part from below, with what needs support"))


def _inputs(report: Report) -> Iterator[str]:
    for heading, rows in ((tr("Material"), report.material), (tr("Settings"), report.settings)):
        yield from [_tag("h3", heading) + _table(rows)] * bool(rows)


def _details(report: Report) -> Iterator[str]:
    result, goal = report.fields.result, report.fields.goal
    yield _tag("p", result.figures_heading)
    yield _table([name[0].upper() + name[1:], text] for name, text in result.figures().items())
    yield _list("ul", result.explanations())
    if tried := result.candidate_rows():
        yield _tag("h3", tr("Cell types")) + _table(tried[1:], tried[0])
        yield _image(
            cell_chart(), tr("The stiffness of each cell type, over the greatest possible")
        )

    yield _tag("h3", tr("Fields"))
    yield _tag("p", tr("Each square shows the greatest value of the cells behind it."))
    limits = {"hill": YIELD.allowed(goal), "buckling": BUCKLING.allowed(goal)} if goal else {}
    if report.fields.built:
        built = {"hill": report.fields.yielding, "buckling": report.fields.buckling}
        result = replace(result, response=replace(result.response, **built))
    names = [name for name in list(FIELDS)[1:] if not np.isnan(field_values(result, name)).any()]
    short, long = np.sort(np.ptp(report.fields.cells, axis=0) + 1)[1:]
    figure = plots.new_figure(10, (len(names) + 1) // 2 * (1 + 3.2 * min(short / long, 0.7)))
    for place, name in enumerate(names, 1):
        axes = figure.add_subplot((len(names) + 1) // 2, 2, place)
        plots.plot_field(axes, result, name, limits.get(name))
    yield _image(figure, tr("Fields of the cells"))
    if goal and len(result.compliances):
        figure = plots.new_figure(7, 2.8)
        plots.plot_hill_histogram(figure.add_subplot(), result, limits["hill"])
        yield _image(figure, tr("Histogram of Hill stress"))
    if result.iterations:
        plots.plot_convergence(figure := plots.new_figure(7, 4), result.history)
        yield _tag("h3", tr("Convergence")) + _image(figure, tr("Compliance and limits by step"))


def _estimates(report: Report) -> Iterator[str]:
    if (check := report.fields.result.as_built) and (rows := check.comparisons()):
        yield _tag("p", tr("They are of a homogenized material, and no part of the verdict."))
        yield _table(rows, ["", tr("As built"), tr("Estimated")])


def _tag(name: str, content: object, style: str = "") -> str:
    text = amount(content, ".5g") if isinstance(content, float) else str(content)
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"


def _list(kind: str, items: Iterable[str]) -> str:
    return f"<{kind}>{''.join(_tag('li', item) for item in items)}</{kind}>"


def _table(rows: Iterable[Sequence[object]], titles: Sequence[str] = ()) -> str:
    lines = ["".join(_tag("th", title) for title in titles)] * bool(titles)
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _image(figure: plots.Figure, description: str) -> str:
    data = base64.b64encode(plots.png(figure)).decode()
    return f'<p><img alt="{escape(description)}" src="data:image/png;base64,{data}"></p>'
