"""The report: one HTML file that needs no other."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

import numpy as np

from ..geometry.printability import Printability
from ..optimization.comparison import HEADINGS, Comparison
from ..optimization.problem import Goal
from ..optimization.result import Result
from ..spatial.frame import Frame
from . import plots
from .cell_chart import cell_chart
from .picture import plot_printability

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430 }
body { max-width: 60em; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #ccd3dc; margin-top: 1.8em }
table { border-collapse: collapse } img { max-width: 100% }
th, td { text-align: left; padding: .25em 1.6em .25em 0; border-bottom: 1px solid #e6eaef }
.good, .bad, .doubt { padding: .6em 1em; border-left: 5px solid }
.good { background: #e7f5ea; border-color: #2d8a43 }
.bad { background: #fde9ec; border-color: #c4233d }
.doubt { background: #fff6e0; border-color: #d9930d }
"""
_LIMITS = (
    "Until it is refined, the lattice is analysed as an even material. That misjudges walls which "
    "are only a few cells thick, and bare struts under a load or a support.",
    "A Hill stress of 1 is a set permanent strain of the lattice as a whole, by default 0.02 %. "
    "Small spots in the joints yield before that, so it is no fatigue limit.",
    "Under stress along several axes, the safe yield criterion is cautious by up to a third. The "
    "paper's, if it was chosen, may allow half as much again.",
    "In the even material, each strut buckles as a pin-ended column. Buckling of the skin between "
    "struts shows only in the built part.",
    "The analysis is linear, in a sound, isotropic material. Roughness, pores, residual "
    "stress and the direction of printing are left to the safety factors.",
)
_CREDIT = (
    "Made by Graded Lattice, after Wang, Zhu, Sun and Li, “Optimization of graded filleted lattice "
    "structures subject to yield and buckling constraints”."
)


@dataclass(frozen=True)
class Report:
    title: str
    inputs: Mapping[str, Sequence[Sequence[object]]]
    """Tables, by their headings."""
    goal: Goal | None
    """None if the result is out of date, since the study then no longer tells."""
    result: Result
    frame: Frame
    comparison: Comparison | str = ""
    printability: Printability | str = ""
    """Each may be why there is none."""


def write_report(report: Report, path: Path) -> None:
    head = f'<meta charset="utf-8">{_tag("title", report.title)}<style>{_STYLE}</style>'
    body = "\n".join(_sections(report))
    page = f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>\n{body}\n</body></html>\n'
    path.write_text(page, encoding="utf-8", errors="replace")


def _sections(report: Report) -> Iterator[str]:
    result, goal, check = report.result, report.goal, report.result.as_built
    yield _tag("h1", report.title)
    if goal is None:
        yield _tag("p", "Out of date: the part, a load or a setting has changed since.", "bad")
    elif result.feasible:
        yield _tag("p", result.verdict, "good" if result.is_cleared else "doubt")
    if not result.feasible:
        yield _tag("p", f"Not feasible. {result.reason}", "bad")
    for warning in dict.fromkeys((*result.warnings, *(check.warnings if check else ()))):
        yield _tag("p", warning, "doubt")
    yield _table([name[0].upper() + name[1:], text] for name, text in result.figures().items())
    if tried := result.candidate_rows():
        yield _tag("h2", "Cell types") + _table(tried[1:], tried[0])
        yield _image(cell_chart(), "The stiffness of each cell type, over the greatest possible")
    yield from _appraisal(report.comparison, report.printability)
    for heading, rows in report.inputs.items():
        yield _tag("h2", heading) + _table(rows)

    limits = goal.cell_limits if goal else {}
    if goal and len(result.compliances):
        yield _tag("h2", "Margins") + _table(
            _margins(result, goal), ["", "Reached", "Limit", "Margin"]
        )
        figure = plots.new_figure(7, 2.8)
        plots.plot_hill_histogram(figure.add_subplot(), result, limits["hill"])
        yield _image(figure, "Histogram of Hill stress")

    yield _tag("h2", "Fields") + _tag(
        "p", "Each square shows the greatest value of the cells behind it."
    )
    names = [name for name in plots.FIELDS if not np.isnan(plots.field_values(result, name)).any()]
    short, long = np.sort(np.ptp(report.frame.in_cells(result.centres), axis=0) + 1)[1:]
    figure = plots.new_figure(10, (len(names) + 1) // 2 * (1 + 3.2 * min(short / long, 0.7)))
    for place, name in enumerate(names, 1):
        axes = figure.add_subplot((len(names) + 1) // 2, 2, place)
        plots.plot_field(axes, result, report.frame, name, limits.get(name))
    yield _image(figure, "Fields of the cells")
    if result.iterations:
        figure = plots.new_figure(7, 4)
        plots.plot_convergence(figure, result.history)
        yield _tag("h2", "Convergence") + _image(figure, "Compliance and limits by step")

    yield _tag("h2", "Verification")
    if check:
        yield _tag("p", check.verdict) + _table(
            check.comparisons(), ["", "As built", "As an even material"]
        )
        yield from (_tag("p", remark) for remark in check.remarks())
    else:
        yield _tag("p", "This design has not been verified on its solid.", "doubt")
    yield _tag("h2", "Limits of the method") + f"<ul>{''.join(_tag('li', t) for t in _LIMITS)}</ul>"
    yield _tag("p", _CREDIT)


def _appraisal(comparison: Comparison | str, printing: Printability | str) -> Iterator[str]:
    if comparison:
        yield _tag("h2", "What was gained")
        yield (
            _tag("p", comparison, "doubt")
            if isinstance(comparison, str)
            else _table(comparison.rows(), HEADINGS)
        )
    if isinstance(comparison, Comparison):
        yield from (_tag("p", warning, "doubt") for warning in comparison.warnings)
    if printing:
        yield _tag("h2", "Printing")
        yield from (_tag("p", line) for line in str(printing).splitlines())
    if isinstance(printing, Printability):
        plot_printability(figure := plots.new_figure(8, 6), printing)
        yield _image(figure, "The part from below, with what needs support")


def _margins(result: Result, goal: Goal) -> Iterator[list[object]]:
    for name, reached, limit in (
        ("Hill stress", result.max_hill, goal.cell_limits["hill"]),
        ("Buckling factor", result.max_buckling, goal.cell_limits["buckling"]),
        ("Displacement, mm", result.max_displacement, goal.max_displacement),
    ):
        if limit and reached:
            yield [name, reached, limit, f"{limit / reached - 1:+.1%}"]
    if limit := goal.min_frequency:
        reached = float(result.frequencies[0])
        yield ["Frequency, Hz", reached, limit, f"{reached / limit - 1:+.1%}"]


def _tag(name: str, content: object, style: str = "") -> str:
    text = f"{content:.6g}" if isinstance(content, float) else str(content)
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"


def _table(rows: Iterable[Sequence[object]], headings: Sequence[str] = ()) -> str:
    lines = ["".join(_tag("th", heading) for heading in headings)] * bool(headings)
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _image(figure: plots.Figure, description: str) -> str:
    data = base64.b64encode(plots.png(figure)).decode()
    return f'<p><img alt="{escape(description)}" src="data:image/png;base64,{data}"></p>'
