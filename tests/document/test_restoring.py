"""Documents that have been through a FreeCAD without the workbench."""

import FreeCAD
import pytest
from foreign import without_proxies
from parts import RIGHT, cantilever
from programs import installed, macro, user_environment

import lattice_workbench as lw


def saved(document, folder):
    study = cantilever(document, (10, 10, 10), 10, cell_type="PC")
    lw.add_mass(study.Analyses[0], study.Part, RIGHT, mass=0.01)
    lw.add_self_weight(study.Analyses[0])
    lw.grade(study, 0.3)
    lw.fill(study)
    lw.make_cell(document)
    document.saveAs(str(folder / "part.FCStd"))
    return lw.result_of(study)


def test_opening_it_is_enough_to_restore_it(document, folder):
    before = saved(document, folder)
    (stranger := folder / "stranger").mkdir()
    kill = """
document = App.openDocument('part.FCStd')
assert document.LatticeStudy.Proxy is None
document.saveAs('same.FCStd')
document.Box.Length = 15
document.recompute()
document.saveAs('changed.FCStd')
"""
    macro(kill, folder, user_environment(stranger))
    restore_proxies = """
import sys
assert 'lattice_workbench' not in sys.modules
for name in 'same', 'changed':
    document = App.openDocument(f'{name}.FCStd')
    owned = [obj for obj in document.Objects if hasattr(obj, 'LatticeType')]
    assert [type(obj.Proxy).__name__ for obj in owned] == [obj.LatticeType for obj in owned]
    print(name, len(owned), document.LatticeDesign.OutOfDate, document.LatticeFilled.OutOfDate)
    document.save()
"""
    said = macro(restore_proxies, folder, installed(folder))
    assert "same 5 False False" in said
    assert "changed 5 True True" in said
    again = FreeCAD.openDocument(str(folder / "same.FCStd"))
    assert lw.is_up_to_date(again.LatticeStudy)
    assert lw.grade(again.LatticeStudy, 0.3).frequencies == pytest.approx(before.frequencies)
    cell = again.LatticeUnitCell
    cell.CellSize = 8
    again.recompute()
    assert cell.Shape.Volume == pytest.approx(8**3 * cell.LibraryRelativeDensity, 0.01)


def test_an_object_of_a_newer_format_is_left_alone(document, folder):
    cantilever(document).FormatVersion = 99
    document.saveAs(str(folder / "part.FCStd"))
    study = FreeCAD.openDocument(without_proxies(folder / "part.FCStd")).LatticeStudy
    assert study.Proxy is None
    with pytest.raises(lw.InputError, match="newer Graded Lattice"):
        lw.optimize(study)
