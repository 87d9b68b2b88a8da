"""The parts of the solver for the built part, against what is known exactly."""

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from meshes import mesh_of

from lattice_workbench.geometry.solid.tessellation import closed_mesh
from lattice_workbench.models.voxels.pieces import Pieces
from lattice_workbench.spatial.voxels import voxelized


@pytest.mark.parametrize("seed", range(3))
def test_voxels_hold_the_volume_and_centroid_of_a_turned_box(seed):
    random = np.random.default_rng(seed)
    shape = Part.makeBox(*random.uniform(0.3, 3, 3), Vector(*random.normal(size=3)))
    shape = shape.rotated(Vector(), Vector(*random.normal(size=3)), 40 * seed)
    volume, moment = 0, 0
    for cell, moments, *_ in voxelized(closed_mesh(shape, 0.01).corners, 4):
        corners = cell + np.moveaxis(np.indices((4, 4, 4)), 0, 3) / 4
        assert moments[..., 0].min() > -1e-9
        volume += moments[..., 0].sum() / 64
        moment += (corners * moments[..., :1] + moments[..., 1:4] / 4).sum(axis=(0, 1, 2)) / 64
    assert volume == pytest.approx(shape.Volume)
    assert moment / volume == pytest.approx(list(shape.Solids[0].CenterOfMass))


def test_a_neck_in_the_middle_of_a_cell_is_cut_and_a_wider_section_is_not():
    def cuts(width):
        corner = 0.3 - width / 2
        bar = Part.makeBox(0.8, width, width, FreeCAD.Vector(0.1, corner, corner))
        (voxels,) = voxelized(mesh_of(bar).corners, 18)
        return Pieces(voxels, 6)

    narrow, wide = cuts(0.05), cuts(0.1)
    assert narrow.cuts[0][..., 0].sum() / 18**2 == pytest.approx(0.05**2)
    assert (narrow.body.max(), wide.body.max(), wide.cuts) == (1, 0, {})
