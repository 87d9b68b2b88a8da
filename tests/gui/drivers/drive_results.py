"""What the view and the panel say of a result."""

import re
from functools import partial

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from parts import RIGHT, box, cantilever, furthest_face, held, member
from programs import manifold_hidden
from PySide import QtGui
from user_actions import (
    Buttons,
    click_at,
    command,
    enter,
    field,
    handle_events,
    look_at_all,
    message,
    open_panel,
    photograph,
    press,
    rendered,
    select,
    shown_as_printed,
    tree_item,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw
from lattice_workbench import preferences
from lattice_workbench.arrays import unit
from lattice_workbench.document.fem.builder import add_shape


def pink(pixels):
    """How many have the colour of what is over a limit, but for those of the legend."""
    red, green, blue = pixels[:, pixels.shape[1] // 4 :].T
    return int(((red > 1.6 * green) & (blue > 1.4 * green) & (red > blue)).sum())


def covered(pixels):
    return (pixels[:, pixels.shape[1] // 4 :] < 250).any(axis=2)


def legend(design):
    def texts(node):
        if node.getTypeId().getName() == "Text2":
            yield node.string[0].getString()
        for child in node.getChildren() or []:
            yield from texts(child)

    return list(texts(design.ViewObject.Proxy.root))


def probed():
    return dict(re.findall("<tr><td>(.*?)&nbsp;&nbsp;</td><td>(.*?)&nbsp;", message()))


def stands_under(child, study):
    return (item := tree_item(child)) and item.parent() == tree_item(study)


def lug(document):
    """A study of a lug with a bore, pads and a skin on one face."""
    shape = Part.makeBox(20, 10, 15).fuse(
        Part.makeCylinder(7.5, 10, Vector(20, 0, 7.5), Vector(0, 1, 0))
    )
    shape = shape.cut(Part.makeCylinder(2.5, 10, Vector(20, 0, 7.5), Vector(0, 1, 0)))
    part = add_shape(document, "Lug", shape := shape.removeSplitter().Solids[0])
    bore = next(k for k, f in enumerate(shape.Faces, 1) if getattr(f.Surface, "Radius", 0) == 2.5)
    analysis = held(part, furthest_face(shape, (-1, 0, 0)))
    lw.add_force(analysis, part, f"Face{bore}", force=(0, 0, -250))
    skin = {"skin_thickness": 0.8, "skin_faces": furthest_face(shape, (0, 1, 0))}
    return lw.make_study(part, analysis, "PC", 5.0, pad_thickness=1, safety_factor=1.5, **skin)


@pytest.mark.slow
def test_the_built_part_is_shown_cut_deformed_and_probed(document):
    lw.grade(study := lug(document), lambda x, y, z: 0.55 - x / 80)
    check, design = lw.verify(study), document.LatticeDesign
    look_at_all()
    open_panel(design)
    display = shown_as_printed(design)
    assert f"Passes as built: safety factor {check.strength_factor:.3g}; yield at" in message()
    assert "Von Mises stress, MPa" in legend(design)
    assert f"{display.fields.built.greatest_stress:.3g}" in legend(design)
    assert f"Peaks to {check.max_von_mises:.3g} MPa" in legend(design)
    study.Analyses[0].Visibility = False
    for obj in study.Analyses[0].Group:
        obj.Visibility = False
    whole = rendered()

    enter(path="~/lug.3mf")
    with pytest.MonkeyPatch.context() as patch:  # the click must be where the user sees it
        patch.setattr(display, "probe", lambda *line: lines.append(line))
        lines = []
        click_at(*(corner := (0, 0, 15)))
    ((start, end),) = lines
    assert np.linalg.norm(np.cross(corner - start, unit(end - start))) < 0.2
    click_at(7.5, 2.5, 14)
    found, result = probed(), lw.result_of(study)
    place = np.array(re.findall(r"[-\d.]+", found["Cell at"]), dtype=float)
    cell = np.linalg.norm(result.centres - place, axis=1).argmin()
    assert np.linalg.norm(place - (7.5, 2.5, 14)) < 5
    assert found["Strut radius"] == f"{result.strut_radius[cell]:.3g} mm"
    factor, margin = map(float, re.findall(r"[-+\d.]+", found["Yields at"]))
    assert check.yield_load_factor * 0.995 <= factor < 3 * check.yield_load_factor
    assert margin == pytest.approx(100 * (factor / 1.5 - 1), abs=5)
    photograph("result")

    enter(Section="Y")
    assert covered(rendered()).sum() < 0.9 * covered(whole).sum()
    assert display.probe(np.array([20, -9, 4.6]), np.array([20, 0, 4.6]))[1] == pytest.approx(
        1, 0.01
    )
    enter(Deformed=True)
    rendered()
    photograph("section")
    (words,) = (line for line in legend(design) if line.startswith("Deformed"))
    sunk = float(re.sub(r"\D", "", words)) * check.max_displacement
    enter(Section="None")
    rendered()
    tip = display.probe(np.array([20, 9.6, -0.5 * sunk]), np.array([20, 19, -0.5 * sunk]))
    assert 0 < 5 * tip[2] < 0.5 * sunk  # a line that passes beneath the part as it stands
    enter(Section="X")
    for style in "printed", "struts":
        design.ViewObject.Show, design.ViewObject.SectionDepth = style, 100
        assert covered(rendered()).sum() < 0.2 * covered(whole).sum()  # the axes of the view
        assert display.probe(np.array([-9, 9.6, 7]), np.array([0, 9.6, 7])) is None


def test_cells_over_a_limit_stay_pink_when_the_result_is_selected(document):
    lw.grade(study := cantilever(document, (20, 10, 10), 700, cell_type="PC"), 0.3)
    look_at_all()
    open_panel(design := document.LatticeDesign)
    shown_as_printed(design)
    assert "Fails as predicted" in message()
    press(Buttons.Close)
    alone = pink(rendered())
    select(design)
    assert pink(rendered()) > 0.9 * alone > 1000
    photograph("selected")
    study.Part.Length = 25
    document.recompute()
    wait_for(lambda: "OUT OF DATE" in legend(design))


def test_of_two_studies_one_is_shown_with_its_own_legend(document):
    first = cantilever(document, (10, 10, 10), 10, cell_type="PC")
    second = lw.make_study(first.Part, first.Analyses, "BCC", 5.0)
    first.Label, second.Label = "Cubic", "Diagonal"
    designs = []
    for study in first, second:
        lw.grade(study, 0.3)
        designs += study.ViewObject.claimChildren()
        handle_events()
    assert [each.Visibility for each in designs] == [False, True]
    look_at_all()
    designs[0].Visibility = True
    wait_for(lambda: not designs[1].Visibility)
    assert "Cubic" in legend(designs[0])
    open_panel(designs[1])
    assert [each.Visibility for each in designs] == [False, True]
    shown_as_printed(designs[1])
    photograph("two_studies")
    press(Buttons.Close)
    command("Export")
    assert "Diagonal" in message()


def test_what_is_made_of_a_study_stands_under_it_in_the_tree(document):
    study = cantilever(document, (10, 5, 5), 10, cell_type="PC")
    wait_for(lambda: tree_item(study))
    preferences.REFINE.set(False)
    select(study)
    command("Optimize")
    wait_to_read("Unchecked as built")
    wait_for(lambda: stands_under(document.LatticeDesign, study))
    press(Buttons.Close)
    document.undo()
    has_arrow = QtGui.QTreeWidgetItem.ShowIndicator
    wait_for(lambda: tree_item(study).childIndicatorPolicy() != has_arrow)
    document.redo()
    wait_for(lambda: stands_under(document.LatticeDesign, study))
    for make, name in (lw.verify, "LatticeCheck"), (lw.fill, "LatticeFilled"):
        make(study)
        wait_for(partial(stands_under, document.getObject(name), study))


def test_fill_shows_a_solid_of_many_cells_as_its_mesh(document):
    lw.grade(cantilever(document, (25, 15, 25), 10, cell_type="PC"), 0.2)
    look_at_all()
    command("Fill")
    wait_to_read("as a mesh")
    shown_as_printed(document.LatticeDesign)
    assert not document.Box.Visibility
    assert covered(rendered()).mean() > 0.05
    photograph("fill_large")


def test_without_manifold3d_the_view_says_that_it_is_a_sketch(document):
    with manifold_hidden():
        lw.grade(cantilever(document, (10, 10, 10), 10, cell_type="PC"), 0.3)
        open_panel(document.LatticeDesign)
        wait_to_read("needs manifold3d")
    assert "Sketch" in legend(document.LatticeDesign)


def test_the_advice_is_followed_with_one_click(document):
    preferences.REFINE.set(False)
    advised = lw.optimize(study := cantilever(document, (20, 10, 10), 700, cell_type="PC"))
    look_at_all()
    open_panel(document.LatticeDesign)
    assert f"raise the volume fraction to {advised.advised_volume_fraction:g}" in message()
    photograph("advice")
    press("advice")
    wait_to_read("Unchecked as built")
    assert study.VolumeFraction == advised.advised_volume_fraction


def test_a_new_study_starts_safe_and_takes_no_strength_from_another_material(document):
    part = box(document, (20, 10, 10))
    lw.add_force(analysis := held(part), part, RIGHT, force=(0, 0, -5))
    analysis.Group[0].Material = {
        "Name": "PVC-Generic",
        "YoungsModulus": "2800 MPa",
        "PoissonRatio": "0.38",
    }
    look_at_all()
    select(part)
    command("NewStudy")
    study = document.LatticeStudy
    assert study.SafetyFactor >= 1.5
    assert study.PadThickness.Value >= 1
    assert (study.Process, study.Stubs) == ("FDM", "remove")
    wait_to_read("no yield strength")
    assert field("typical").currentText() == "Your own value"
    press("complete")
    assert "Type the yield strength" in message()
    assert not study.YieldStrength
    enter(own_strength=45)
    photograph("own_strength")
    press("complete")
    wait_to_read("Ready")
    press(Buttons.Ok)
    assert study.YieldStrength == 45
    assert "YieldStrength" not in member(study, "Material").Material


def test_a_result_with_the_view_of_an_earlier_release_gains_the_new_choices(document, folder):
    lw.grade(cantilever(document, (10, 10, 10), 10, cell_type="PC"), 0.3)
    view = document.LatticeDesign.ViewObject
    view.Field, view.Show = ["relative_density", "hill"], ["struts", "cells"]
    view.Field, view.Show = "hill", "cells"
    view.removeProperty("Deformed")
    document.saveAs(path := str(folder / "earlier.FCStd"))
    FreeCAD.closeDocument(document.Name)
    open_panel(design := FreeCAD.openDocument(path).LatticeDesign)
    assert (field("Field").currentText(), field("Show").currentText()) == ("Hill stress", "Cells")
    enter(Show="As printed", Field="Von Mises stress", Deformed=True)
    shown_as_printed(design)
    assert any(line.startswith("Deformed") for line in legend(design))
