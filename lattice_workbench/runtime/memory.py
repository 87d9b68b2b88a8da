"""How much memory is free, and refusing work that needs more."""

import ctypes
import errno
import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from ..errors import LatticeError, OutOfMemory, larger_cells
from ..translation import tr

_USABLE = 0.85  # of what is free. The rest is for the errors of estimates, and for other programs
_GROUPS = {
    "": ("", ("memory.max", "memory.high"), "memory.current", ""),
    "memory": ("memory", ("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_"),
}
"""The folder, limit files, usage file and prefix of statistics, for each version of cgroups."""
_LIMITS = {"Max address space": "VmSize:", "Max data size": "VmData:"}
_ALLOCATION_FAILURE = re.compile(
    "can't start new thread|bad_alloc|OutOfMemory|SUPERLU_MALLOC|failed to map segment"
)
"""The messages of Python, C++, OpenCascade, SuperLU and the loader when memory runs out."""


def free_gigabytes() -> float:
    """The memory that this process can still take, without swapping or being killed."""
    by_system = {"linux": _free_on_linux, "win32": _free_on_windows, "darwin": _free_on_macos}
    return max(by_system.get(sys.platform, _free_pages)(), 0) / 1e9


def usable_gigabytes() -> float:
    """The part of the free memory that a job may plan on."""
    return _USABLE * free_gigabytes()


def shortage(gigabytes: float, advice: Callable[[float], str]) -> str:
    """The message that a job of that size does not fit in memory, or "" if it does.

    The `advice` is given the gigabytes that a smaller job may take.
    """
    if gigabytes <= _USABLE * (free := free_gigabytes()):
        return ""
    said = tr(
        "That needs about {need:,.1f} GB of free memory, and {free:,.1f} GB is free. Close other "
        "programs, or use a computer with more.",
        need=math.ceil(10 * gigabytes / _USABLE) / 10,
        free=math.floor(10 * free) / 10,
    )
    return f"{said} {advice(_USABLE * free)}".strip()


def refuse(lacking: str) -> None:
    """Raise a `shortage`, if there is one."""
    if lacking:
        raise OutOfMemory(lacking)


def require_room(gigabytes: float, cell_size: float) -> None:
    """Refuse a job whose memory goes with the number of its cells, unless it fits."""

    def advice(usable: float) -> str:
        return larger_cells(cell_size, gigabytes / usable) if usable else ""

    refuse(shortage(gigabytes, advice))


@contextmanager
def memory_errors_explained() -> Iterator[None]:
    """Turn any failure to get memory into an `OutOfMemory`."""
    try:
        yield
    except Exception as error:
        if isinstance(error, LatticeError) or not _is_for_memory(error):
            raise
        # Its frames hold the arrays, for as long as the console or a caller keeps the error.
        error.__traceback__ = error.__context__ = error.__cause__ = None
        raise OutOfMemory.saying(
            "The computer ran out of memory, so the work was stopped. The document is "
            "intact. Close other programs, or use larger cells."
        ) from None


def _is_for_memory(error: Exception) -> bool:
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError) or bool(_ALLOCATION_FAILURE.search(str(error)))


def _free_on_linux(root: Path = Path("/")) -> float:
    with suppress(AttributeError):  # glibc keeps what earlier jobs freed, which then seems taken
        ctypes.CDLL(None).malloc_trim(0)
    available = _number(root / "proc/meminfo", "MemAvailable:")
    room = [_free_pages() if available is None else 1024 * available, *_room_in_groups(root)]
    for limit, taken in _LIMITS.items():
        if (most := _number(root / "proc/self/limits", limit)) is not None:
            room.append(most - 1024 * (_number(root / "proc/self/status", taken) or 0))
    return min(room)


def _room_in_groups(root: Path) -> Iterator[int]:
    """The bytes left under each limit of this cgroup and its parents. File caches count as free."""
    for kind, path in re.findall(r"^\d+:(|memory):/(.*)$", _text(root / "proc/self/cgroup"), re.M):
        mount, limits, usage, prefix = _GROUPS[kind]
        for group in (own := PurePosixPath(path), *own.parents):
            folder = root / "sys/fs/cgroup" / mount / group
            cached = sum(
                _number(folder / "memory.stat", f"{prefix}{state}_file ") or 0
                for state in ("active", "inactive")
            )
            for limit in limits:
                if (most := _number(folder / limit)) is not None:
                    yield most - (_number(folder / usage) or 0) + cached


def _text(path: Path) -> str:
    """The text of a file, or "" if the system has none such."""
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""


def _number(path: Path, label: str = "") -> int | None:
    """The number after the `label` at the start of a line. None for "max" or "unlimited" too."""
    found = re.search(rf"^{label}\s*(\d+)", _text(path), re.M)
    return int(found[1]) if found else None


class _MemoryStatus(ctypes.Structure):
    """Windows' MEMORYSTATUSEX."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("physical", ctypes.c_uint64),
        ("free_physical", ctypes.c_uint64),
        ("commit", ctypes.c_uint64),
        ("free_commit", ctypes.c_uint64),
        ("virtual", ctypes.c_uint64),
        ("free_virtual", ctypes.c_uint64),
        ("reserved", ctypes.c_uint64),
    )


def _free_on_windows() -> float:
    status = _MemoryStatus(ctypes.sizeof(_MemoryStatus))
    if not ctypes.CDLL("kernel32").GlobalMemoryStatusEx(ctypes.pointer(status)):
        raise OSError("GlobalMemoryStatusEx")
    return min(status.free_physical, status.free_commit, status.free_virtual)


def _free_on_macos() -> float:
    """The free bytes as `memory_pressure` reports them, since few pages are ever unused."""

    def setting(name: bytes) -> int:
        value, size = ctypes.c_uint64(), ctypes.c_size_t(8)
        places = ctypes.pointer(value), ctypes.pointer(size)
        if ctypes.CDLL(None).sysctlbyname(name, *places, None, ctypes.c_size_t(0)):
            raise OSError(name.decode())
        return value.value

    return setting(b"hw.memsize") * setting(b"kern.memorystatus_level") / 100


def _free_pages() -> float:
    return os.sysconf("SC_AVPHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
