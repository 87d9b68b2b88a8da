"""FEM's own solve of an analysis, by gmsh and CalculiX."""

import re

import numpy as np
import ObjectsFem
from femmesh.gmshtools import GmshTools
from femtools.ccxtools import FemToolsCcx
from FreeCAD import Vector

from lattice_workbench.document.shapes import container_placement, global_shape


def _solved(part, analysis, folder, size):
    document = part.Document
    make = getattr(ObjectsFem, "makeSolverCalculiXCcxTools", None)
    solver = (make or ObjectsFem.makeSolverCalculixCcxTools)(document)
    mesh = ObjectsFem.makeMeshGmsh(document)
    setattr(mesh, "Shape" if hasattr(mesh, "Shape") else "Part", part)
    mesh.CharacteristicLengthMax, mesh.ElementOrder = size, "2nd"
    mesh.SecondOrderLinear = False
    analysis.addObjects([mesh, solver])
    document.recompute()
    GmshTools(mesh).create_mesh()
    job = FemToolsCcx(analysis, solver)
    job.update_objects()
    job.setup_working_dir(str(folder))
    job.setup_ccx()
    job.write_inp_file()
    job.start_ccx()
    return mesh


def furthest_by_fem(part, analysis, folder, size):
    """The greatest displacement, with elements of that size."""
    _solved(part, analysis, folder, size)
    table = next(folder.glob("*.frd")).read_text().split(" -4  DISP")[1].split("\n -3")[0]
    rows = [
        re.findall(r"-?\d\.\d+E[-+]\d\d", row[13:])
        for row in table.splitlines()
        if row[:3] == " -1"
    ]
    return np.linalg.norm(np.array(rows, float), axis=1).max()


def load_by_fem(part, analysis, folder):
    """The total, from the reaction of its one fixed support, along the document's axes."""
    mesh = _solved(part, analysis, folder, 10)
    printed = next(folder.glob("*.dat")).read_text()
    load = -np.array(re.findall(r"total force.*\n\s*\n(.*)", printed)[-1].split(), float)
    if mesh.FemMesh.BoundBox.Center.isEqual(global_shape(part).BoundBox.Center, 1e-3):
        return load
    return np.array(container_placement(part).Rotation.multVec(Vector(*load)))
