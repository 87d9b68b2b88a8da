"""Nodes of the Coin (Open Inventor) scene graph, for the 3D view."""

from collections.abc import Sequence
from typing import Any

import FreeCADGui
import numpy as np
from pivy import coin

from ..arrays import Floats, Ints
from ..document.shapes import DocumentObject
from ..files.sketch import Sketch
from ..spatial.frame import Frame

Node = Any
_EMISSION = 0.12  # so that faces which are turned from the light still show on a dark background
_LONGEST_LINE = 24  # letters
_LEGEND = -0.96, -0.91, -0.35, 0.45  # left, right, bottom and top, in a window from -1 to 1


def window_of(obj: DocumentObject) -> Any:
    """A 3D view of the object's document; None if all are closed."""
    document = FreeCADGui.getDocument(obj.Document.Name)
    windows = [document.ActiveView, *document.mdiViewsOfType("Gui::View3DInventor")]
    return next((each for each in windows if hasattr(each, "getSceneGraph")), None)


def group(*children: Node, on_top: bool = False) -> Node:
    """A separator of the `children`. If `on_top`, they are drawn over all else."""
    node = coin.SoAnnotation() if on_top else coin.SoSeparator()
    for child in children:
        node.addChild(child)
    return node


def _set_values(field: Any, values: Floats | Ints | Sequence[Any]) -> None:
    field.setValues(0, len(values), np.asarray(values).tolist())


def _points(points: Floats) -> Node:
    node = coin.SoCoordinate3()
    _set_values(node.point, points)
    return node


def _colours(colours: Floats | Sequence[Sequence[float]]) -> Node:
    node = coin.SoMaterial()
    _set_values(node.diffuseColor, colours)
    return node


def _unpickable() -> Node:
    """A node that turns picking off, or each move of the mouse would search all faces."""
    node = coin.SoPickStyle()
    node.style = coin.SoPickStyle.UNPICKABLE
    return node


def _unlit() -> Node:
    node = coin.SoLightModel()
    node.model = coin.SoLightModel.BASE_COLOR
    return node


def _index_list(indices: Ints) -> Ints:
    """Rows of indices as Coin's flat list, in which -1 ends each face or line."""
    return np.column_stack([indices, np.full(len(indices), -1)]).ravel()


def _faces(corners: Ints) -> Node:
    faces = coin.SoIndexedFaceSet()
    _set_values(faces.coordIndex, _index_list(corners))
    return faces


def _binding(kind: type, how: str) -> Node:
    binding = kind()
    binding.value = getattr(kind, how)
    return binding


def _emissive(colours: Floats | Sequence[Sequence[float]]) -> Node:
    node = _colours(colours)
    node.emissiveColor = (_EMISSION,) * 3
    return node


def faceted(points: Floats, corners: Ints, colours: Floats, shades: Ints) -> Node:
    """Flat-shaded faces. `shades` gives each face's index into the `colours` (k, 3)."""
    if not len(corners):
        return group()
    faces, binding = _faces(corners), _binding(coin.SoMaterialBinding, "PER_FACE_INDEXED")
    _set_values(faces.materialIndex, shades)
    return group(_unpickable(), _emissive(colours), binding, _points(points), faces)


def smooth(points: Floats, triangles: Ints, normals: Floats, colours: Floats) -> Node:
    """Smooth-shaded triangles, with a normal and a colour for each point."""
    if not len(triangles):
        return group()
    _set_values((turned := coin.SoNormal()).vector, normals)
    bindings = (
        _binding(k, "PER_VERTEX_INDEXED") for k in (coin.SoMaterialBinding, coin.SoNormalBinding)
    )
    return group(
        _unpickable(), _emissive(colours), turned, *bindings, _points(points), _faces(triangles)
    )


def painted(points: Floats, triangles: Ints, colour: Sequence[float]) -> Node:
    """Triangles of one colour, drawn over a face that is already there."""
    offset = coin.SoPolygonOffset()
    offset.factor = offset.units = -2
    return group(
        _unpickable(), _unlit(), offset, _colours([colour]), _points(points), _faces(triangles)
    )


