"""Θ(P, Q) handed whole to a general global solver, on one thread.

The solver gets what is cheap to know. The obtuse case is the convex program

    cos Θ = min { t : Hu <= t, u = G'x, x >= 0, |u| <= 1 },

and only where its value is not negative comes the bilinear one

    sin Θ = max { <u, w> : u = G'x, x >= 0, Hw <= 0, |u| <= 1, |w| <= 1 },

with the best generator as a start, bounds on the variables, and a stop at conedist's tolerance.
The upper end is the solver's own bound, with nothing taken off for its tolerances.
"""

import math
import time
from typing import Any

import numpy as np
from scipy.optimize import linprog

from baselines import arccos, nearest_unit, nnls_projector, unit_rows
from common import Array


class Scip:
    def __init__(self) -> None:
        import pyscipopt

        self.model = pyscipopt.Model()
        self.model.hideOutput()
        self.model.setParam("constraints/nonlinear/tightenlpfeastol", False)  # SoPlex would print
        self.model.setMaximize()
        self.require, self.total = self.model.addCons, pyscipopt.quicksum

    def variables(self, count: int, low: float, high: float, gain: float = 0) -> list[Any]:
        return [self.model.addVar(lb=low, ub=high, obj=gain) for _ in range(count)]

    def start(self, variables: list[Any], values: Array) -> None:
        solution = self.model.createSol()
        for variable, value in zip(variables, values, strict=True):
            self.model.setSolVal(solution, variable, value)
        self.model.addSol(solution)

    def maximise(self, gap: float, seconds: float) -> tuple[float, bool]:
        """Carries on from the last call. Gives the bound, and whether the gap was reached."""
        self.model.setParam("limits/absgap", gap)
        self.model.setParam("limits/time", self.model.getSolvingTime() + seconds)
        self.model.optimize()
        if self.model.getStatus() == "userinterrupt":
            raise KeyboardInterrupt
        return self.model.getDualbound(), self.model.getStatus() in ("optimal", "gaplimit")

    def values(self, variables: list[Any]) -> list[float]:
        return [self.model.getVal(x) for x in variables] if self.model.getNSols() else []


class Gurobi:
    def __init__(self) -> None:
        import gurobipy

        self.codes = gurobipy.GRB
        settings = {"OutputFlag": 0, "Threads": 1, "NonConvex": 2, "MIPGap": 0}
        self.model = gurobipy.Model(env=gurobipy.Env(params=settings))
        self.model.ModelSense = self.codes.MAXIMIZE
        self.require, self.total = self.model.addConstr, gurobipy.quicksum

    def variables(self, count: int, low: float, high: float, gain: float = 0) -> list[Any]:
        return [self.model.addVar(lb=low, ub=high, obj=gain) for _ in range(count)]

    def start(self, variables: list[Any], values: Array) -> None:
        for variable, value in zip(variables, values, strict=True):
            variable.Start = value

    def maximise(self, gap: float, seconds: float) -> tuple[float, bool]:
        self.model.Params.MIPGapAbs, self.model.Params.TimeLimit = gap, seconds
        self.model.optimize()
        if self.model.Status == self.codes.INTERRUPTED:
            raise KeyboardInterrupt
        reached = self.model.Status == self.codes.OPTIMAL
        if self.model.IsMIP:
            return self.model.ObjBound, reached
        return (self.model.ObjVal if reached else math.inf), reached

    def values(self, variables: list[Any]) -> list[float]:
        return [x.X for x in variables] if self.model.SolCount else []


Solver = Scip | Gurobi


def why_unusable(kind: type[Solver], n: int) -> str | None:
    """None if the solver imports, and its licence covers cones of n generators in R^n."""
    try:
        direct_theta(kind, np.eye(n), np.eye(n) + 1, 1e-4, 0.2)
    except Exception as error:  # its own class of error exists only if it imports
        if isinstance(error, ImportError) or type(error).__name__ == "GurobiError":
            return str(error)
        raise
    return None


def direct_theta(
    kind: type[Solver], P: Array, Q: Array, tol: float, seconds: float
) -> tuple[float, float, str]:
    """The angle of a point of P, the solver's upper bound, and why it stopped."""
    deadline = time.monotonic() + seconds
    g, h = unit_rows(P), unit_rows(Q)
    projector, most_weight = nnls_projector(h), _most_weight(g)

    def angle_at(weights: Any) -> float:
        u = np.maximum(weights, 0) @ g if len(weights) else np.zeros(1)
        if (size := np.linalg.norm(u)) < 1e-6:
            return 0.0
        return arccos(nearest_unit(h, projector, u) @ u / size)

    def left() -> float:
        return max(0.0, deadline - time.monotonic())

    start = max(np.eye(len(g)), key=angle_at)
    angle = angle_at(start)

    solver = kind()
    x, u = _point_of_cone(solver, g, most_weight)
    (depth,) = solver.variables(1, -1, 1, gain=1)
    for row in h:
        solver.require(_dot(solver, row, u) + depth <= 0)
    bound, reached = solver.maximise(1e-7, left())
    if not reached or bound > tol / 10:
        angle = max(angle, angle_at(solver.values(x)))
        return angle, arccos(-max(bound, 0)), "solved" if reached else "time_limit"

    solver = kind()
    x, u = _point_of_cone(solver, g, most_weight)
    w = solver.variables(g.shape[1], -1, 1)
    (sine,) = solver.variables(1, 0, 1, gain=1)
    for row in h:
        solver.require(_dot(solver, row, w) <= 0)
    solver.require(solver.total(c * c for c in w) <= 1)
    solver.require(sine <= solver.total(a * b for a, b in zip(u, w, strict=True)))
    residual = start @ g - projector(start @ g) @ h
    size = np.linalg.norm(residual)
    solver.start([*x, *u, *w, sine], np.r_[start, start @ g, residual / max(size, 1e-6), size])
    while True:  # the gap in sines that amounts to tol narrows as the angle grows
        asked = angle
        bound, reached = solver.maximise(max(0, math.sin(angle + tol) - math.sin(angle)), left())
        angle = max(angle, angle_at(solver.values(x)))
        upper = math.asin(min(bound, 1))
        if not reached or upper - angle <= tol or angle == asked:
            return angle, upper, "solved" if reached else "time_limit"


def _most_weight(g: Array) -> float:
    """A bound on sum x where |G'x| <= 1: |c|, for any c with Gc >= 1. Infinite if P has a line."""
    n = g.shape[1]
    found = linprog(np.ones(2 * n), np.hstack([-g, g]), -np.ones(len(g)))
    return float(np.linalg.norm(found.x[:n] - found.x[n:])) if found.success else math.inf


def _point_of_cone(solver: Solver, g: Array, most_weight: float) -> tuple[list[Any], list[Any]]:
    x, u = solver.variables(len(g), 0, most_weight), solver.variables(g.shape[1], -1, 1)
    for column, coordinate in zip(g.T, u, strict=True):
        solver.require(_dot(solver, column, x) == coordinate)
    solver.require(solver.total(c * c for c in u) <= 1)
    return x, u


def _dot(solver: Solver, numbers: Array, variables: list[Any]) -> Any:
    return solver.total(a * x for a, x in zip(numbers.tolist(), variables, strict=True))
