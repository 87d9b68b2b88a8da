"""The macro that runs these tests inside FreeCAD's window."""

import os
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from PySide import QtCore


def run_tests():
    tests = Path(os.environ["TESTS"])
    options = "-v", "-s", "--durations=40", "-p", "no:cacheprovider", "-p", "no:faulthandler"
    with Path("gui.log").open("w", buffering=1) as log, redirect_stdout(log):
        status = pytest.main(
            [
                *options,
                "-m",
                os.environ["GUI_MARKS"],
                "-k",
                os.environ.get("GUI_TESTS", ""),
                "-o",
                "python_files=drive_*.py",
                str(tests / "gui" / "drivers"),
            ]
        )
    os._exit(status)


QtCore.QTimer.singleShot(0, run_tests)
