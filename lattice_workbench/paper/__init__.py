"""The studies of Wang, Zhu, Sun and Li's paper, for any cell."""

from .beams import beam_cases, hill_shares, plot_beam_cases
from .cell_size import SizePoint, cell_size_sensitivity
from .contours import plot_stress_contours
from .mesh_size import MeshPoint, mesh_sensitivity
from .surfaces import fillet_effect, plot_response_surfaces

__all__ = [
    "MeshPoint",
    "SizePoint",
    "beam_cases",
    "cell_size_sensitivity",
    "fillet_effect",
    "hill_shares",
    "mesh_sensitivity",
    "plot_beam_cases",
    "plot_response_surfaces",
    "plot_stress_contours",
]
