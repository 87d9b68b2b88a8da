"""Pictures of a part: as it is built, as it is loaded, and with what will not print."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, unit
from ..geometry.printability import Printability
from ..problem.loads import Region
from ..spatial.clipping import vector_areas
from ..spatial.distance import Distance
from ..spatial.mesh import TriangleMesh
from ..translation import tr
from .colouring import Fields
from .plots import OVER_LIMIT, Axes, Figure, colour_bar, new_figure, shades
from .render import FROM_ABOVE, Rendering

_GREY, _RED, _ORANGE, _BLUE = (0.8, 0.82, 0.85), (0.9, 0.1, 0.3), (1.0, 0.6, 0.1), (0.1, 0.4, 0.9)
_FROM_BELOW, _FROM_BEHIND = (0.45, -1.0, -0.6), (-0.6, 1.0, -0.5)
_MARK, _ARROW, _LIFT = 0.015, 0.25, 0.002
"""Shares of the part's length: a mark's size, an arrow's length, and a coloured face's offset."""
_OCTAHEDRON = TriangleMesh(
    np.vstack([np.eye(3), -np.eye(3)]),
    np.array(
        [[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]]
    ),
)


class Mark(NamedTuple):
    """A support or a load, in mm along the document's axes."""

    label: str
    regions: Sequence[Region]
    is_support: bool
    direction: Floats
    """The direction of a force; zero if it has no single one."""


def write_picture(mesh: TriangleMesh, fields: Fields, path: Path) -> None:
    """Write a PNG of the part, coloured by stress if that is known and otherwise by density."""
    figure = new_figure(10, 5.5, 150)
    plot_built(figure, mesh, fields, "stress" if fields.built else "relative_density", 1400)
    figure.savefig(path, format="png", bbox_inches="tight")


def plot_built(figure: Figure, mesh: TriangleMesh, fields: Fields, name: str, width: int) -> None:
    """Draw the `mesh`, which is in mm along the document's axes, coloured by the field `name`."""
    seen, axes = Rendering(mesh, width), figure.add_subplot()
    colouring = fields.colouring(name, fields.frame.in_cells(seen.points))
    axes.imshow(seen.image(shades(colouring.shares, colouring.over)))
    axes.set_axis_off()
    if fields.result.fails:
        axes.set_title(tr("NOT FEASIBLE"), color="firebrick")
    if colouring.over.any():
        key = axes.scatter([], [], color=OVER_LIMIT, marker="s", label=tr("Over a limit"))
        figure.legend(handles=[key], loc="lower right", frameon=False)
    colour_bar(axes, colouring.title, colouring.low, colouring.high)


def plot_conditions(figure: Figure, part: TriangleMesh, marks: Sequence[Mark]) -> None:
    """Draw the part from two opposite sides, with its supports in blue and its loads in red."""
    length = np.ptp(part.points, axis=0).max()
    painted = [
        (region + _LIFT * length * unit(vector_areas(region) + 1e-30)[:, None], _colour(mark))
        for mark in marks
        for region in mark.regions
        if region.shape[1] == 3
    ]
    corners = np.vstack([part.corners, *(region for region, _ in painted)])
    counts = [len(part.triangles), *(len(region) for region, _ in painted)]
    colours = np.repeat([_GREY, *(colour for _, colour in painted)], counts, axis=0)
    shown = TriangleMesh(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))
    sides = {tr("From the front, above"): FROM_ABOVE, tr("From behind, below"): _FROM_BEHIND}
    for axes, (title, toward) in zip(figure.subplots(1, 2), sides.items(), strict=True):
        seen = Rendering(shown, 600, toward)
        axes.imshow(seen.image(colours[seen.triangles]))
        for number, mark in enumerate(marks, 1):
            _annotate(axes, seen, mark, number, _ARROW * length)
        _show_axes(axes, seen, part.points.min(axis=0) - _ARROW / 3 * length, _ARROW / 2 * length)
        axes.set_title(title, fontsize="medium")
        axes.set_axis_off()


def _colour(mark: Mark) -> tuple[float, float, float]:
    return _BLUE if mark.is_support else _RED


def _annotate(axes: Axes, seen: Rendering, mark: Mark, number: int, reach: float) -> None:
    """Draw a mark's number and arrow at its largest region, even if that is hidden."""
    colour = _colour(mark)
    for region in mark.regions:
        if region.shape[1] < 3:
            x, y = seen.projected(region.reshape(-1, 3)).reshape(len(region), -1, 2).T
            axes.plot(x, y, "o" if region.shape[1] == 1 else "-", color=colour, linewidth=3)
    corners = max(mark.regions, key=lambda each: np.ptp(each, axis=(0, 1)).sum()).reshape(-1, 3)
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    back = reach * unit(mark.direction) if mark.direction.any() else 0
    tip, tail = seen.projected(np.array([middle, middle - back]))
    axes.plot(*tail, alpha=0)  # so that the axes' limits include the tail
    axes.annotate(
        str(number),
        tip,
        tail,
        color="white",
        weight="bold",
        ha="center",
        va="center",
        bbox={"boxstyle": "circle", "facecolor": colour, "edgecolor": "white"},
        arrowprops={"color": colour, "width": 3, "headwidth": 11} if np.any(back) else None,
    )


def _show_axes(axes: Axes, seen: Rendering, origin: Floats, reach: float) -> None:
    start, *ends = seen.projected(origin + reach * np.vstack([np.zeros(3), np.eye(3)]))
    for name, end in zip("xyz", ends, strict=True):
        axes.plot(*np.transpose([start, end]), color="grey", linewidth=1)
        axes.text(*(end + 0.2 * (end - start)), name, color="grey", ha="center", va="center")


def plot_printability(figure: Figure, found: Printability) -> None:
    """Draw islands, overhangs and undrained pockets from below, with the build direction up."""
    across = unit(np.cross(np.eye(3)[1 + (abs(found.up[1]) > 0.9)], found.up))
    turn = np.array([across, np.cross(found.up, across), found.up])
    reach, mesh = _MARK * np.ptp(found.mesh.points, axis=0).max(), found.mesh
    pockets = np.reshape([each.place for each in found.undrained], (-1, 3))
    corners, faces = reach * _OCTAHEDRON.points, _OCTAHEDRON.triangles
    balls = [TriangleMesh(at + corners, faces) for at in found.islands]
    shown = TriangleMesh.joined([mesh, *balls])
    seen = Rendering(TriangleMesh(shown.points @ turn.T, shown.triangles), 1100, _FROM_BELOW)

    triangles, which = np.unique(seen.triangles, return_inverse=True)
    points = shown.points[shown.triangles[triangles]].mean(axis=1)
    colours = np.tile(_GREY, (len(points), 1))
    if len(found.overhangs):
        colours[Distance(found.overhangs).nearest(points).distances < reach / 10] = _ORANGE
    if balls:
        colours[cKDTree(found.islands).query(points)[0] < 0.6 * reach] = _RED

    axes = figure.add_subplot()
    axes.imshow(seen.image(colours[which]))
    axes.scatter(*seen.projected(pockets @ turn.T).T, s=160, color=_BLUE, marker="X")
    marks = {tr("Begins in the air"): _RED, tr("Overhang"): _ORANGE, tr("Cannot drain"): _BLUE}
    keys = [axes.scatter([], [], color=each, label=name) for name, each in marks.items()]
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=3,
        frameon=False,
        fontsize="small",
        columnspacing=0.6,
        handletextpad=0,
    )
    axes.set_axis_off()
