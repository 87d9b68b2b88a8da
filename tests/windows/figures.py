"""The figures of the chain on mesh parts, in any Python and with no FreeCAD.

Usage: figures.py FILE [CASE...]. It writes them to that file as JSON, by case.
"""

import json
import subprocess
import sys
import tempfile
import time
import traceback
from functools import partial
from pathlib import Path

import numpy as np
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from lattice_workbench.cells.cell_types import AUTO, CELL_TYPES
from lattice_workbench.errors import NotReplaced
from lattice_workbench.files.meshes.stl import read_stl
from lattice_workbench.files.meshes.three_mf import read_3mf
from lattice_workbench.files.stl import write_stl
from lattice_workbench.files.three_mf import write_3mf
from lattice_workbench.geometry.mending import mended
from lattice_workbench.geometry.sampled_cavity import SampledCavity
from lattice_workbench.geometry.walls import Walls
from lattice_workbench.paths import replacing, require_writable
from lattice_workbench.problem.material import AL_2024_T3
from lattice_workbench.progress import silent
from lattice_workbench.runtime.blas import blas_threads
from lattice_workbench.runtime.calls import long_call
from lattice_workbench.runtime.memory import free_gigabytes
from lattice_workbench.spatial.body import Body
from lattice_workbench.spatial.crossing import first_crossing
from lattice_workbench.spatial.mesh import TriangleMesh
from lattice_workbench.study.building import Products
from lattice_workbench.study.definition import Analysis, Condition, Definition
from lattice_workbench.study.mesh_workpiece import MeshWorkpiece
from lattice_workbench.study.preflight import reviewed
from lattice_workbench.study.printing import printability_of
from lattice_workbench.study.refining import refined
from lattice_workbench.study.settings import Settings
from lattice_workbench.study.setup import Setup
from lattice_workbench.study.sizing import graded, optimized
from lattice_workbench.study.verifying import verified_on_grid
from lattice_workbench.study.workpiece import Marker

OVERFLOWING = 46_341
"""The least number whose square has over 31 bits."""
PLACE = np.eye(4)
PLACE[:3] = np.column_stack([Rotation.from_rotvec([0.3, 0.5, -0.4]).as_matrix(), [30, -40, 7]])
ON_WINDOWS = sys.platform == "win32"
SAYING = "import sys; from lattice_workbench.progress import say"


def mesh_of(solid):
    """With numpy's default integers, as FreeCAD's meshes are read."""
    data = solid.to_mesh64()
    return TriangleMesh(np.array(data.vert_properties), np.array(data.tri_verts.tolist()))


def cantilever(solid, load=100.0, **settings):
    """It is held at its least x and loaded at its greatest, and lies askew in the document."""
    part = MeshWorkpiece("Träger", mesh_of(solid), PLACE)
    part.check()
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    slab = Manifold.cube(high - low + 2).translate(low - 1)

    def end(sense):
        moved = slab.translate([sense * (high[0] - low[0] + 0.9), 0, 0])
        return Marker("End", mesh_of(moved).placed(PLACE))

    held = Condition("Held", [], dict.fromkeys(range(3), 0.0), marker=end(-1))
    pushed = Condition("Pushed", [], force=-load * PLACE[:3, 2], marker=end(1))
    analysis = Analysis("Case", [AL_2024_T3], [held, pushed])
    return Definition(part, Settings.of(**settings), PLACE, [analysis]).judged_by("auto")


def predicted(result):
    return {
        "cell type": result.cell_type,
        "cells": len(result.centres),
        "feasible": bool(result.feasible),
        "volume": result.volume,
        "compliance": result.compliances.sum(),
        "displacement": result.max_displacement,
        "stress": result.hill.max(),
        "frequencies": result.frequencies.tolist(),
        "mean radius": result.joint_radius.mean(),
    }


def checked(check):
    names = "compliance", "max_displacement", "safety_factor", "buckling_load_factor"
    return {"passes": bool(check.passes)} | {name: getattr(check, name) for name in names}


