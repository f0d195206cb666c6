"""An audit of a result that shares no numerical code with the core."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from conedist._cones.base import ConeLike, aligned, read_cone
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._input.rows import read_array
from conedist._input.scalars import tolerance
from conedist._solve.result import AngleResult
from conedist._system.formats import require_known_format

if TYPE_CHECKING:
    from conedist._verify.geometry import Geometry

#: The version of a pickled audit's state, a dict of this number and the fields.
PICKLE_FORMAT = 1


@dataclass(frozen=True)
class Audit:
    """What `check` found. The numbers are NaN if a witness is no unit vector.

    The two residuals are those of the paper's necessary optimality conditions. They vanish at
    every stationary point, global or not, and do not enter `ok`: a method that stops at a
    tolerance or a time limit returns a valid bracket from a point that is not stationary.

    Attributes:
        failures: One sentence for each demand that the result does not meet.
        angle: The angle from `u` to Q, computed again.
        u_residual: The distance from w - <u, w> u to the dual cone of P. Here w is `v` at an
            acute angle, and otherwise a convex combination of the unit vectors of Q nearest to
            `u`, chosen to fit the condition.
        v_residual: The distance from u - <u, v> v to the polar cone of Q.
    """

    __module__ = "conedist"

    failures: tuple[str, ...]
    angle: float = math.nan
    u_residual: float = math.nan
    v_residual: float = math.nan

    @property
    def ok(self) -> bool:
        """Whether the result meets every demand of `check`."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT} | vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, "audit", PICKLE_FORMAT)
        vars(self).update({key: state[key] for key in state if key != "format"})


def check(
    P: ConeLike, Q: ConeLike, result: AngleResult, *, tol: float = 1e-8, missing: Missing = "error"
) -> Audit:
    """Audit the result of `solve(P, Q)` with OSQP and SciPy (the extra "check").

    The audit is `ok` if, each to within `tol` radians:

    - `u` is a unit vector of P, and `v` one of Q;
    - `angle` is the angle from `u` to Q, and that from `u` to `v`;
    - neither `angle` nor the angle from a generator of P to Q exceeds `upper`. A subspace's
      basis, or a revolution cone's axis, stands in for the generators.

    That confirms ``angle <= Θ(P, Q)``. It does not confirm ``Θ(P, Q) <= upper``, nor `certified`:
    only an upper end that those few points contradict is noticed.

    Where a cone comes within d radians of holding a line but does not, rounding its generators
    moves angles by 1e-15 / d or more. Below about d = 1e-6, raise `tol` to match.

    `missing` must be what `solve` was given.
    """
    from conedist._verify.geometry import between, geometry_of, length

    if not isinstance(result, AngleResult):
        raise TypeError(f"result must be what solve() returns, but got {type(result).__name__}")
    tol = tolerance(tol, "tol")
    first, second = aligned(read_cone(P, "P"), "P", read_cone(Q, "Q"), "Q", missing)
    p, q = geometry_of(first, "P"), geometry_of(second, "Q")
    u, v = (_witness(result, name, p.rays.shape[1]) for name in "uv")
    if wrong := tuple(
        f"{name} is no unit vector: its length is {length(w):.12g}"
        for name, w in (("u", u), ("v", v))
        if not (abs(length(w) - 1) <= tol and w.any())
    ):
        return Audit(wrong)
    u, v = u / length(u), v / length(v)

    angle = q.angle(u)
    excesses = {
        "u lies outside P": p.angle(u),
        "v lies outside Q": q.angle(v),
        "angle differs from the angle from u to Q": abs(result.angle - angle),
        "angle differs from the angle from u to v": abs(result.angle - between(u, v)),
        "angle exceeds upper": result.angle - result.upper,
        "a generator of P lies beyond upper": q.farthest(p.rays) - result.upper,
    }
    failures = tuple(f"{what} by {by:.3g} rad" for what, by in excesses.items() if not by <= tol)
    subgradients = v[None] if angle < math.pi / 2 - tol else q.ties(u, tol)
    # By Moreau's decomposition, the distance to a polar cone is the length of the projection.
    v_residual = length(q.project(u - (u @ v) * v))
    return Audit(failures, angle, _stationarity(p, u, subgradients), v_residual)


def _witness(result: AngleResult, name: str, dim: int) -> Array:
    vector = read_array(getattr(result, name), f"result.{name}").values
    if vector.shape != (dim,):
        raise ValueError(
            f"result.{name} has shape {vector.shape}, but the cones lie in R^{dim}:"
            " is this the result of another pair?"
        )
    return vector.astype(np.float64)


def _stationarity(p: Geometry, u: Array, subgradients: Array) -> float:
    from conedist._verify.geometry import flattest_mix, length

    slopes = subgradients - np.outer(subgradients @ u, u)
    return length(p.project(-flattest_mix(slopes, p.moves(u, slopes))))
