"""Coin nodes for the 3D view."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pivy import coin

from ..arrays import Floats, Ints
from ..output.sketch import Sketch
from ..spatial.frame import Frame

Node = Any
_LEGEND = -0.96, -0.91, -0.35, 0.45  # left, right, bottom and top, in the window's own range of 2


def group(*children: Node) -> Node:
    node = coin.SoSeparator()
    for child in children:
        node.addChild(child)
    return node


def _filled(field: Any, values: Floats | Ints | Sequence[Any]) -> None:
    field.setValues(0, len(values), np.asarray(values).tolist())


def _points(points: Floats) -> Node:
    node = coin.SoCoordinate3()
    _filled(node.point, points)
    return node


def _colours(colours: Floats | Sequence[Sequence[float]]) -> Node:
    node = coin.SoMaterial()
    _filled(node.diffuseColor, colours)
    return node


def _unpickable() -> Node:
    """Or each move of the mouse would search all faces."""
    node = coin.SoPickStyle()
    node.style = coin.SoPickStyle.UNPICKABLE
    return node


def _unlit() -> Node:
    node = coin.SoLightModel()
    node.model = coin.SoLightModel.BASE_COLOR
    return node


def _loops(indices: Ints) -> Ints:
    return np.column_stack([indices, np.full(len(indices), -1)]).ravel()


def coloured(sketch: Sketch, frame: Frame, palette: Floats, shades: Ints) -> Node:
    """`shades` gives the colour of each cell in the `palette` (k, 3)."""
    if not len(sketch.quads):
        return group()
    binding, faces = coin.SoMaterialBinding(), coin.SoIndexedFaceSet()
    binding.value = coin.SoMaterialBinding.PER_FACE_INDEXED
    _filled(faces.coordIndex, _loops(sketch.quads))
    _filled(faces.materialIndex, shades[sketch.cells])
    return group(
        _unpickable(), _colours(palette), binding, _points(frame.in_document(sketch.points)), faces
    )


def outlined(sketch: Sketch, frame: Frame, colour: Sequence[float]) -> Node:
    if not len(sketch.quads):
        return group()
    lines, style = coin.SoIndexedLineSet(), coin.SoDrawStyle()
    style.lineWidth = 1
    _filled(lines.coordIndex, _loops(sketch.quads[:, [0, 1, 2, 3, 0]]))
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
    overlay = coin.SoAnnotation()
    for node in (_unpickable(), camera, _unlit(), font):
        overlay.addChild(node)

    def patch(x0: float, x1: float, y0: float, y1: float, colour: Floats | Sequence[float]) -> None:
        corners = np.array([[x0, y0, 0], [x1, y0, 0], [x1, y1, 0], [x0, y1, 0]])
        overlay.addChild(group(_colours([list(colour)]), _points(corners), coin.SoFaceSet()))

    def write(x: float, y: float, text: str) -> None:
        place, words = coin.SoTranslation(), coin.SoText2()
        place.translation, words.string = (x, y, 0), text
        overlay.addChild(group(_colours([[0.1, 0.12, 0.16]]), place, words))

    patch(
        left - 0.02,
        left + 0.38,
        bottom - (0.15 if extra else 0.05),
        top + 0.07 + 0.06 * len(title),
        [0.95] * 3,
    )
    heights = np.linspace(bottom, top, len(palette) + 1)
    for low, high, colour in zip(heights, heights[1:], palette, strict=False):
        patch(left, right, low, high, colour)
    for height, tick in zip(np.linspace(bottom, top, len(ticks)), ticks, strict=True):
        write(right + 0.015, height - 0.012, tick)
    for number, line in enumerate(reversed(title), 1):
        write(left, top + 0.06 * number, line)
    if extra:
        patch(left, right, bottom - 0.11, bottom - 0.06, extra[1])
        write(right + 0.015, bottom - 0.1, extra[0])
    unmeasured = coin.SoType.fromName("SoSkipBoundingGroup").createInstance()  # by "Fit all"
    unmeasured.addChild(overlay)
    return unmeasured
