"""Refuse work that will not fit in memory, before it starts."""

import math
import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from .errors import TooLargeError
from .messages import Message

if sys.platform != "win32":
    import resource

# Asking the system costs more than a small solve, and any machine has this much.
_ALWAYS_FITS = 64e6
# The address space that SciPy's libraries take, and that a BLAS takes for each thread.
_SCIPY, _BUFFER = 130e6, 45e6


def available() -> float:
    """Free bytes for this process."""
    return min(shared_room(), address_room())


def shared_room() -> float:
    """Free bytes that all processes share, within the limits of a container or a batch job."""
    import psutil

    return max(0, min([psutil.virtual_memory().available, *_cgroup_rooms()]))


def address_room() -> float:
    """What is left under ``ulimit -v``. Each process has that limit to itself."""
    if (
        sys.platform == "win32"
        or (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) == resource.RLIM_INFINITY
    ):
        return math.inf
    import psutil

    return max(0, limit - psutil.Process().memory_info().vms)


def _cgroup_rooms(root: Path = Path("/sys/fs/cgroup"), groups: Path = Path("/proc/self/cgroup")) -> list[int]:
    """Return the free bytes under each memory limit of a container or a batch job.

    Cached files do not count as used, since they can be dropped.
    """
    files = {
        "": (root, "memory.max", "memory.current", ""),
        "memory": (root / "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    }
    rooms = []
    with suppress(OSError):
        for line in groups.read_text().splitlines():
            _, controller, name = line.split(":", 2)
            for level in (group := Path(name.lstrip("/")), *group.parents):
                with suppress(KeyError, OSError, ValueError):
                    folder, limit, usage, prefix = files[controller]
                    rooms.append(int((folder / level / limit).read_text()))
                    rooms[-1] -= int((folder / level / usage).read_text())
                    counts = dict(map(str.split, (folder / level / "memory.stat").read_text().splitlines()))
                    rooms[-1] += sum(
                        int(counts.get(f"{prefix}{kind}_file", 0)) for kind in ("active", "inactive")
                    )
    return rooms


def library(name: str) -> Any:
    """Import part of SciPy, if there is room. Its BLAS waits for ever for buffers that it cannot have."""
    if "scipy.linalg" not in sys.modules:
        wanted = os.environ.get("OPENBLAS_NUM_THREADS") or os.environ.get("OMP_NUM_THREADS") or ""
        threads = min(int(wanted) if wanted.isdecimal() else 64, os.cpu_count() or 1)
        _require_addresses(_SCIPY + _BUFFER * max(threads, 2), "loading SciPy")
    return import_module(name)


def _require_addresses(size: float, what: str) -> None:
    if size > (room := address_room()):
        raise TooLargeError(
            f"{what} needs about {size_text(size)} of address space, and 'ulimit -v' leaves {size_text(room)}"
        )


def size_text(size: float) -> str:
    """A number of bytes, as people write it."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def fits(size: float) -> bool:
    return size <= _ALWAYS_FITS or size + _BUFFER <= available()


def is_plenty(size: float) -> bool:
    """Return whether ``require`` passes for this size, as far as is seen at once."""
    return size <= _ALWAYS_FITS and address_room() == math.inf


def require(size: float, what: str, remedy: str = "", key: str | None = None) -> None:
    """Raise TooLargeError unless ``size`` bytes are free."""
    if size > _ALWAYS_FITS and size > (free := available()):
        reason = f"{what} needs about {size_text(size)} of memory, and {size_text(free)} is available"
        raise TooLargeError(Message(reason, ". ", remedy) if remedy else reason, key)
    _require_addresses(size + _BUFFER, what)
