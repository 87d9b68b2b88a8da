"""Meshes of solids, markers, and studies that use them."""

import MeshPart
import numpy as np
from parts import PLAIN

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.document.fem.markers import add_box
from lattice_workbench.document.importing import add_mesh
from lattice_workbench.spatial.mesh import TriangleMesh


def mesh_of(shape, deflection=0.01, angle=0.3):
    """As FreeCAD's Mesh workbench makes it."""
    made = MeshPart.meshFromShape(
        Shape=shape.copy(), LinearDeflection=deflection, AngularDeflection=angle
    )
    return TriangleMesh(*map(np.array, made.Topology))


def as_solid(document, shape):
    return add_shape(document, "Solid", shape)


def as_mesh(document, shape):
    return add_mesh(document, "Scan", mesh_of(shape))


def marked_cantilever(part, length=20, load=100, **settings):
    """Held at x = 0 and loaded at the length, by boxes that only touch the part."""
    document, analysis = part.Document, lw.add_analysis(part.Document)
    root, tip = (add_box(document, (x, -50, -50), (x + 2, 50, 50)) for x in (-2, length))
    root.Label, tip.Label = "Root", "Tip"
    lw.add_support(analysis, part, within=root)
    lw.add_force(analysis, part, force=(0, 0, -load), within=tip)
    return lw.make_study(part, analysis, **PLAIN | {"cell_type": "PC"} | settings)