def printed(made, folder):
    """Of the print file, as it is read back from each format."""
    mesh = made.printable(silent).mesh
    write_stl(mesh, stl := folder / "格子.stl")
    write_3mf(mesh, "格子", three_mf := folder / "格子.3mf")
    (read,) = read_3mf(three_mf).objects
    found = {}
    for name, each in {"STL": read_stl(stl), "3MF": TriangleMesh.joined(read.added)}.items():
        assert len(each.points) == len(mesh.points)
        assert not len(each.faulty_points())
        assert not len(each.border())
        found[name] = {"volume": each.volume, "shells": int(np.count_nonzero(each.shells()[1]))}
    assert abs(mesh.volume / made.result.volume - 1) < 0.02
    return found


def whole_chain(cell_type, folder):
    bar = Manifold.cube([15, 5, 5]).trim_by_plane([-0.1, 0, -1], -5.8)
    setup = Setup.of(cantilever(bar, cell_type=cell_type, volume_fraction=0.4))
    optimum = optimized(setup, silent)
    setup = setup.of_design(optimum.design)
    check = verified_on_grid(setup, optimum, True, silent)
    return {
        "optimized": predicted(optimum),
        "checked": checked(check),
        "printed": printed(Products(setup, optimum), folder),
    }


def refining(folder):
    setup = Setup.of(cantilever(Manifold.cube([10, 5, 5]), pad_thickness=0.5, volume_fraction=0.4))
    result = refined(setup, optimized(setup, silent), silent)
    return {
        "refined": predicted(result),
        "checked": checked(result.as_built),
        "printed": printed(Products(setup.of_design(result.design), result), folder),
    }


def large_meshes(folder):
    """A rod of many triangles, graded along its length."""
    definition = cantilever(Manifold.cylinder(30, 9, 9, 48).rotate([0, 90, 0]).refine(23))
    assert len(definition.workpiece.drawn.points) > OVERFLOWING
    assert not len(definition.workpiece.drawn.faulty_points())
    result = graded(setup := Setup.of(definition), lambda x, y, z: 0.5 - x / 200, None, silent)
    made = Products(setup, result)
    assert len(made.printable(silent).mesh.points) > OVERFLOWING
    return {"graded": predicted(result), "printed": printed(made, folder)}


def walls(folder):
    """A bar with a skin, pads and drain holes, and a least frequency."""
    given = {"skin_thickness": 0.8, "pad_thickness": 1.2, "drain_holes": 2, "min_frequency": 100.0}
    definition = cantilever(
        Manifold.cube([20, 12, 12]), process="SLS", volume_fraction=0.6, **given
    )
    review, setup = reviewed(lambda loaded: definition, silent), Setup.of(definition)
    result = optimized(setup, silent)
    made = Products(setup.of_design(result.design), result)
    return {
        "problems": review.problems,
        "optimized": predicted(result),
        "printed": printed(made, folder),
        "islands": len(printability_of(made, silent).islands),
    }


def solid_and_empty_cells(folder):
    """The plate tapers: between cells that are alike, rounding would decide which to fill."""
    plate = Manifold.cube([30, 5, 15]).trim_by_plane([-0.1, 0, -1], -14.9)
    result = optimized(Setup.of(cantilever(plate, allow_solid=True, allow_void=True)), silent)
    assert len(result.solid_levels)
    return predicted(result) | {"solid": result.solid_share.sum(), "empty": len(result.empty_cells)}


def many_cells(folder):
    """So many that the multigrid solves them, and that their freedoms overflow when squared."""
    setup = Setup.of(cantilever(Manifold.cube([40, 20, 20]), cell_size=1.0))
    result = graded(setup, 0.3, None, silent)
    assert 3 * len(result.centres) > OVERFLOWING
    return predicted(result)


def crossing_mesh(folder):
    """A ball of 131,072 triangles, with one point or another pushed out through the far side."""
    ball = mesh_of(Manifold.sphere(10, 512))
    assert len(ball.triangles) > 2 * OVERFLOWING
    assert first_crossing(ball.corners, 1e-4) is None
    found = []
    for direction in ([1, -2, 3], [-3, -1, 2]):
        points = ball.points.copy()
        points[(points @ direction).argmax()] *= -1.1
        place = first_crossing(points[ball.triangles], 1e-4)
        assert place is not None
        found.append(np.linalg.norm(place))
    return found


