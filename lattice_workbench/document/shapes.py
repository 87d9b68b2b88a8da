"""The shapes and meshes of document objects, in the document's global coordinates."""

from collections.abc import Iterable, Sequence
from typing import Any

import FreeCAD
import numpy as np
import Part

from ..errors import InputError
from ..geometry.solid.shapes import moved
from ..spatial.mesh import TriangleMesh
from ..study.mesh_workpiece import MeshWorkpiece
from ..study.solid_workpiece import SolidWorkpiece
from ..study.workpiece import Named, Workpiece
from ..translation import tr

DocumentObject = Any
"""An object of a document. It has no static type, as it gains its attributes at run time."""
IMPORT_REMARKS = "ImportRemarks"
"""The property of a mesh that says what was mended or left out as it was imported."""
References = Iterable[tuple[DocumentObject, Sequence[str]]]


def container_placement(obj: DocumentObject) -> FreeCAD.Placement:
    """The placement of the enclosing Bodies, Parts and coordinate systems, which shapes omit."""
    systems = [each for each in obj.InList if obj in getattr(each, "OriginFeatures", [])]
    if systems and systems[0].TypeId != "App::Origin":
        return global_placement(systems[0])
    parent = obj.getParentGeoFeatureGroup()
    return container_placement(parent) * parent.Placement if parent else FreeCAD.Placement()


def global_placement(obj: DocumentObject) -> FreeCAD.Placement:
    return container_placement(obj) * getattr(obj, "Placement", FreeCAD.Placement())


def global_shape(obj: DocumentObject, element: str = "") -> Part.Shape:
    """An object's shape, or a face, edge or vertex of it. It is null if there is none."""
    try:
        shape = Part.getShape(obj, element, needSubElement=bool(element))
    except (FreeCAD.Base.FreeCADError, IndexError, ValueError):
        return Part.Shape()
    return shape if shape.isNull() else moved(shape, container_placement(obj))


def is_solid(obj: DocumentObject) -> bool:
    """Whether the object is a solid, or a link to one, that the workbench did not make."""
    linked = obj.getLinkedObject(True)
    if not linked.isDerivedFrom("Part::Feature") or hasattr(linked, "LatticeType"):
        return False
    return not linked.Shape.isNull() and linked.Shape.countElement("Solid") > 0


def is_mesh(obj: DocumentObject) -> bool:
    """Whether the object is a mesh, or a link to one."""
    return obj.getLinkedObject(True).isDerivedFrom("Mesh::Feature")


def is_part(obj: DocumentObject) -> bool:
    """Whether a study can be made of the object."""
    return is_solid(obj) or is_mesh(obj)


def named_shapes(owner: DocumentObject, references: References) -> list[Named]:
    """The shapes that the `owner` refers to, each once, with names for messages."""
    found = {}
    for obj, elements in references:
        for element in elements or [""]:
            name = (
                tr("{element} of {name!r}", element=element, name=obj.Label)
                if element
                else tr("the shape of {name!r}", name=obj.Label)
            )
            if (shape := global_shape(obj, element)).isNull():
                raise InputError.saying(
                    "{owner!r} refers to {element}, which no longer exists. Select it again.",
                    owner=owner.Label,
                    element=name,
                )
            found[obj, element] = Named(name, shape)
    return list(found.values())


def referenced_shapes(owner: DocumentObject, references: References) -> list[Part.Shape]:
    return [each.shape for each in named_shapes(owner, references)]


def workpiece_of(obj: DocumentObject) -> Workpiece:
    if obj is None:
        raise InputError.saying("The study has no part. Choose one.")
    name = repr(obj.Label)
    if "Invalid" in obj.State:
        raise InputError.saying("{name} failed to recompute. Repair it first.", name=name)
    if is_mesh(obj):
        return _mesh_workpiece(obj)
    if (shape := global_shape(obj)).isNull() or not shape.Faces:
        raise InputError.saying(
            "{name} has no shape to fill. Choose a solid, or recompute the document.", name=name
        )
    return SolidWorkpiece(obj.Label, shape)


def _mesh_workpiece(obj: DocumentObject) -> MeshWorkpiece:
    feature, matrix = obj.getLinkedObject(True, FreeCAD.Matrix(), True)
    mesh = feature.Mesh.copy()
    if not mesh.CountFacets:
        raise InputError.saying("{name!r} is a mesh with no triangles.", name=obj.Label)
    mesh.Placement = FreeCAD.Placement()
    points, triangles = mesh.Topology
    drawn = TriangleMesh(np.array([(p.x, p.y, p.z) for p in points]), np.array(triangles))
    matrix = container_placement(obj).toMatrix() * matrix
    remarks = getattr(feature, IMPORT_REMARKS, None)
    return MeshWorkpiece(obj.Label, drawn, np.reshape(matrix.A, (4, 4)), remarks)
