"""Paths that cannot be written are found early, and no input or finished file is lost."""

import errno
import os
from pathlib import Path

import FreeCAD
import Part
import pytest
from job_files import CLEAN
from programs import cli

import lattice_workbench as lw
from lattice_workbench.cells.library import shipped_path
from lattice_workbench.cli import actions
from lattice_workbench.paths import require_writable

PLAIN = {"verify": False, "anyway": False, "fill": False}


def no_work(done, message):
    pytest.fail(f"The work began: {message}")


def bad_target(kind, folder, suffix):
    path = folder / f"part{suffix}"
    if kind == "folder":
        path.mkdir()
    elif kind == "read-only":
        path.write_bytes(b"old")
        path.chmod(0o444)
    elif kind == "pipe":
        os.mkfifo(path)
    elif kind == "under a file":
        path.touch()
    return {
        "no folder": folder / "missing" / path.name,
        "closed folder": Path("/proc", path.name),
        "long": folder / f"{'x' * 300}{suffix}",
        "under a file": path / path.name,
    }.get(kind, path)


KINDS = ["folder", "read-only", "pipe", "under a file", "no folder", "closed folder", "long"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_bad_target_is_refused_before_any_work(verified, folder, kind):
    mesh, picture, saved = (bad_target(kind, folder, s) for s in (".stl", ".png", ".FCStd"))
    before = set(folder.iterdir())
    for call in (
        lambda: lw.export(verified, mesh, no_work),
        lambda: lw.export_all(verified, [folder / "good.csv", mesh], no_work),
        lambda: lw.trade_off(verified, [0.3], picture, no_work),
        lambda: actions.optimize("part.step", [str(saved)], [], ".", no_work, **PLAIN),
    ):
        with pytest.raises(lw.InputError, match="Cannot write"):
            call()
    assert set(folder.iterdir()) == before


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"read-only"}))
def test_a_sweep_tries_its_file_first(folder, kind):
    with pytest.raises(lw.InputError, match="Cannot write"):
        lw.sweep("PC", bad_target(kind, folder, ".json"), progress=no_work)


def test_a_read_only_library_is_read_but_not_added_to(folder):
    (path := folder / "PC.json").write_bytes(shipped_path("PC").read_bytes())
    path.chmod(0o444)
    assert lw.sweep("PC", path).rows
    with pytest.raises(lw.InputError, match="read-only"):
        lw.sweep("PC", path, radii=[0.123], progress=no_work)


@pytest.mark.parametrize("keep", ["/proc", "/proc/decks"])
def test_a_folder_for_decks_is_tried_first(verified, keep):
    with pytest.raises(lw.InputError, match="Cannot write the working files"):
        lw.verify(verified, no_work, keep=keep)
    with pytest.raises(lw.InputError, match="Cannot write the working files"):
        lw.homogenize(lw.Cell("PC", 5.0, 1.0), lw.AL_2024_T3, keep=keep, progress=no_work)


def test_trying_a_target_leaves_no_trace(folder):
    (old := folder / "old.stl").write_text("old")
    changed = old.stat().st_mtime_ns
    require_writable(old)
    require_writable(folder / "new.stl")
    assert list(folder.iterdir()) == [old]
    assert (old.read_text(), old.stat().st_mtime_ns) == ("old", changed)
    with pytest.raises(lw.InputError, match="not the name of a file"):
        require_writable(folder / "a\0.stl")


def test_the_longest_name_can_be_written_and_twice(verified, folder):
    lw.export_all(verified, [path := folder / f"{'x' * 251}.csv", path])
    assert list(folder.iterdir()) == [path]


@pytest.fixture
def held_open(monkeypatch):
    """Refuse to replace files whose names start with "open", as Windows does for open ones."""
    replace = Path.replace

    def refusing(self, target):
        if Path(target).name.startswith("open"):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)


