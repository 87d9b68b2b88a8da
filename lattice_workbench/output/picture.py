"""A picture of the lattice, coloured by its density."""

from pathlib import Path

from scipy.spatial import cKDTree

from ..optimization.result import Result
from ..spatial.mesh import TriangleMesh
from .plots import new_figure
from .render import render


def write_picture(mesh: TriangleMesh, result: Result, path: Path) -> None:
    figure, tree = new_figure(10, 5.5, 150), cKDTree(result.centres)
    axes = figure.add_subplot()
    scale = axes.imshow([[0.0]], cmap="turbo", vmin=-0.05, vmax=1.0)
    image = render(
        mesh, lambda points: scale.to_rgba(result.relative_density[tree.query(points)[1]])[:, :3]
    )
    axes.clear()
    axes.imshow(image)
    axes.set_axis_off()
    if result.fails:
        axes.set_title("NOT FEASIBLE", color="firebrick")
    figure.colorbar(scale, ax=axes, label="Relative density", shrink=0.6).ax.set_ylim(0, 1)
    figure.savefig(path, format="png", bbox_inches="tight")
