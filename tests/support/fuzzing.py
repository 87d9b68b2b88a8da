"""Seeded damage to each kind of file that the package parses.

Run as a script with a kind, a first seed and a count, it prints each input that gives neither a
result nor a LatticeError within the caps on time and memory.
"""

import random
import re
import resource
import signal
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

import FreeCAD
import numpy as np
import Part
from parts import box

import lattice_workbench as lw
from lattice_workbench.cli.job_file import read_job
from lattice_workbench.fe import calculix
from lattice_workbench.geometry.solid.brep.reader import parse_solids
from lattice_workbench.study.grading import density_field

CPU_SECONDS, MORE_BYTES = 20, 2 * 10**9
WORDS = [
    *b"0 -1 1 2 7 9 0.5 1,5 1e308 -1e308 1e999 1e-320 nan inf NaN Infinity true null".split(),
    *b'99999999999 [] {} [[1]] "" \' " % # ; , = * ( ) [ ] { } mm N mm^99 1/0 m/0 sqrt(-1)'.split(),
    *(b"", b"\0", b"\xff\xfe", b"\n", b"\r", b"9" * 5000, b"[" * 5000, b" " * 5000, b"1" * 400),
    *(text.encode() for text in ("²", "٣", "\u2028", "µ", "密度")),
]
JOB = b"""version = 1
[study]
cell_size = 2.5 mm
volume_fraction = 35%
fillets = yes
drain_holes = 0
skin_faces = Face3
grid_origin = 0 1 0.5
grid_rotation = (10; 0; 0) deg
strength = first yield
[material]
name = PA12
youngs_modulus = 1.7 GPa
density = 1.01 g/cm3
[support root]
on = Face1, Edge2
axes = x y z
[force]
within = cylinder
from = 9.5 2.5 2.5
to = 11 2.5 2.5
diameter = 4
force = 0 N, 0 N, -12.5 N
case = lift, brake
[pressure]
within = box
from = 0 0 4
to = 5 5 6
pressure = 0.2 N/mm^2
[gravity]
"""
GRADING = b"x,y,z,density\n0,0,0,0.2\n10,0,0,0.3\n0,5,0,0.25\n0,0,5,0.4\n9.5,4,4.5,0.3\n"
CELL = b"version = 1\n0 0 0  1/2 0.5 0.5  # BCC\n(0, 0, 0) to (1, 0, 0)\n"
RESULTS = b"""
 displacements (vx,vy,vz) for set NALL and time  0.1000000E+01

         1  0.000000E+00 -1.250000E-03  1.234567-101
         2  3.000000E-04  2.000000E-03 -7.500000E-02

 stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set EALL and time  0.1000000E+01

         1   1  1.0E+00  2.0E+00  3.0E+00  4.0E+00  5.0E+00  6.0E+00

 MODE NO       BUCKLING
                FACTOR

      1   0.3560577E+05
      2  -0.7125806E+05
"""


def _job(path):
    document = FreeCAD.newDocument()
    try:
        analyses, settings = read_job(str(path), part := box(document, (10, 5, 5)))
        lw.make_study(part, analyses, **settings)
    finally:
        FreeCAD.closeDocument(document.Name)


def _grading(path):
    points = np.random.default_rng(0).uniform(0, 10, (20, 3))
    assert density_field(path, points, [])(points).shape == (20,)


def _library(path):
    assert np.isfinite(lw.library(path).properties(0.2, 1).c11)


def _results(path):
    for quantity, columns in ("displacements", 4), ("stresses", 8):
        for table in calculix.printed(path, quantity):
            assert table.shape[1] == columns
            assert np.isfinite(table).all()
    assert np.isfinite(calculix.buckling_modes(path)[0]).all()


def _solid():
    pin = Part.makeCylinder(1, 3).toNurbs()
    pin.Placement.Base = FreeCAD.Vector(5, 0, 0)
    return Part.Compound([Part.makeCone(2, 1, 3), pin]).exportBrepToString().encode()


KINDS = {
    "job": (lambda: JOB, _job),
    "grading": (lambda: GRADING, _grading),
    "library": (lambda: lw.library("PC").samples.to_text().encode(), _library),
    "cell": (lambda: CELL, lambda path: lw.define_cell_type("fuzzed", path).radius_range),
    "BREP": (_solid, lambda path: parse_solids(path.read_text("latin-1"))),
    "results": (lambda: RESULTS, _results),
}


def damaged(data, seed):
    chance = random.Random(seed)
    for _ in range(chance.choice([1, 1, 2, 4])):
        pieces = re.split(
            chance.choice([rb"([\w.+-]+)", rb"([\w.+-]+)", rb"(.*\n)", rb"(.)"]), data
        )
        pieces = [piece for piece in pieces if piece] or [b""]
        at = int(len(pieces) * chance.random() ** 2)  # headings are few, and come first
        word, other = chance.choice(WORDS), chance.choice(pieces)
        pieces[at] = chance.choice(
            [word, word, word, pieces[at] + word, other, b"", 2 * pieces[at]]
        )
        data = b"".join(pieces[: at if chance.random() < 0.05 else None])
    return data


def _too_slow(*_):
    raise KeyboardInterrupt(f"It took over {CPU_SECONDS} s.")


def fuzz(kind, seeds):
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + MORE_BYTES, -1))
    signal.signal(signal.SIGPROF, _too_slow)
    make, read = KINDS[kind]
    sample, outcomes = make(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "file.dat")).write_bytes(sample)
        read(path)
        for seed in seeds:
            path.write_bytes(damaged(sample, seed))
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
            try:
                read(path)
                outcomes["read"] += 1
            except lw.LatticeError:
                outcomes["refused"] += 1
            except BaseException:
                outcomes["failed"] += 1
                print(f"{kind}, seed {seed}: {traceback.format_exc(-2)[-600:]}")
            signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{kind}: {outcomes['read']} read, {outcomes['refused']} refused")
    return outcomes["failed"]


if __name__ == "__main__":
    first, count = map(int, sys.argv[-2:])
    failures = [fuzz(kind, range(first, first + count)) for kind in sys.argv[1:-2] or KINDS]
    sys.exit(int(any(failures)))
