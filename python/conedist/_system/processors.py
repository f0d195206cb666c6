"""How many processors this process may keep busy."""

import math
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from conedist._system import cgroups


def usable_processors() -> int:
    """Within the affinity mask, the quotas of the control groups, and this process's share."""
    affinity = getattr(os, "sched_getaffinity", None)
    allowed = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(allowed, _share() or allowed, *_quotas())


@cache
def _quotas() -> list[int]:
    quotas = []
    for version, folder in cgroups.folders("cpu"):
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if version == 1 else ("cpu.max",)
        with suppress(OSError, ValueError):  # no such group here, or a quota of "max"
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
            if quota > 0:
                quotas.append(math.ceil(quota / period))
    return quotas


def _share() -> int | None:
    """What OMP_NUM_THREADS allows. Process pools such as joblib's set it for each worker.

    Dask sets it to 1 whatever a worker's share is, and does so in the process that starts the
    cluster, where it stays. That value is passed over.
    """
    outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    share = int(outermost) if outermost.isdecimal() else None
    if share != 1 or not _marked_by_dask(os.environ) or _limited_by_user():
        return share
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # This thread runs no task.
            return int(distributed.get_worker().state.nthreads)
    processes = sys.modules.get("multiprocessing")
    in_pool = processes is not None and processes.current_process().name != "MainProcess"
    return share if in_pool else None


def _marked_by_dask(environment: Mapping[str, str]) -> bool:
    """Dask sets this seed together with the thread counts."""
    return environment.get("PYTHONHASHSEED") == "6640"


def _is_own_limit(environment: Mapping[str, str]) -> bool:
    return environment.get("OMP_NUM_THREADS") == "1" and not _marked_by_dask(environment)


_LIMITED_AT_IMPORT = _is_own_limit(os.environ)


def _limited_by_user() -> bool:
    """Whether the limit was there before Dask: at import, or when the process started."""
    with suppress(OSError):
        entries = (cgroups.ROOT / "proc/self/environ").read_text(errors="replace").split("\0")
        if _is_own_limit(dict(entry.partition("=")[::2] for entry in entries)):
            return True
    return _LIMITED_AT_IMPORT
