"""Pictures of the built part: coloured by its density, or by what will not print."""

from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, unit
from ..geometry.printability import Printability
from ..optimization.result import Result
from ..spatial.distance import Distance
from ..spatial.mesh import TriangleMesh
from .plots import Figure, field_values, new_figure
from .render import projected, render

_GREY, _RED, _ORANGE, _BLUE = (0.8, 0.82, 0.85), (0.9, 0.1, 0.3), (1.0, 0.6, 0.1), (0.1, 0.4, 0.9)
_FROM_BELOW, _MARK = (0.45, -1.0, -0.6), 0.015
_BALL = TriangleMesh(
    np.vstack([np.eye(3), -np.eye(3)]),
    np.array(
        [[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]]
    ),
)


def write_picture(mesh: TriangleMesh, result: Result, path: Path) -> None:
    figure, tree = new_figure(10, 5.5, 150), cKDTree(result.centres)
    axes, density = figure.add_subplot(), field_values(result, "relative_density")
    scale = axes.imshow([[0.0]], cmap="turbo", vmin=-0.05, vmax=1.0)
    image = render(mesh, lambda points: scale.to_rgba(density[tree.query(points)[1]])[:, :3])
    axes.clear()
    axes.imshow(image)
    axes.set_axis_off()
    if result.fails:
        axes.set_title("NOT FEASIBLE", color="firebrick")
    figure.colorbar(scale, ax=axes, label="Relative density", shrink=0.6).ax.set_ylim(0, 1)
    figure.savefig(path, format="png", bbox_inches="tight")


def plot_printability(figure: Figure, found: Printability) -> None:
    """From below and to one side, with the build direction up."""
    across = unit(np.cross(np.eye(3)[1 + (abs(found.up[1]) > 0.9)], found.up))
    turn = np.array([across, np.cross(found.up, across), found.up])
    reach, mesh = _MARK * np.ptp(found.mesh.points, axis=0).max(), found.mesh
    pockets = np.reshape([each.place for each in found.undrained], (-1, 3))
    balls = [TriangleMesh(at + reach * _BALL.points, _BALL.triangles) for at in found.islands]
    shown = TriangleMesh.joined([mesh, *balls])

    def colour(points: Floats) -> Floats:
        colours, points = np.tile(_GREY, (len(points), 1)), points @ turn
        if len(found.overhangs):
            colours[Distance(found.overhangs).nearest(points).distances < reach / 10] = _ORANGE
        if balls:
            colours[cKDTree(found.islands).query(points)[0] < 0.6 * reach] = _RED
        return colours

    upright = TriangleMesh(shown.points @ turn.T, shown.triangles)
    axes = figure.add_subplot()
    axes.imshow(render(upright, colour, 1100, _FROM_BELOW))
    axes.scatter(
        *projected(upright, pockets @ turn.T, 1100, _FROM_BELOW).T, s=160, color=_BLUE, marker="X"
    )
    marks = {"Begins in the air": _RED, "Overhang": _ORANGE, "Cannot drain": _BLUE}
    keys = [axes.scatter([], [], color=each, label=name) for name, each in marks.items()]
    figure.legend(
        handles=keys,
        loc="lower center",
        ncol=3,
        frameon=False,
        fontsize="small",
        columnspacing=0.6,
        handletextpad=0,
    )
    axes.set_axis_off()