def box(corners: Floats, colour: Sequence[float]) -> Node:
    """A translucent box between two opposite `corners`."""
    place, cube, material = coin.SoTranslation(), coin.SoCube(), _emissive([colour])
    place.translation, material.transparency = corners.mean(axis=0).tolist(), 0.4
    cube.width, cube.height, cube.depth = np.ptp(corners, axis=0).tolist()
    return group(_unpickable(), material, place, cube)


def arrow(tip: Floats, vector: Floats, colour: Sequence[float]) -> Node:
    """An arrow that is visible even inside a part."""
    length, place, back = float(np.linalg.norm(vector)), coin.SoTransform(), coin.SoTranslation()
    place.translation, place.scaleFactor = (tip - vector / 6).tolist(), (length,) * 3
    place.rotation = coin.SbRotation(coin.SbVec3f(0, 1, 0), coin.SbVec3f(*vector.tolist()))
    head, shaft = coin.SoCone(), coin.SoCylinder()
    head.height, head.bottomRadius, shaft.height, shaft.radius = 1 / 3, 0.12, 2 / 3, 0.04
    back.translation = 0, -1 / 2, 0
    darker = [0.6 * np.array(colour)]
    return group(_unpickable(), _unlit(), _colours(darker), place, head, back, shaft, on_top=True)


def outlined(sketch: Sketch, frame: Frame, colour: Sequence[float], width: int = 1) -> Node:
    if not len(sketch.quads):
        return group()
    lines, style = coin.SoIndexedLineSet(), coin.SoDrawStyle()
    style.lineWidth = width
    _set_values(lines.coordIndex, _index_list(sketch.quads[:, [0, 1, 2, 3, 0]]))
    return group(
        _unpickable(),
        _unlit(),
        style,
        _colours([colour]),
        _points(frame.in_document(sketch.points)),
        lines,
    )


def legend(
    title: Sequence[str], palette: Floats, ticks: Sequence[str], extra: tuple[str, Floats] | None
) -> Node:
    """A colour bar on a card at the left of the window, and an `extra` swatch beneath it."""
    left, right, bottom, top = _LEGEND
    camera, font = coin.SoOrthographicCamera(), coin.SoFont()
    camera.viewportMapping = coin.SoCamera.LEAVE_ALONE
    camera.nearDistance, camera.farDistance = 0.1, 2
    font.size, font.name = 14, "Sans"
    overlay = group(_unpickable(), camera, _unlit(), font, on_top=True)

    def patch(x0: float, x1: float, y0: float, y1: float, colour: Floats | Sequence[float]) -> None:
        corners = np.array([[x0, y0, 0], [x1, y0, 0], [x1, y1, 0], [x0, y1, 0]])
        overlay.addChild(group(_colours([list(colour)]), _points(corners), coin.SoFaceSet()))

    def write(x: float, y: float, text: str) -> None:
        place, words = coin.SoTranslation(), coin.SoText2()
        place.translation, words.string = (x, y, 0), text
        overlay.addChild(group(_colours([[0.1, 0.12, 0.16]]), place, words))

    below, above = bottom - (0.15 if extra else 0.05), top + 0.07 + 0.06 * len(title)
    patch(left - 0.02, left + 0.38, below, above, [0.95] * 3)
    heights = np.linspace(bottom, top, len(palette) + 1)
    for low, high, colour in zip(heights, heights[1:], palette, strict=False):
        patch(left, right, low, high, colour)
    for height, tick in zip(np.linspace(bottom, top, len(ticks)), ticks, strict=True):
        write(right + 0.015, height - 0.012, tick)
    for number, line in enumerate(reversed(title), 1):
        clipped = line if len(line) <= _LONGEST_LINE else f"...{line[3 - _LONGEST_LINE :]}"
        write(left, top + 0.06 * number, clipped)
    if extra:
        patch(left, right, bottom - 0.11, bottom - 0.06, extra[1])
        write(right + 0.015, bottom - 0.1, extra[0])
    unbounded = coin.SoType.fromName("SoSkipBoundingGroup").createInstance()  # for "Fit all"
    unbounded.addChild(overlay)
    return unbounded
