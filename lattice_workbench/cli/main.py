"""The command line's entry point: parse the arguments, run the command, print the outcome."""

import argparse
import json
import math
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import InputError, LatticeError
from ..progress import TerminalProgress, say, silent
from ..runtime.background import Job
from ..runtime.packages import PACKAGES

OK, FAILED, BAD_INPUT, INFEASIBLE, INTERRUPTED = 0, 1, 2, 3, 130
_UPKEEP = "doctor", "install"
_EXIT_CODES = """exit codes: 0 done; 1 a program or OpenCascade failed, or is missing; 2 bad input;
3 the design is not feasible, or is out of date; 130 interrupted"""


def _path(text: str) -> str:
    return str(Path(text).absolute())


def _add_import_options(add: Any) -> None:
    add("--body", help="which of a file's bodies: its number, the largest first, or its name")
    add("--unit", help="of the file's lengths: mm, cm, m, inch, foot or micron")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "lattice-workbench",
        description="Optimized, filleted lattice solids, in mm, N and MPa.",
        epilog=_EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary, epilog=_EXIT_CODES)
        sub.add_argument("--json", action="store_true", help="print the outcome as JSON")
        sub.add_argument("-q", "--quiet", action="store_true", help="print no progress")
        return sub.add_argument

    for name, summary in (
        ("optimize", "size the lattice of a document or a part's file, and write the outputs"),
        ("fill", "build the solid of a document's result, and write the outputs"),
        ("export", "write a document's result to the outputs"),
    ):
        add = command(name, summary)
        add(
            "source",
            type=_path,
            help="an FCStd file" + ", or a STEP, BREP, STL or 3MF file" * (name == "optimize"),
        )
        add(
            "-o",
            "--output",
            dest="outputs",
            type=_path,
            action="append",
            default=[],
            required=name != "optimize",
            metavar="FILE",
            help=".FCStd .stl .3mf .step .brep .vtu .csv .html or .png; may be repeated",
        )
        add("--study", metavar="LABEL", help="which study, if the document has several")
        add("--verify", action="store_true", help="solve the built part, and judge it")
        add("--solver", choices=("grid", "calculix"), help="verify with this; grid is the default")
        add("--tolerance", type=float, metavar="MM", help="of meshes")
        add(
            "--route",
            choices=("mesh", "exact"),
            help="to STL and 3MF: mesh is quick, and the default; exact trims with OpenCascade",
        )
        add("--anyway", action="store_true", help="export with no check, whatever is wrong")
        if name == "optimize":
            add(
                "--job",
                type=_path,
                metavar="FILE",
                help="with the material, supports and loads of a part's file",
            )
            _add_import_options(add)
            add("--part", metavar="LABEL", help="which part, if the analysis does not tell")
            add(
                "--set",
                dest="settings",
                action="append",
                default=[],
                metavar="NAME=VALUE",
                help="a setting of the study, such as cell_size=5; may be repeated",
            )
            add("--folder", type=_path, default=".", help=argparse.SUPPRESS)  # of paths in --set
            add(
                "--refine",
                action=argparse.BooleanOptionalAction,
                help="size against the built part; the default if that takes under 10 minutes",
            )
            add("--fill", action="store_true", help="build the solid too")

    for name, summary in (
        ("compare", "set a document's result beside the solid part and a uniform lattice"),
        ("printability", "tell what of a document's result needs support, or cannot drain"),
        ("trade-off", "optimize a document's study at several volume fractions"),
    ):
        add = command(name, summary)
        add("source", type=_path, help="an FCStd file")
        add("--study", metavar="LABEL", help="which study, if the document has several")
    add("volume_fractions", type=float, nargs="+", metavar="FRACTION")
    add("-o", "--output", dest="path", type=_path, metavar="PNG", help="mass against displacement")
    add("--refine", action="store_true", help="size each design against its built part")

    add = command("faces", "list a solid's faces, or a mesh's extent, for use in a job file")
    add("source", type=_path, help="a STEP, BREP, STL or 3MF file")
    _add_import_options(add)

    adds = (
        command("homogenize", "find a cell's stiffness, and its strength"),
        command("sweep", "make or finish a library file"),
    )
    for add in adds:
        add("cell_type", help="BCC, PC, octet, FCC, Kelvin, or a file of struts")
        add("--folder", type=_path, default=".", help=argparse.SUPPRESS)
        add("--material", default="Al 2024-T3", help="a typical material's name, or E,nu,yield")
        add("--offset", type=float, help="the permanent strain at yield")
        add("--elements-per-radius", type=float, metavar="COUNT")
    add = adds[0]
    add("--size", type=float, default=1.0, metavar="MM")
    add("--strut-radius", type=float, required=True, metavar="MM")
    add("--fillet-radius", type=float, default=0.0, metavar="MM")
    add("--strength", action="store_true", help="find the yield stresses too")
    add(
        "--fillets",
        choices=("own", "kernel"),
        help="kernel has OpenCascade's makeFillet build them",
    )
    add("--keep", type=_path, metavar="FOLDER", help="leave the CalculiX decks there")
    add = adds[1]
    add("path", type=_path, help="the library file")
    add("--radii", type=float, nargs="+", metavar="R", help="over the cell size")
    add("--ns", type=float, nargs="+", metavar="N", help="fillet parameters, from 0 to 5")
    add("--time-limit", type=float, metavar="SECONDS", help="for each sample")
    add("--workers", type=int, metavar="COUNT")
    add("--cluster", metavar="ADDRESS", help="of a Dask scheduler")

    add = command("chart", "draw the stiffness of all cell types, over the Hashin-Shtrikman bound")
    add("path", type=_path, metavar="PNG")
    add("libraries", type=_path, nargs="*", metavar="LIBRARY", help="the files of further types")
    add("--material", default="Al 2024-T3", help="a typical material's name, or E,nu,yield")

    command("doctor", "report the programs and packages that are found")
    add = command("install", "have pip download packages into FreeCAD's folder for added ones")
    add("packages", nargs="+", choices=[name for name, each in PACKAGES.items() if each.licence])
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(vars(_parser().parse_args(arguments)))
    except BrokenPipeError:
        return OK  # argparse was printing its help
    finally:
        say("", sys.stdout)  # what argparse has printed


def _run(options: dict[str, Any]) -> int:
    command, as_json, quiet = (options.pop(key) for key in ("command", "json", "quiet"))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        given = {key: value for key, value in options.items() if value is not None}
        text, data = Job(
            f"cli.{'upkeep' if command in _UPKEEP else 'actions'}:{command.replace('-', '_')}",
            **given,
        ).wait(silent if quiet else TerminalProgress())
        status = INFEASIBLE if data.get("infeasible") else OK
    except KeyboardInterrupt:
        text, data, status = "", {"error": "Interrupted."}, INTERRUPTED
    except LatticeError as error:
        text, data = "", {"error": str(error)}
        status = BAD_INPUT if isinstance(error, InputError) else FAILED
    say(data.get("error", ""), sys.stderr)
    say(json.dumps(_finite(data), indent=2) if as_json else text, sys.stdout)
    return status


def _finite(value: object) -> object:
    """The value with None for each NaN and infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
