"""pytest in one freecadcmd for each core. It takes pytest's arguments, and --processes.

This process collects the tests and reports on them; workers ask it for one after another.
pytest-xdist would start them by sys.executable, which in FreeCAD is no Python.
"""

import os
import shlex
import subprocess
import sys
import warnings
from collections import deque
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path

import pytest

HERE = Path(__file__).absolute()
START = f"import runpy; runpy.run_path({str(HERE.with_name('script.py'))!r})"


def cores():
    """Their numbers, where the system tells them."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


class Worker:
    """One process. It has been given the tests in `held`, and its `share` is set aside for it."""

    def __init__(self, config, folder, core):
        self.pipe, theirs = Pipe()
        self.log, self.held, self.has_asked = folder / "worker.log", deque(), False
        self.core, self.share = core, deque()
        arguments = [str(HERE), *config.invocation_params.args, f"--basetemp={folder / 't'}"]
        settings = {"SCRIPT": shlex.join(arguments), "LEADER_PIPE": str(theirs.fileno())}
        with theirs, self.log.open("wb") as log:
            self.process = subprocess.Popen(
                ["freecadcmd", "-c", START],
                cwd=config.invocation_params.dir,
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
            )
        if core is not None:
            os.sched_setaffinity(self.process.pid, [core])

    def last_words(self):
        said = self.log.read_text(errors="replace")[-4000:]
        return f"FreeCAD ended with status {self.process.returncode}.\n{said}"


class Leader:
    def pytest_runtestloop(self, session):
        option = session.config.option
        is_watched = option.usepdb or option.trace or option.capture == "no"
        if is_watched or option.collectonly or session.testsfailed or not option.processes:
            return None
        self.session, self.config, self.hook = session, session.config, session.config.hook
        self.unfinished = {item.nodeid: item for item in session.items}
        files = {}
        for name, item in self.unfinished.items():
            files.setdefault(item.path, deque()).append(name)
        self.unclaimed, self.workers, self.trouble = deque(files.values()), {}, ""
        try:
            # The workbench starts a process or a thread for each core that it sees. If all are
            # taken, that only costs time, so each worker is then kept to one.
            count = min(option.processes, len(self.unfinished))
            for core in cores() if count == len(cores()) else [None] * count:
                self.start_worker(core)
            while self.workers:
                for pipe in wait(self.workers):
                    self.serve(self.workers[pipe])
        finally:
            for worker in self.workers.values():
                worker.process.terminate()
                worker.process.wait()
        if self.is_stopping:
            raise session.Failed(session.shouldfail or session.shouldstop)
        for name in list(self.unfinished):
            self.fail(name, f"No process was left to run it. {self.trouble}")
        if self.trouble:
            session.shouldfail = self.trouble
            raise session.Failed(self.trouble)
        return True

    @property
    def is_stopping(self):
        return self.session.shouldfail or self.session.shouldstop

    def start_worker(self, core):
        worker = Worker(self.config, self.config._tmp_path_factory.mktemp("w"), core)
        self.workers[worker.pipe] = worker

    def next_test(self, worker):
        """A worker keeps to one file, for its fixtures. With none left, it helps another."""
        if self.is_stopping:
            return None
        if not worker.share and self.unclaimed:
            worker.share = self.unclaimed.popleft()
        if worker.share:
            return worker.share.popleft()
        longest = max((other.share for other in self.workers.values()), key=len)
        return longest.pop() if longest else None

    def serve(self, worker):
        try:
            kind, value = worker.pipe.recv()
            if kind == "ask":
                worker.has_asked = True
                if name := self.next_test(worker):
                    worker.held.append(name)
                worker.pipe.send(name)
        except (EOFError, OSError):
            self.see_off(worker)
            return
        if kind == "warning":
            message = warnings.WarningMessage(*value)
            told = {"when": "runtest", "nodeid": worker.held[0], "location": None}
            self.hook.pytest_warning_recorded.call_historic(
                kwargs={"warning_message": message, **told}
            )
        elif kind == "reports":
            read = self.hook.pytest_report_from_serializable
            self.finish(worker.held.popleft(), [read(config=self.config, data=d) for d in value])

    def see_off(self, worker):
        """If it crashed, its test has failed, and a new worker takes over the others."""
        del self.workers[worker.pipe]
        worker.pipe.close()
        status = worker.process.wait()
        if worker.held:
            self.fail(worker.held.popleft(), worker.last_words())
        elif status or not worker.has_asked:
            self.trouble = worker.last_words()
        if left := worker.held + worker.share:
            self.unclaimed.appendleft(left)
        if self.unclaimed and worker.has_asked and not self.is_stopping:
            self.start_worker(worker.core)

    def fail(self, name, why):
        location = self.unfinished[name].location
        self.finish(name, [pytest.TestReport(name, location, {}, "failed", why, "call")])

    def finish(self, name, reports):
        location = self.unfinished.pop(name).location
        self.hook.pytest_runtest_logstart(nodeid=name, location=location)
        for report in reports:
            self.hook.pytest_runtest_logreport(report=report)
        self.hook.pytest_runtest_logfinish(nodeid=name, location=location)


class Follower:
    """What makes pytest a worker."""

    def __init__(self, descriptor):
        os.set_inheritable(descriptor, False)
        self.pipe, self.reports = Connection(descriptor), []

    @pytest.hookimpl(tryfirst=True)
    def pytest_configure(self, config):
        self.config = config
        config.workerinput = {}  # pytest then leaves its cache and JUnit's file to the leader

    def ask(self):
        self.pipe.send(("ask", None))
        return self.pipe.recv()

    def pytest_runtestloop(self, session):
        items = {item.nodeid: item for item in session.items} | {None: None}
        item = items[self.ask()]
        while item:
            following = items[self.ask()]  # it decides which fixtures are torn down
            self.config.hook.pytest_runtest_protocol(item=item, nextitem=following)
            self.pipe.send(("reports", self.reports))
            item, self.reports = following, []
        return True

    def pytest_runtest_logreport(self, report):
        write = self.config.hook.pytest_report_to_serializable
        self.reports.append(write(config=self.config, report=report))

    def pytest_warning_recorded(self, warning_message, when):
        if when == "runtest":
            told = warning_message
            text = f"{told.category.__name__}: {told.message}"
            self.pipe.send(("warning", (text, Warning, told.filename, told.lineno)))


class Options:
    def pytest_addoption(self, parser):
        text = "how many run the tests; with 0, -s or --pdb, pytest itself does"
        parser.addoption("--processes", type=int, default=len(cores()) or os.cpu_count(), help=text)


if __name__ == "__main__":
    if descriptor := os.environ.pop("LEADER_PIPE", None):
        status = pytest.main(plugins=[Options(), Follower(int(descriptor))])
        sys.exit(0 if status == pytest.ExitCode.TESTS_FAILED else status)  # those are reported
    sys.exit(pytest.main(plugins=[Options(), Leader()]))
