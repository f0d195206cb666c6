"""NLopt for a build that did not link it, from the package `nlopt` or else from the system.

The package's extension exports NLopt's C functions, but not on Windows. There its Python interface
serves, which is slower and holds the GIL.
"""

import ctypes
import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.machinery import PathFinder
from importlib.util import find_spec
from types import ModuleType

import numpy as np

from conedist import _core
from conedist._input.arrays import Array


@cache
def load() -> str:
    """Give the core an NLopt, and say which."""
    if _core.nlopt_is_linked():
        return "a linked NLopt"
    try:
        load_from_package()
    except ImportError:
        if path := _load_from_system():
            return f"the system's {path}"
        raise
    from importlib import metadata  # slow to import

    with suppress(metadata.PackageNotFoundError):  # A system's package may carry no metadata.
        return f"nlopt {metadata.version('nlopt')}"
    return "nlopt"


def load_from_package() -> None:
    with suppress(OSError, AttributeError):
        if path := _extension():
            _provide(path)
            return
    try:
        _core.provide_slsqp(partial(_minimise, importlib.import_module("nlopt")))
    except ImportError as error:
        raise ImportError(
            f"method='kelley' needs NLopt, and the package nlopt cannot be imported ({error})."
            " Install nlopt with pip. Where it has no wheel, install NLopt's shared library, as"
            " with `apt install libnlopt0` or `brew install nlopt`. The other methods need neither"
        ) from error


def _load_from_system() -> str | None:
    from ctypes.util import find_library  # slow to import

    with suppress(OSError, AttributeError):
        if path := find_library("nlopt"):
            _provide(path)
            return path
    return None


def _provide(path: str) -> None:
    _core.provide_nlopt(partial(_address, ctypes.CDLL(path)))


def _extension() -> str | None:
    """Found without an import, which would fail if it was built for another NumPy."""
    package = find_spec("nlopt")
    if package is None or package.submodule_search_locations is None:
        return None
    extension = PathFinder.find_spec("_nlopt", package.submodule_search_locations)
    return extension.origin if extension else None


def _address(library: ctypes.CDLL, name: str) -> int:
    function = getattr(library, name)
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _minimise(
    nlopt: ModuleType,
    gram: Array,
    heights: Array,
    point: Array,
    tolerance: float,
    most_evaluations: int,
    must_stop: Callable[[], bool],
) -> None:
    """The `MasterProgram` of the core, from `point` = (x, r) on and in its place."""
    solver = nlopt.opt(nlopt.LD_SLSQP, len(point))
    start = point.copy()
    jacobian = np.column_stack([heights, -np.ones(len(heights))])

    def objective(z: Array, gradient: Array) -> float:
        if must_stop():
            solver.force_stop()
        point[:] = z  # a run that ends in an exception returns no point
        if gradient.size:
            gradient[:-1], gradient[-1] = 0, 1
        return float(z[-1])

    def sphere(z: Array, gradient: Array) -> float:
        slope = gram @ z[:-1]
        if gradient.size:
            gradient[:-1], gradient[-1] = 2 * slope, 0
        return float(slope @ z[:-1]) - 1

    def cuts(values: Array, z: Array, gradient: Array) -> None:
        values[:] = jacobian @ z
        if gradient.size:
            gradient[:] = jacobian

    solver.set_min_objective(objective)
    solver.add_equality_constraint(sphere, tolerance)
    solver.add_inequality_mconstraint(cuts, np.full(len(heights), tolerance))
    solver.set_lower_bounds(np.append(np.zeros(len(gram)), -np.inf))
    solver.set_xtol_rel(tolerance)
    solver.set_maxeval(most_evaluations)
    # However SLSQP ends, the point is usable: the loop clips it to P and evaluates it.
    failure = getattr(nlopt, "runtime_error", RuntimeError)
    try:
        with suppress(nlopt.RoundoffLimited, nlopt.ForcedStop, failure):
            point[:] = solver.optimize(start)
    finally:
        solver = None  # it holds `objective`, in a cycle that the collector cannot see
