"""The master program of Kelley's loop, solved globally by SCIP."""

import ctypes
import math
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from conedist._input.arrays import Array
from conedist._system.extras import needs_extra

with needs_extra("scip", 'method="kelley-global"'):
    import pyscipopt

#: The paper's cap on one master program.
MOST_SECONDS = 300.0
#: Flatter cones need weights so large that SCIP's bound cannot be trusted at all.
LEAST_DEPTH = 1e-4

_PRIMAL_TOL = 1e-6
_DUAL_TOL = 1e-7
_POLL_SECONDS = 0.05
_SETTINGS = {
    "numerics/feastol": _PRIMAL_TOL,
    "numerics/dualfeastol": _DUAL_TOL,
    "limits/absgap": 1e-6,
    # The next two would print: SCIP's own SIGINT handler, and SoPlex below a tolerance of 1e-10.
    "misc/catchctrlc": False,
    "constraints/nonlinear/tightenlpfeastol": False,
    # Substitutions would change the ranges that the allowance rests on.
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
}
#: Every other status, "infeasible" for one, means numerical trouble: a cone has unit vectors.
_SOUND_STATUSES = ("optimal", "gaplimit", "timelimit")
_solving: set[object] = set()


def solve_master(
    lines: Array, rays: Array, depth: float, cuts: Array, seconds: float
) -> tuple[list[float], float]:
    """Minimise the largest <cut, u> over the unit vectors u = lines'a + rays'x with x >= 0.

    `lines` are orthonormal, `rays` are unit and orthogonal to them, and every such u has
    sum x <= 1 / depth.

    Returns:
        The best u, or [] if none was found, and a lower bound on the minimum, or -inf.
    """
    deadline = time.monotonic() + min(seconds, MOST_SECONDS)
    if seconds <= 0:
        return [], -math.inf
    # With more dimensions than rays, coordinates in their span leave fewer variables to branch on.
    span = np.eye(rays.shape[1])
    if len(lines) or len(rays) < len(span):
        span = _span_of(rays)
    basis = np.vstack([lines, span])
    most_weight = 1 / max(depth, LEAST_DEPTH)
    model, coordinates = _model(len(lines), rays @ span.T, most_weight, cuts @ basis.T)
    model.setParam("limits/time", max(0.0, deadline - time.monotonic()))
    with _errors_hidden():
        if not _optimize(model):
            return [], -math.inf

    u = []
    if model.getNSols() > 0:
        u = (np.array([model.getVal(c) for c in coordinates]) @ basis).tolist()
    bound = model.getDualbound()
    if depth < LEAST_DEPTH or model.getStatus() not in _SOUND_STATUSES or not abs(bound) <= 2:
        return u, -math.inf
    # A reduced cost may have the wrong sign by the dual tolerance, which moves a node's bound by
    # that much times the variable's range. Those are 2 for a coordinate and 1 / depth for x.
    return u, bound - _PRIMAL_TOL - 2 * _DUAL_TOL * (len(basis) + 1 + most_weight)


def _span_of(rays: Array) -> Array:
    """Orthonormal rows. What they leave out of a ray is far below the allowance."""
    _, values, directions = np.linalg.svd(rays, full_matrices=False)
    return np.asarray(directions[values > 1e-10])


def _model(lines: int, rays: Array, most_weight: float, cuts: Array) -> tuple[Any, list[Any]]:
    """The program in orthonormal coordinates, of which the first `lines` are free."""
    model: Any = pyscipopt.Model()
    model.hideOutput()
    model.setParams(_SETTINGS)
    u = [model.addVar(lb=-1, ub=1) for _ in range(cuts.shape[1])]
    x = [model.addVar(lb=0, ub=most_weight) for _ in rays]
    level = model.addVar(lb=-1, ub=2, obj=1)
    for coordinate, column in zip(u[lines:], rays.T, strict=True):
        model.addCons(_dot(column, x) == coordinate)
    if x:
        model.addCons(pyscipopt.quicksum(x) <= most_weight * (1 + _PRIMAL_TOL))
    for cut in cuts:
        model.addCons(_dot(cut, u) <= level)
    model.addCons(pyscipopt.quicksum(c * c for c in u) == 1)
    return model, u


def _dot(numbers: Array, variables: list[Any]) -> Any:
    return pyscipopt.quicksum(a * x for a, x in zip(numbers.tolist(), variables, strict=True) if a)


@cache
def _library() -> ctypes.CDLL | None:
    """SCIP's C functions, where the loader finds them through the extension."""
    library = ctypes.CDLL(pyscipopt.scip.__file__)
    return library if hasattr(library, "SCIPmessageSetErrorPrinting") else None


@contextmanager
def _errors_hidden() -> Iterator[None]:
    """Keep SCIP from printing errors while any master is solved; its status reports them too.

    They bypass `hideOutput`, through one printer for the whole process.
    """
    library, token = _library(), object()
    _solving.add(token)
    try:
        if library:
            library.SCIPmessageSetErrorPrinting(None, None)
        yield
    finally:
        _solving.discard(token)
        if library and not _solving:
            library.SCIPmessageSetErrorPrintingDefault()


@cache
def _workers(process: int) -> ThreadPoolExecutor:
    """Threads are reused, since SCIP's CppAD counts each new one and allows only 64 in all.

    They do not survive a fork, hence one pool for each process.
    """
    return ThreadPoolExecutor(16, "conedist-scip")


def _optimize(model: Any) -> bool:
    """Solve on another thread, so that this one sees signals. False if SCIP gave up."""
    solving = _workers(os.getpid()).submit(model.optimizeNogil)
    try:
        while not solving.done():
            wait([solving], _POLL_SECONDS)
    finally:
        # SCIP clears the request when it starts, so ask until it ends.
        while not (solving.cancel() or solving.done()):
            model.interruptSolve()
            wait([solving], _POLL_SECONDS)
    error = solving.exception()
    if isinstance(error, MemoryError):
        raise error
    return error is None
