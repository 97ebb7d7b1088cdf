"""How much more memory this process can get."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path

# Left for threads, kernels and error handling. Qiskit's Rust code aborts the process when it cannot allocate.
_RESERVE = 200_000_000
_CONTAINER_CAPS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """The bytes that are left of the machine's memory, a container's cap and the cap on the address space."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    page, mapped, resident = resource.getpagesize(), 0, 0
    with suppress(OSError):
        mapped, resident = (page * int(pages) for pages in Path("/proc/self/statm").read_text().split()[:2])
    room = [page * os.sysconf("SC_PHYS_PAGES") - resident]
    for path in _CONTAINER_CAPS:
        with suppress(OSError, ValueError):
            room.append(int(Path(path).read_text()) - resident)
    if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        room.append(cap - mapped)
    return max(0, min(room) - _RESERVE)