def mending(folder):
    """Two balls that overlap, with one triangle missing and one doubled."""
    balls = [Manifold.sphere(10, 320).translate(at) for at in ([0, 0, 0], [5, -4, 3])]
    mesh = TriangleMesh.joined([mesh_of(ball) for ball in balls])
    assert len(mesh.points) > OVERFLOWING
    damaged = TriangleMesh(mesh.points, np.vstack([mesh.triangles[1:], mesh.triangles[-1:]]))
    (body,) = mended(damaged).bodies
    assert abs(body.volume / (balls[0] + balls[1]).volume() - 1) < 1e-6
    return body.volume


def sampled_cavity(folder):
    """Of a cube of so many cells that their number overflows, times that of the samples."""
    part = Body(mesh_of(Manifold.cube([60, 60, 60])).corners)
    cap = mesh_of(Manifold.cube([20, 62, 62]).translate([45, -1, -1]))
    share = SampledCavity(part, Walls(bodies=[cap])).share
    assert abs(share - 0.75) < 0.01
    return share


def redirected_output(folder):
    command = [sys.executable, "-c", f"{SAYING}; say({'ä格Ж'!a}, sys.stdout)"]
    said = subprocess.run(command, input=b"", capture_output=True, check=True).stdout
    assert said.strip() == (b"\xe4\\u683c\\u0416" if ON_WINDOWS else "ä格Ж".encode())


def closed_pipe(folder):
    """As when the reader of the output has had enough."""
    code = f"{SAYING}; sys.stdin.read(); say('more', sys.stdout)"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as run:
        run.stdout.close()
        run.stdin.close()
        assert run.stderr.read() == b""
    assert run.returncode == 0


def one_blas_thread(folder):
    """Each library had two when the process started."""
    assert {get() for get, _ in blas_threads()} == {1}
    assert len(blas_threads()) >= 1 + ON_WINDOWS  # each wheel has its own


def free_memory(folder):
    """Wine reports the host's."""
    lines = Path("Z:/proc/meminfo" if ON_WINDOWS else "/proc/meminfo").read_text().splitlines()
    assert 0.1 < free_gigabytes() <= 1024 * int(lines[0].split()[1]) / 1e9


def open_target(folder):
    """Windows does not replace a file that is open."""
    (target := folder / "part.stl").write_bytes(b"old")
    require_writable(target)
    refusal = ""
    with target.open("rb"):
        try:
            with replacing(target) as new:
                new.write_bytes(b"new")
        except NotReplaced as error:
            refusal = str(error)
    left = {path.name: path.read_bytes() for path in folder.iterdir()}
    if ON_WINDOWS:
        assert left == {"part.stl": b"old", "part (1).stl": b"new"}
        assert "part (1).stl" in refusal
    else:
        assert left == {"part.stl": b"new"}
    with replacing(target) as new:
        new.write_bytes(b"newer")
    assert target.read_bytes() == b"newer"


CASES = {name: partial(whole_chain, name) for name in [*CELL_TYPES, AUTO]} | {
    case.__name__: case
    for case in (
        *(refining, walls, solid_and_empty_cells),
        *(large_meshes, many_cells, crossing_mesh, mending, sampled_cavity),
        *(redirected_output, closed_pipe, one_blas_thread, free_memory, open_target),
    )
}


def main(path, *names):
    assert np.arange(1).itemsize == (4 if ON_WINDOWS else 8)
    found = {}
    for name in names or CASES:
        start = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            try:
                with long_call():
                    found[name] = {"figures": CASES[name](Path(folder))}
            except Exception:
                found[name] = {"failure": traceback.format_exc()}
        found[name]["seconds"] = time.monotonic() - start
    assert "FreeCAD" not in sys.modules
    Path(path).write_text(json.dumps(found, indent=1))


if __name__ == "__main__":
    main(*sys.argv[1:])
