"""The keywords that all functions share, checked once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from conedist import _core
from conedist._input.arrays import Array
from conedist._input.scalars import real_number, tolerance, whole_number
from conedist._solve import nlopt
from conedist._system.memory import affordable_threads
from conedist._system.processors import usable_processors

Method: TypeAlias = Literal["auto", "global", "local", "kelley", "kelley-global"]
Reduce: TypeAlias = Literal["mean", "min", "max"]
MasterSolver: TypeAlias = Callable[[Array, Array, float, Array, float], tuple[list[float], float]]

TOL = 1e-4
KELLEY_TOL = 1e-3
KELLEY_MAX_ITER = 200

_METHODS = ["auto", "global", "local", "kelley", "kelley-global"]
_MOST_THREADS = 1024


@dataclass(frozen=True, slots=True)
class Settings:
    """Plain values, so that they can be pickled; the core reads them by name."""

    method: str
    tol: float
    time_limit: float
    kelley_tol: float
    kelley_max_iter: int
    threads: int

    @property
    def core_method(self) -> str:
        if self.method == "kelley":
            nlopt.load()
        return "kelley" if self.method == "kelley-global" else self.method

    @property
    def master(self) -> MasterSolver | None:
        if self.method != "kelley-global":
            return None
        from conedist._solve.scip import solve_master

        return solve_master


def settings_from(
    method: str,
    tol: float,
    time_limit: float | None,
    kelley_tol: float,
    kelley_max_iter: int,
    n_jobs: int | None = 1,
) -> Settings:
    if not isinstance(method, str) or method not in _METHODS:
        raise ValueError(f"method must be one of {_METHODS}, but is {method!r}")
    seconds = math.inf if time_limit is None else real_number(time_limit, "time_limit")
    if not seconds > 0:
        raise ValueError(f"time_limit must be positive or None, but is {time_limit}")
    threads = thread_count(n_jobs)
    if threads > 1:
        threads = affordable_threads(threads, 0)
    return Settings(
        method,
        tolerance(tol, "tol"),
        seconds,
        tolerance(kelley_tol, "kelley_tol"),
        min(whole_number(kelley_max_iter, "kelley_max_iter", least=1), 2**31 - 1),
        1 if method == "kelley-global" else threads,  # SCIP is called under the GIL
    )


class PairSettings(NamedTuple):
    """Settings for one thread, and the core's copy of them."""

    settings: Settings
    call: _core.Call


def _pair_settings_from(*keywords: Any) -> PairSettings:
    settings = settings_from(*keywords)
    return PairSettings(settings, _core.Call(settings))


_remembered = lru_cache(maxsize=64, typed=True)(_pair_settings_from)


def pair_settings(*keywords: Any) -> PairSettings:
    """From the arguments of `settings_from`. The same ones are checked only once."""
    try:
        return _remembered(*keywords)
    except TypeError:  # Something cannot be hashed, or is of a wrong type and is named below.
        pass
    return _pair_settings_from(*keywords)


def settings_without_proof(n_jobs: int | None) -> Settings:
    """For work on which only the number of threads bears."""
    return settings_from("auto", TOL, None, KELLEY_TOL, KELLEY_MAX_ITER, n_jobs)


def require_reduce(reduce: object) -> None:
    if not isinstance(reduce, str) or reduce not in get_args(Reduce):
        raise ValueError(f"reduce must be one of {list(get_args(Reduce))}, but is {reduce!r}")


def thread_count(n_jobs: int | None) -> int:
    """As in scikit-learn: None is 1, -1 is every usable processor, -2 all but one, and so on."""
    jobs = 1 if n_jobs is None else whole_number(n_jobs, "n_jobs")
    if jobs == 0:
        raise ValueError("n_jobs must be a number of threads, or -1 for all processors, but is 0")
    return min(jobs, _MOST_THREADS) if jobs > 0 else max(1, usable_processors() + 1 + jobs)
