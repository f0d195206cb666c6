"""Refusing work that is past the memory at hand.

Linux grants memory that it does not have, and kills the process that then uses it. So a large job
is measured against the limits before it starts.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from conedist._system import cgroups

SMALLER_CONES = "use fewer generators or dimensions, float32, fewer threads, or more memory"

#: Smaller needs are not worth reading the limits for.
_LEAST_CHECKED = 32_000_000
#: The addresses that a new thread takes with glibc: a stack, and twice a heap in order to align it.
_THREAD_BYTES = (8 + 2 * 64) << 20

#: For each version of control groups: the files of the limit and of the use, and the prefix of the
#: statistics that take in the groups below.
_CGROUP_FILES = {
    1: ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    2: ("memory.max", "memory.current", ""),
}


def size_text(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def require_memory(size: int, what: str, advice: str) -> None:
    """Raise MemoryError if `size` more bytes are past one of the limits that can be read."""
    if size >= _LEAST_CHECKED:
        rooms = [*_machine(), *_control_groups(), *_process("-v"), *_process("-d")]
        _require(size, rooms, what, advice)


def require_address_space(size: int, what: str) -> None:
    """The same for a mapped file, which counts against the limit on addresses alone."""
    _require(size, list(_process("-v")), what, "raise that limit, which counts mapped files too")


def affordable_threads(threads: int, reserved: int) -> int:
    """As many of `threads` as leave `reserved` bytes under the limit on addresses.

    glibc ends the process if a thread that has started finds no memory for its own variables.
    """
    for room, _ in _process("-v"):
        threads = min(threads, 1 + max(0, room - reserved) // _THREAD_BYTES)
    return threads


def _require(size: int, rooms: list[tuple[int, str]], what: str, advice: str) -> None:
    room, limit = min(rooms, default=(size, ""))
    if size > room:
        raise MemoryError(
            f"{what} needs {size_text(size)} of memory, but only {size_text(max(room, 0))} is"
            f" available {limit}; {advice}"
        )


@contextmanager
def explaining_memory(what: str, advice: str) -> Iterator[None]:
    """Say what an allocation that fails inside the block was for."""
    try:
        yield
    except MemoryError as error:
        raise out_of_memory(what, advice) from error


def out_of_memory(what: str, advice: str) -> MemoryError:
    return MemoryError(f"memory ran out while {what}; {advice}")


def _table(path: Path) -> dict[str, int]:
    """The lines of a system file that read `name 123` or `Name: 123 kB`, in bytes."""
    table = {}
    with suppress(OSError):
        for line in path.read_text(errors="replace").splitlines():
            words = line.split()
            if len(words) > 1 and words[1].isdecimal():
                table[words[0].rstrip(":")] = int(words[1]) * (1024 if "kB" in words else 1)
    return table


def _machine() -> Iterator[tuple[int, str]]:
    table = _table(cgroups.ROOT / "proc/meminfo")
    if "MemAvailable" in table:
        yield table["MemAvailable"] + table.get("SwapFree", 0), "on this machine"
    elif sys.platform != "win32":  # Windows refuses an allocation that it cannot back.
        with suppress(OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), "on this machine"


def _control_groups() -> Iterator[tuple[int, str]]:
    """The room in this process's group and in each one above it. Cached files can be dropped."""
    for version, folder in cgroups.folders("memory"):
        limit, use, prefix = _CGROUP_FILES[version]
        with suppress(OSError, ValueError):  # no such group here, or a limit of "max"
            room = int((folder / limit).read_text()) - int((folder / use).read_text())
            statistics = _table(folder / "memory.stat")
            room += sum(statistics.get(f"{prefix}{k}_file", 0) for k in ("active", "inactive"))
            yield room, "under the memory limit of this container or job (cgroup)"


def _process(flag: str) -> Iterator[tuple[int, str]]:
    if sys.platform != "win32":
        import resource

        kinds = {"-v": (resource.RLIMIT_AS, "VmSize"), "-d": (resource.RLIMIT_DATA, "VmData")}
        kind, key = kinds[flag]
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            used = _table(cgroups.ROOT / "proc/self/status").get(key, 0)
            yield limit - used, f"under this process's limit (ulimit {flag})"
