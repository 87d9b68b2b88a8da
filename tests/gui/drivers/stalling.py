"""A fault that holds a job still at a known step, so that a test can look at its panel."""

from pathlib import Path

import FreeCAD
from programs import plugged_in

_HOOK = """
import os, sys, time

armed, steps = [], []

def arm(event, arguments):
    if event == "pickle.find_class" and not armed:  # as a job is read, when the package is there
        armed.append(True)
        from lattice_workbench.progress import StepMessage
        from lattice_workbench.runtime import background

        def report(done, message, send=background.report):
            if isinstance(message, StepMessage):
                steps.append(message)
            if len(steps) != {count} or message is not steps[-1]:
                return send(done, message)
            time.sleep(2)  # so that the plot is due again
            send(done, message)
            while os.path.exists(__file__):
                time.sleep(0.05)

        background.report = report

sys.addaudithook(arm)
"""


def stalled_after_steps(count):
    """A block in which each new job waits for the block's end, once it has sent so many steps."""
    return plugged_in(Path(FreeCAD.getUserAppDataDir(), "Mod"), _HOOK.format(count=count))
