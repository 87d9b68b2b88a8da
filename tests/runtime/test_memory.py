"""Work is planned by the memory that is free, and running out of it does no harm."""

import ctypes
import re
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from manifold3d import Manifold
from parts import cantilever
from programs import environment, macro

import lattice_workbench as lw
from lattice_workbench.document.check import slow_to_refine
from lattice_workbench.document.fem.markers import add_box, add_cylinder
from lattice_workbench.document.importing import add_mesh
from lattice_workbench.geometry.mesh.booleans import to_mesh
from lattice_workbench.models.built.substructure import Substructure
from lattice_workbench.models.contact import Contact
from lattice_workbench.runtime import memory
from lattice_workbench.runtime.workers import Pool
from lattice_workbench.spatial.body import Body


@pytest.fixture
def free(monkeypatch):
    """Sets the gigabytes that are free."""
    return lambda gigabytes: monkeypatch.setattr(memory, "free_gigabytes", lambda: gigabytes)


def no_work(done, message):
    assert done == 0, message


def state(document):
    return {obj.Name: obj.Content for obj in document.Objects}


@pytest.mark.parametrize(
    ("files", "gigabytes"),
    [
        ({}, 8.192),
        ({"proc/self/cgroup": "0::/a/b", "sys/fs/cgroup/a/b/memory.max": "max"}, 8.192),
        (
            {
                "proc/self/cgroup": "0::/a/b",
                "sys/fs/cgroup/a/b/memory.max": "max",
                "sys/fs/cgroup/a/memory.max": "4000000000",
                "sys/fs/cgroup/a/memory.current": "3000000000",
                "sys/fs/cgroup/a/memory.stat": "anon 1\ninactive_file 500000000\nactive_file 0",
            },
            1.5,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/outside\n0::/",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": "2000000000",
                "sys/fs/cgroup/memory/memory.usage_in_bytes": "500000000",
                "sys/fs/cgroup/memory/memory.stat": "active_file 1\ntotal_active_file 100000000",
            },
            1.6,
        ),
        (
            {
                "proc/self/limits": "Max data size  unlimited\nMax address space  3024000000  1",
                "proc/self/status": "VmPeak:\t 9 kB\nVmSize:\t 1000000 kB",
            },
            2.0,
        ),
    ],
)
def test_linux_has_the_least_that_any_limit_leaves(folder, files, gigabytes):
    for name, text in {"proc/meminfo": "MemFree: 5 kB\nMemAvailable:  8000000 kB", **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    assert memory._free_on_linux(folder) == pytest.approx(1e9 * gigabytes)


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_other_systems_are_asked_in_their_own_ways(monkeypatch, system):
    def status(pointer):
        numbers = ctypes.cast(pointer, ctypes.POINTER(ctypes.c_uint64))
        for place, gigabytes in enumerate([8, 2, 12, 5, 1000, 1000], 1):
            numbers[place] = gigabytes * 10**9
        return numbers[0] == 64

    def setting(name, value, *_):
        value[0] = {b"hw.memsize": 8 * 10**9, b"kern.memorystatus_level": 25}[name]

    library = SimpleNamespace(GlobalMemoryStatusEx=status, sysctlbyname=setting)
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "CDLL", lambda name: library)
        patch.setattr(sys, "platform", system)
        assert memory.free_gigabytes() == 2


@pytest.mark.parametrize("size", [(60, 30, 30), (120, 90, 5), (600, 10, 5)])
def test_what_does_not_fit_is_refused_with_a_cell_size_that_does(document, free, size):
    lw.grade(study := cantilever(document, size, 0.01, cell_type="PC"), 0.3)
    before = state(document)
    free(1.0)
    assert "1.0 GB is free" in slow_to_refine(study)
    for call in (lw.verify, lambda *given: lw.compare(*given, built=True)):
        with pytest.raises(lw.SolverError, match=r"needs about \d\.\d GB.* 1\.0 GB is") as caught:
            call(study, no_work)
    assert state(document) == before
    lw.configure(study, cell_size=float(re.search(r"cells of (\S+) mm", str(caught.value))[1]))
    lw.grade(study, 0.3)
    assert lw.estimate_verification(study).gigabytes < 1
    assert "GB" not in slow_to_refine(study)


