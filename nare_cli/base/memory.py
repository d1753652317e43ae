"""Refuse work that will not fit in memory, before it starts."""

from contextlib import suppress
from pathlib import Path

from .errors import TooLargeError
from .messages import Message

# Asking the system costs more than a small solve, and any machine has this much.
_ALWAYS_FITS = 64e6


def available() -> float:
    """Free bytes, within the limits that a container, a batch job or ``ulimit -v`` sets."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, *(limit - used.rss for limit in _cgroup_limits())]
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room.append(limit - used.vms)
    return max(0, min(room))


def _cgroup_limits() -> list[int]:
    root = Path("/sys/fs/cgroup")
    files = {"": (root, "memory.max"), "memory": (root / "memory", "memory.limit_in_bytes")}
    limits = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, name = line.split(":", 2)
            for level in (group := Path(name.lstrip("/")), *group.parents):
                with suppress(KeyError, OSError, ValueError):
                    folder, file = files[controller]
                    limits.append(int((folder / level / file).read_text()))
    return limits


def size_text(size: float) -> str:
    """A number of bytes, as people write it."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def require(size: float, what: str, remedy: str = "", key: str | None = None) -> None:
    """Raise TooLargeError unless ``size`` bytes are free."""
    if size > _ALWAYS_FITS and size > (free := available()):
        reason = f"{what} needs about {size_text(size)} of memory, and {size_text(free)} is available"
        raise TooLargeError(Message(reason, ". ", remedy) if remedy else reason, key)
