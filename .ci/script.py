"""In freecadcmd, run $SCRIPT as Python would: a file or `-m module`, then its arguments."""

import os
import runpy
import shlex
import sys
import traceback
from pathlib import Path

# FreeCAD and OpenCascade print their progress bars to the process's own output.
sys.stdout = sys.__stdout__ = os.fdopen(os.dup(1), "w", buffering=1, encoding="utf-8")
sys.stderr = sys.__stderr__
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
sys.path.insert(0, str(Path.cwd()))
sys.argv = shlex.split(os.environ["SCRIPT"])
status = 0
try:
    if sys.argv[0] == "-m":
        del sys.argv[0]
        runpy.run_module(sys.argv[0], run_name="__main__")
    else:
        sys.path.insert(0, str(Path(sys.argv[0]).absolute().parent))
        runpy.run_path(sys.argv[0], run_name="__main__")
except SystemExit as stop:
    if isinstance(stop.code, str):
        print(stop.code, file=sys.stderr)
    status = 1 if isinstance(stop.code, str) else int(stop.code or 0)
except BaseException:
    traceback.print_exc()
    status = 1
sys.stdout.flush()
sys.stderr.flush()
os._exit(status)