def test_refining_is_refused_before_its_first_round(solved, free):
    free(0.3)
    said = []
    with pytest.raises(lw.SolverError, match=r"0\.3 GB is free"):
        lw.refine(solved, lambda done, message: said.append(message))
    assert said == ["Reading the study"]


def test_calculix_is_given_what_fits(document, free):
    lw.grade(study := cantilever(document, (40, 20, 20), 1, cell_type="PC"), 0.3)
    free(64)
    whole = lw.estimate_verification(study, solver="calculix")
    assert not whole.window
    free(whole.gigabytes)
    assert lw.estimate_verification(study, solver="calculix").gigabytes < 0.8 * whole.gigabytes
    with pytest.raises(lw.SolverError, match="a submodel is solved"):
        lw.verify(study, no_work, max_nodes=400_000)


def test_optimizing_and_building_are_refused_if_they_do_not_fit(solved, folder, free):
    free(1e-4)
    for call in (
        lambda: lw.optimize(solved, no_work),
        lambda: lw.grade(solved, 0.3, progress=no_work),
        lambda: lw.trade_off(solved, [0.3], progress=no_work),
        lambda: lw.fill(solved, no_work),
        lambda: lw.export(solved, folder / "part.stl", no_work, anyway=True),
    ):
        with pytest.raises(lw.SolverError, match=r"GB is free.*Use cells of"):
            call()


@pytest.fixture
def small(document):
    lw.grade(study := cantilever(document, (10, 5, 5), 10, cell_type="PC"), 0.3)
    return study


def test_with_little_memory_cells_forget_their_insides_and_answer_alike(small, free, monkeypatch):
    forgotten, forget = [], Substructure.forget
    monkeypatch.setattr(Substructure, "forget", lambda cell: forgotten.append(forget(cell)))
    free(64)
    roomy, plan = lw.verify(small, buckling=False), lw.estimate_verification(small)
    assert not forgotten
    free(0.362)
    assert lw.estimate_verification(small).gigabytes < plan.gigabytes
    assert lw.verify(small, buckling=False).compliance == pytest.approx(roomy.compliance)
    assert forgotten


@pytest.mark.parametrize(
    ("call", "place", "error"),
    [
        (lw.verify, "models.built.substructure.Substructure.condense", MemoryError()),
        (lw.verify, "runtime.threads.ThreadPoolExecutor", RuntimeError("can't start new thread")),
        (lw.optimize, "document.result.uuid.uuid4", MemoryError()),
        (lw.optimize, "document.jobs.store_check", MemoryError()),
        (lw.fill, "document.jobs.set_solid", MemoryError()),
    ],
)
def test_running_out_is_a_message_and_changes_nothing(small, monkeypatch, call, place, error):
    def fail(*_):
        raise error

    def facts():
        result = lw.result_of(small)
        names = [obj.Name for obj in small.Document.Objects]
        return names, result.joint_radius.tolist(), result.iterations, lw.is_up_to_date(small)

    before = facts()
    monkeypatch.setattr(f"lattice_workbench.{place}", fail)
    with pytest.raises(lw.SolverError, match="ran out of memory"):
        call(small)
    assert facts() == before


@pytest.mark.parametrize("task", ["bytes(2**60)", "import os; os.kill(os.getpid(), 9)"])
def test_a_worker_with_no_memory_stops_the_work(task):
    with Pool(1, "exec(task)") as pool, pytest.raises(lw.SolverError, match="of memory"):
        pool.map(eval, [{"task": task}], lambda done: None, 60)