def test_a_finished_file_is_kept_if_the_old_one_is_open(verified, folder, held_open):
    for name in ("open.csv", "open (1).csv"):
        (folder / name).write_text("old")
    with pytest.raises(lw.InputError, match="Access is denied") as caught:
        lw.export_all(verified, [folder / "open.csv", folder / "free.csv"])
    assert str(folder / "open (2).csv") in str(caught.value)
    new = (folder / "free.csv").read_text()
    assert {path.name: path.read_text() for path in folder.iterdir()} == {
        "open.csv": "old",
        "open (1).csv": "old",
        "open (2).csv": new,
        "free.csv": new,
    }


def test_the_command_line_names_every_file_that_it_kept_aside(verified, folder, held_open):
    verified.Document.saveCopy(source := str(folder / "source.FCStd"))
    outputs = [str(folder / name) for name in ("open.csv", "open.FCStd", "free.FCStd")]
    with pytest.raises(lw.InputError, match=r"(?s)open \(1\)\.csv.*open \(1\)\.FCStd"):
        actions.export(source, outputs, lambda *_: None, **PLAIN)
    kept = {"source.FCStd", "open (1).csv", "open (1).FCStd", "free.FCStd"}
    assert {path.name for path in folder.iterdir()} == kept


@pytest.fixture
def inputs(folder, monkeypatch):
    """Input files, which must be unchanged after the test."""
    monkeypatch.chdir(folder)
    Part.makeBox(10, 5, 5).exportStep("own.step")
    Path("job.csv").write_text(CLEAN)
    Path("named.ini").write_text(CLEAN.replace("[study]", "[study]\nlibrary = library.csv"))
    Path("library.csv").write_bytes(shipped_path("PC").read_bytes())
    Path("soft.stl").symlink_to("own.step")
    Path("soft.FCStd").symlink_to("own.step")
    Path("here").symlink_to(".")
    os.link("own.step", "hard.step")
    os.link("library.csv", "library.png")
    before = {path: path.read_bytes() for path in folder.iterdir() if path.is_file()}
    yield
    assert {path: path.read_bytes() for path in folder.iterdir() if path.is_file()} == before


def test_the_command_line_spares_its_source(inputs):
    done = cli("optimize", "own.step", "--job", "job.csv", "-o", "own.step", cwd=Path.cwd())
    assert done.returncode == 2
    assert "destroy the input" in done.stderr


@pytest.mark.parametrize(
    ("output", "job", "settings"),
    [
        *((name, "job.csv", []) for name in ("soft.stl", "soft.FCStd", "hard.step", "job.csv")),
        ("here/own.step", "job.csv", []),
        ("library.csv", "job.csv", ["library=library.csv"]),
        ("library.csv", "named.ini", []),
    ],
)
def test_no_input_is_overwritten_by_any_name(inputs, output, job, settings):
    with pytest.raises(lw.InputError, match="destroy the input"):
        actions.optimize("own.step", [output], settings, ".", no_work, job, **PLAIN)


def test_the_other_commands_spare_their_inputs(inputs):
    for call in (
        lambda: actions.chart("library.png", ["library.csv"], "PA12", no_work),
        lambda: actions.sweep("job.csv", ".", "PA12", path="here/job.csv", progress=no_work),
        lambda: actions.trade_off("soft.FCStd", path="soft.FCStd", progress=no_work),
        lambda: actions.export("soft.FCStd", ["soft.stl"], no_work, **PLAIN),
    ):
        with pytest.raises(lw.InputError, match="destroy the input"):
            call()
    with pytest.raises(lw.InputError, match=r"must end in \.png"):
        actions.chart("library.csv", [], "PA12", no_work)


def test_a_document_that_the_source_links_to_is_an_input(folder):
    paths = [str(folder / f"{name}.FCStd") for name in ("parts", "assembly")]
    parts, assembly = documents = [FreeCAD.newDocument() for _ in paths]
    box = parts.addObject("Part::Box", "Box")
    for document, path in zip(documents, paths, strict=True):
        document.saveAs(path)
    assembly.addObject("App::Link", "Link").LinkedObject = box
    assembly.save()
    for document in (assembly, parts):
        FreeCAD.closeDocument(document.Name)
    with pytest.raises(lw.InputError, match="destroy the input"):
        actions.export(paths[1], paths[:1], no_work, **PLAIN)
