"""The analysis of the built part by CalculiX: statics, buckling and vibration on tetrahedra."""

from pathlib import Path

import numpy as np

from ...arrays import Floats, groups, unit
from ...fe.mesh import Mesh
from ...fe.static import Statics
from ...problem.problem import MODES, Problem
from ...problem.stress import von_mises
from ...progress import Progress
from ...spatial.clipping import vector_areas
from ...spatial.frame import Frame
from ...translation import tr
from ...verdict.allowances import Allowances
from ..check import BuiltResponse, Finding
from ..readings import Buckle, Readings, Sample, joined, read
from ..strength import Strength
from ..voxels.voxel_model import VoxelModel
from .loading import Loader
from .window import Submodel, Window

_DEPTH = 1e-3  # in cells: surface nodes are moved in by this, into the cell of their material
_SPECK = 1e-4
"""The least volume that a buckling mode must move, in cells: a tenth of the thinnest strut's."""


def solve_solid(
    problem: Problem,
    mesh: Mesh,
    submodel: Submodel | None,
    allowed: Allowances,
    buckling: bool,
    folder: Path,
    progress: Progress,
) -> BuiltResponse:
    """The response of a `mesh` of tetrahedra, which is in mm along the grid's axes."""
    loader, window = Loader(mesh, problem, submodel), submodel and submodel.window
    frame, count, findings = problem.space.frame, len(problem.cases), []
    status = 0.0, ""

    def tick() -> None:
        progress(*status)

    nodes, deck = frame.turned(mesh.nodes), folder / "solid.inp"
    statics = Statics(nodes, mesh.elements, problem.material, deck, tick)
    volumes = mesh.nodal_volumes().clip(0) / frame.cell_size**3
    for number, case in enumerate(problem.cases):
        message = tr("Solving {nodes:,} nodes for {case!r}", nodes=len(nodes), case=case.name)
        status = number / count, message
        loading = loader.loading(number)
        u, free = statics.solve(loading)[0], loader.free_motions(number)
        compliance = np.nan
        if not window:
            by_loads = statics.solve(loading.at_rest())[0] if case.moves_a_support else u
            compliance = float((loading.forces * by_loads).sum()) / 2
        if free.shape[1]:
            momenta = free.T * np.repeat(volumes, 3)  # to remove the mean rigid-body motion
            u = u - (free @ np.linalg.solve(momenta @ free, momenta @ u.ravel())).reshape(-1, 3)
        status = (number + 0.4) / count, tr("Solving for buckling")
        buckles = None
        if buckling:
            lowest = statics.buckling_modes(loading, volumes, _SPECK)[:1]
            buckles = [_buckle(mesh, *mode, problem) for mode in lowest]
        readings = readings_of(mesh, frame.turned_back(u), problem, window)
        strength = Strength(readings, problem.yield_offset).lowered(allowed)
        found = Finding(strength, compliance, buckles)
        needs_modes = problem.goal.min_frequency or case.masses
        if needs_modes and not window and number in problem.vibrating_cases:
            status = (number + 0.8) / count, tr("Solving for the natural frequencies")
            axes, rigid = frame.turned_back(np.eye(3)), free.shape[1]
            masses = [
                (mass.mass, np.array([loader.forces([mass.pushed(axis)]) for axis in axes]))
                for mass in case.masses
            ]
            hertz = statics.frequencies(loader.loading(number, False), masses, MODES + rigid)
            found = found._replace(frequencies=tuple(hertz[rigid:].tolist()))
        findings.append(found)
    warnings = [*loader.contact.warnings, *_neck_warnings(loader.voxels, frame)]
    cells = submodel.cells_of_part if submodel else 0
    return BuiltResponse(findings, "calculix", len(nodes), allowed, warnings, submodel_of=cells)


def _buckle(mesh: Mesh, factor: float, shape: Floats, problem: Problem) -> Buckle:
    """A mode, located by each cell's distortion energy: what moves furthest may only be carried."""
    frame = problem.space.frame
    places, volumes, _, stresses = mesh.sampled(frame.turned_back(shape), problem.material)
    places = places / frame.cell_size
    cells = list(groups(np.floor(places).astype(np.int64)))
    energies = volumes * von_mises(stresses) ** 2
    centres = np.array([places[cell].mean(axis=0) for cell in cells])
    return Buckle(factor, centres, np.array([energies[cell].sum() for cell in cells]))


def _neck_warnings(voxels: VoxelModel, frame: Frame) -> list[str]:
    places = [voxels.cells[k].cell + 0.5 for k, _, section in voxels.sections if section.is_neck]
    return [
        tr(
            "The surface cuts the lattice to thin necks, as in the cell at {place}. Only the grid "
            "follows how they yield, which may be far sooner. Verify on the grid too.",
            place=frame.name_place(place),
        )
        for place in places[:1]
    ]


def readings_of(
    mesh: Mesh, displacements: Floats, problem: Problem, window: Window | None = None
) -> Readings:
    """The readings of a solved mesh, without a window's outermost cells, which are only driven."""
    size, solid = problem.space.cell_size, problem.space.solid
    places, volumes, moves, stresses = mesh.sampled(displacements, problem.material)
    places, volumes, moves = places / size, volumes / size**3, moves / size
    lattice = volumes * ~solid.contains(places) if solid else volumes
    faces = mesh.nodes[mesh.surface()] / size
    inward = unit(faces.mean(axis=1, keepdims=True) - faces + 1e-12)
    inward -= unit(vector_areas(faces[:, :3]))[:, None]
    points = np.vstack([places, (faces + _DEPTH * inward).reshape(-1, 3)])
    cells, found = np.floor(points).astype(np.int64), []
    for group in groups(cells):
        cell, is_inner = cells[group[0]], group < len(places)
        own, surface = group[is_inner], group[~is_inner]
        if len(own) and (not window or window.holds(cell + 0.5, -1)):
            scaled = stresses[own] / problem.material.yield_strength
            inside = places[own] - cell, volumes[own], moves[own], scaled, lattice[own]
            found.append(read(Sample(cell, *inside, points[surface] - cell), problem.layers))
    return joined(found)