def test_a_real_limit_is_seen_and_survived(small, folder):
    small.Document.saveCopy(str(folder / "small.FCStd"))
    text = """
import os, sys
sys.path.insert(0, os.environ["PYTHONPATH"])  # FreeCAD 1.1 passes over it
import resource, numpy, lattice_workbench as lw
from lattice_workbench.runtime.memory import free_gigabytes
study = App.openDocument("small.FCStd").LatticeStudy
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 250_000_000, -1))
print(f"free: {free_gigabytes():.2f}")
for call in (lw.verify, lambda study: lw.grade(study, lambda *_: numpy.ones(10**8).mean())):
    try:
        call(study)
    except lw.SolverError as error:
        print(error)
print("current:", lw.is_up_to_date(study))
"""
    said = macro(text, folder, environment())
    assert re.search(r"(?s)free: 0\.2[3-6].*0\.2 GB is free.*ran out of.*current: True", said)


def bored(document, facets, add, **amounts):
    """The study of a mesh of four cells, with a pad around its loaded bore."""
    bore = Manifold.cylinder(12, 5, 5, facets).translate((10.3, 10.2, -1))
    part = add_mesh(document, "Part", to_mesh(Manifold.cube((20, 20, 10)) - bore))
    analysis = lw.add_analysis(document)
    lw.add_support(analysis, part, within=add_box(document, (-1, -1, -1), (0.01, 21, 11)))
    marker = add_cylinder(document, (10.3, 10.2, 0.05), (10.3, 10.2, 9.95), 10.4)
    add(analysis, part, within=marker, **amounts)
    lw.grade(study := lw.make_study(part, analysis, "PC", 10.0, pad_thickness=1.0), 0.3)
    return study


def test_a_finely_faceted_bore_takes_no_more_memory_than_was_estimated(document):
    study = bored(document, 400, lw.add_bearing_load, force=(0, 300, 0))
    tracemalloc.start()
    try:
        lw.verify(study, buckling=False)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak / 1e9 < lw.estimate_verification(study).gigabytes


def test_merging_fine_facets_leaves_the_answer_as_it_is(document, monkeypatch):
    study, found = bored(document, 48, lw.add_pressure, pressure=2), []
    for most in (0, np.inf):
        monkeypatch.setattr("lattice_workbench.models.contact._MOST_PAIRS", most)
        check = lw.verify(study, buckling=False)
        found.append([check.compliance, check.yield_load_factor, check.max_von_mises])
    assert found[0] != found[1]
    assert found[0] == pytest.approx(found[1], 2e-3)


def test_a_region_of_slivers_ends_where_they_do():
    steps = np.linspace(0, 0.2, 201)[:, None, None] * [1, 0, 0]
    pair = np.array([[0, 0, 0], [1e-3, 0, 0], [0, 1, 0], [1e-3, 0, 0], [1e-3, 1, 0], [0, 1, 0]])
    places = np.array([[0.1002, 0.5, 0], [0.1002, 0.9, 0.005], [0.1002, 1.05, 0], [0.1, 0.5, 0.02]])
    up, carriers = np.tile([0.0, 0, 1], (4, 1)), np.arange(12).reshape(4, 3)
    contact = Contact(places, up, np.zeros(4, dtype=bool), carriers, 12)
    assert contact.lying_in((steps + pair).reshape(-1, 3, 3)).tolist() == [0, 1]


def test_a_body_of_fine_facets_knows_what_is_inside():
    body = Body(to_mesh(Manifold.cylinder(1, 0.5, 0.5, 3000)).corners)
    points = np.random.default_rng(0).uniform([-0.6, -0.6, -0.2], [0.6, 0.6, 1.2], (5000, 3))
    inside = (np.hypot(*points.T[:2]) < 0.5) & (abs(points[:, 2] - 0.5) < 0.5)
    assert (body.contains(points) == inside).all()
