"""Each mesh is built once, and none is used for a design or a part that it is not of."""

from functools import wraps

import numpy as np
import pytest
from mesh_files import printed_volume
from parts import cantilever

import lattice_workbench as lw
from lattice_workbench.geometry.mesh import building, division
from lattice_workbench.progress import silent
from lattice_workbench.study.keeping import built_once, forget


def counted(monkeypatch, module, name):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, wraps(real)(lambda *given: calls.append(1) or real(*given)))
    return calls


@pytest.mark.numerical
def test_refining_exporting_and_the_report_share_their_meshes(document, folder, monkeypatch):
    meshes = counted(monkeypatch, building, "build_mesh")
    divisions = counted(monkeypatch, division, "divide")
    settings = {"cell_type": "PC", "pad_thickness": 1.0, "volume_fraction": 0.45}
    study = cantilever(document, (10, 5, 5), 20, **settings)
    result = lw.refine(study)
    assert 0 < (built := len(meshes)) < result.rounds  # the fine grid starts on a rough round's
    lw.verify(study)
    lw.export(study, folder / "part.stl")
    lw.export_all(study, [folder / "part.3mf", folder / "part.png"])
    assert len(meshes) == built
    lw.export(study, folder / "report.html")
    assert (len(meshes), len(divisions)) == (built + 1, 1)  # one more, of the uniform lattice


def test_a_changed_design_part_or_wall_is_built_anew(document, folder):
    study, volumes = cantilever(document, (10, 5, 5), 1, cell_type="PC"), []
    changes = (
        lambda: None,
        lambda: lw.configure(study, pad_thickness=1.0),
        lambda: setattr(study.Part, "Height", 4.5),
    )
    for change in changes:
        change()
        for density in 0.3, 0.4:
            result = lw.grade(study, density)
            lw.export(study, path := folder / "part.stl", anyway=True)
            volumes.append(printed_volume(path))
            assert volumes[-1] == pytest.approx(result.volume, 0.02)
    assert len({round(volume) for volume in volumes}) == 6


def test_what_was_used_longest_ago_is_dropped_first():
    built = []

    def build(seed, progress):
        built.append(seed)
        return np.zeros(100)

    for seed in 1, 2, 1, 3:
        built_once(build, seed, progress=silent)
    forget(1600)
    for seed in 1, 3, 2:
        built_once(build, seed, progress=silent)
    assert built == [1, 2, 3, 2]
