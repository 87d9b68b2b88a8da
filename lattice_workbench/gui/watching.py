"""Running a long call in another process, which a Qt timer polls so that the GUI stays live."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide import QtCore

from ..document.on_copy import save_copy
from ..document.shapes import DocumentObject
from ..errors import InputError, LatticeError
from ..paths import SCRATCH_PREFIX
from ..progress import Progress
from ..runtime.background import Job


class Watcher:
    """A background job that calls `finished` with its answer, or `failed` with a message."""

    def __init__(
        self, progress: Progress, finished: Callable[[Any], object], failed: Callable[[str], object]
    ) -> None:
        self._progress, self._finished, self._failed = progress, finished, failed
        self._job: Job | None = None
        self._copy: Path | None = None
        self._folder: str | None = None
        self._timer = QtCore.QTimer(interval=50)
        self._timer.timeout.connect(self._poll)

    def call(
        self,
        target: DocumentObject | None,
        function: str,
        keywords: dict[str, Any],
        recompute: bool = True,
    ) -> None:
        """Call a function of the API, on the `target` in a copy of its document if there is one."""
        self.stop()
        try:
            if target is None:
                self._job = Job(function, **keywords)
            else:
                if recompute:
                    target.Document.recompute()
                copy = self._save_copy(target.Document)
                self._job = Job(
                    "document.on_copy:call_on_copy", copy, target.Name, function, keywords
                )
        except LatticeError as error:
            self.stop()
            self._failed(str(error))
        else:
            self._timer.start()
            QtCore.QCoreApplication.instance().aboutToQuit.connect(self.stop)

    def _save_copy(self, document: Any) -> str:
        try:
            self._folder = tempfile.mkdtemp(prefix=SCRATCH_PREFIX)
        except OSError as error:
            raise InputError.saying("Cannot make a working folder: {why}.", why=error) from error
        self._copy = Path(self._folder, "copy.FCStd")
        if document.OutList and document.FileName:  # links to other files are relative
            self._copy = Path(document.FileName).with_name(f"{Path(self._folder).name}.FCStd")
        save_copy(document, self._copy)
        return str(self._copy)

    def _poll(self) -> None:
        if not (job := self._job):
            return
        try:
            done = job.poll(self._progress)
        except (LatticeError, RuntimeError) as error:
            self.stop()
            self._failed(str(error))
            return
        if done:
            self.stop()
            self._finished(job.answer)

    def stop(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            QtCore.QCoreApplication.instance().aboutToQuit.disconnect(self.stop)
        if self._job:
            self._job.stop()
        if self._copy:
            self._copy.unlink(missing_ok=True)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._job = self._copy = self._folder = None
