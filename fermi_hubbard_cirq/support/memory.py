"""Refusing work that would not fit in memory, before anything is allocated."""

import math
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from fermi_hubbard_cirq.support.errors import TooLargeError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")


def available_memory() -> int:
    """Bytes that this process can still take, within its container's limit and its `ulimit`."""
    process = psutil.Process()
    used, room = process.memory_info(), [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            room.append(int(Path(path).read_text()) - used.rss)
    if sys.platform == "linux":
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                room.append(limit - taken)
    return max(int(min(room)), 0)


def format_bytes(size: int) -> str:
    """Write a size in binary units. It may be too large for a float."""
    power = max(size.bit_length() - 1, 0) // 10
    if power >= len(_UNITS):
        return f"about 10^{round(math.log10(size))} bytes"
    return f"{size / 1024**power:.4g} {_UNITS[power]}"


def require_memory(size: int, what: str, remedy: str) -> None:
    """Raise `TooLargeError` unless `size` bytes are available for `what`."""
    available = available_memory()
    if size > available:
        raise TooLargeError(
            f"{what} needs {format_bytes(size)} of memory, and {format_bytes(available)} "
            f"is available. {remedy}"
        )
