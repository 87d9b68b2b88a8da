"""Other people's encodings, bundles and versions of FreeCAD."""

import json
import sys
from xml.etree import ElementTree

import ObjectsFem
import pytest
from parts import cantilever, member
from programs import PYTHON, ROOT, cli, installed, macro, run, user_environment, wheels, without

import lattice_workbench as lw
from lattice_workbench.cells.cell_file import read_struts
from lattice_workbench.paths import read_text
from lattice_workbench.runtime.packages import PACKAGES
from lattice_workbench.runtime.processes import FREECADCMD
from lattice_workbench.tables import read_table

JOB = "[study]\ncell_size = 2.5\n[material]\nname = PETG\n{}\n[force]\nforce = 0 0 -120.5\n"
TABLE = "{}\nx,y,z,density\n0,0,0,0.15\n40.5,0,0,0.555\n"
WESTERN = ["a = 50 N/mm²", "b = 45°", "c = 400 µm", "# Träger", "[force Öse]", "Größe, à l'été"]
JAPANESE = ["ブラケット、第二案", "[force 荷重]", "# 固定する面", "a = 45°"]


@pytest.mark.quick
@pytest.mark.parametrize(
    ("encoding", "lines"),
    [
        ("cp1252", WESTERN),
        ("cp932", JAPANESE[:3]),
        *(
            (name, [*WESTERN, *JAPANESE, "", "# coding: cp1252, ä"])
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
    ],
)
def test_a_short_file_is_read_as_it_was_written(tmp_path, encoding, lines):
    for text in (form.format(line) for form in (JOB, TABLE) for line in lines):
        (path := tmp_path / "file.txt").write_bytes(text.encode(encoding))
        assert read_text(path, 1) == text


@pytest.mark.quick
def test_a_table_may_be_pasted_with_markdowns_fences(tmp_path):
    (path := tmp_path / "cell.csv").write_text("```csv\nx1,y1,z1,x2,y2,z2\n0,0,0,1,0,0\n```\n")
    assert read_table(path, {"x1": (), "x2": ()}).tolist() == [[0, 1]]
    assert len(read_struts(path)) == 1


def test_only_users_files_need_charset_normalizer_which_can_be_installed(folder, tmp_path):
    env = installed(folder) | wheels(tmp_path, "charset_normalizer") | {"PYTHONPATH": str(ROOT)}
    script = """
import lattice_workbench as lw
study = lw.examples.mbb_beam(load=1000, cell_type="PC", cell_size=20)
assert lw.optimize(study).feasible
lw.library("PC").samples.save("pc.json")
try:
    print("READ", lw.library("pc.json").samples.cell_type)
except lw.SolverError as error:
    print(error)
"""
    with without(folder, "charset_normalizer"):
        assert "lattice-workbench install charset-normalizer" in macro(script, folder, env)
        assert "charset-normalizer  missing" in cli("doctor", env=env).stdout
        assert cli("install", "charset-normalizer", env=env).returncode == 0
        assert "READ PC" in macro(script, folder, env)


def test_a_bundles_python_finds_the_freecadcmd_beside_it(folder):
    (bundle := folder / "bundle").mkdir()
    (bundle / "python").symlink_to(PYTHON)
    (bundle / "freecadcmd").symlink_to(FREECADCMD.locate())
    env = user_environment(folder, PYTHONPATH=ROOT) | {"PATH": str(folder)}
    done = run(bundle / "python", "-m", "lattice_workbench", "doctor", "--json", env=env)
    assert json.loads(done.stdout)["Graded Lattice"] == lw.__version__

    ask = "from lattice_workbench.runtime.processes import FREECADCMD as f; print(f.locate())"
    (other := folder / "freecadcmd").symlink_to(FREECADCMD.locate())
    assert run(bundle / "python", "-c", ask, env=env).stdout.strip() == str(bundle / "freecadcmd")
    env["PATH"] += f":{bundle}:/usr/bin:{sys.base_prefix}/bin"
    assert run(bundle / "python", "-c", ask, env=env).stdout.strip() == str(other)


@pytest.mark.quick
def test_the_addon_manager_is_asked_only_for_what_is_needed():
    listed = ElementTree.parse(ROOT / "package.xml").findall(".//{*}depend")
    assert {each.text: each.get("optional") for each in listed} == {
        **dict.fromkeys(["numpy", "scipy", "charset-normalizer"]),
        "matplotlib": "true",
    }
    assert {each.text for each in listed} <= PACKAGES.keys()


@pytest.mark.quick
def test_a_nonlinear_material_is_refused_if_it_is_a_link_of_the_material(document):
    study = cantilever(document)
    card = member(study, "Material")
    plastic = ObjectsFem.makeMaterialMechanicalNonlinear(document, card, "Plastic")
    if not hasattr(card, "Nonlinear"):
        plastic.LinearBaseMaterial = None
        card.addProperty("App::PropertyLink", "Nonlinear").Nonlinear = plastic
    with pytest.raises(lw.InputError, match=r"'Plastic' \(.*Nonlinear\) is not understood"):
        lw.optimize(study)
    if not hasattr(plastic, "Suppressed"):
        plastic.addProperty("App::PropertyBool", "Suppressed")
    plastic.Suppressed = True
    assert lw.review(study).problems == []
