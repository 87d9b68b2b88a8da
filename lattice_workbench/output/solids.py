"""STEP and BREP. OpenCascade says nothing when a disk fills up, so the files' ends are checked."""

import errno
import os
from pathlib import Path

import Part

from ..geometry.kernel import KERNEL_ERRORS


def write_brep(solid: Part.Shape, path: Path) -> None:
    path.write_bytes(solid.exportBrepToString().encode())


def write_step(solid: Part.Shape, path: Path) -> None:
    try:
        solid.exportStep(str(path))
    except KERNEL_ERRORS as error:
        raise OSError(errno.EIO, f"{error}. Check the free space") from error
    with path.open("rb") as file:
        file.seek(-min(path.stat().st_size, 64), os.SEEK_END)
        if b"END-ISO-10303-21;" not in file.read():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
