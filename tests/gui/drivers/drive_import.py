"""Import Part, by mouse."""

import FreeCADGui as Gui
import pytest
from bars import BAR, OTHER, stl
from user_actions import Buttons, command, enter, message, photograph, press, recorded, wait_to_read


def test_a_file_in_inches_is_asked_about_mended_and_selected(document, folder):
    command("ImportPart")
    press(Buttons.Ok)
    assert "Choose a file" in message()
    enter(path=str(stl(folder, BAR, OTHER, BAR[:1], scale=1 / 25.4)))
    press(Buttons.Ok)
    assert "Give the unit" in message()
    assert not document.Objects
    enter(unit="inch")
    press(Buttons.Ok)
    wait_to_read("doubled triangles, removed: 1")
    assert "2 has 4000" in message()
    photograph("imported")
    (part,) = document.Objects
    assert part.Mesh.Volume == pytest.approx(8800, 1e-4)
    assert (Gui.Selection.getSelection(), document.UndoCount) == ([part], 1)
    assert "unit='inch'" in recorded()[-1]
