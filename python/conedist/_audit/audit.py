"""An audit of a result that shares no numerical code with the core."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from conedist._cones.base import ConeLike, aligned, read_cone
from conedist._cones.polyhedral import InequalityCone
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._input.rows import read_array
from conedist._input.scalars import tolerance
from conedist._solve.result import AngleResult
from conedist._system.formats import require_known_format

if TYPE_CHECKING:
    from conedist._audit.geometry import Geometry

#: The version of a pickled audit's state, a dict of this number and the fields.
PICKLE_FORMAT = 1

_TO_Q = "angle differs from the angle from u to Q"
_TO_V = "angle differs from the angle from u to v"
_BEYOND = "a generator of P lies beyond upper"
#: How near to stationary the witnesses of another quantity are, as a sine.
_STATIONARY = 1e-3


@dataclass(frozen=True, repr=False)
class Audit:
    """What `check` found. It is true in a condition if it is `ok`.

    The two residuals are those of the paper's necessary conditions for a maximum. They vanish at
    every stationary point, global or not. They do not enter `ok`, because a method that stops at a
    tolerance or a time limit returns a valid bracket from a point that is not stationary. All three
    numbers are NaN if the result's `u` or `v` is not a unit vector.

    Attributes:
        failures: One sentence for each demand that the result does not meet.
        angle: The angle from `u` to Q, computed again.
        u_residual: The distance from w - <u, w> u to the dual cone of P. At an acute angle, w is
            `v`. Otherwise it is the convex combination of the unit vectors of Q nearest to `u` that
            fits the condition best.
        v_residual: The distance from u - <u, v> v to the polar cone of Q, which is the negative of
            its dual.

    Example:
        A result does not pass for another pair of cones.

        >>> result = cd.solve([[0, 1]], [[1, 1]])
        >>> audit = cd.check([[1, 0]], [[1, 1]], result)
        >>> audit.ok, audit.failures
        (False, ('u lies outside P by 1.57 rad',))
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

    def __repr__(self) -> str:
        summary = (
            f"<Audit: {'ok' if self.ok else 'failed'}, angle={self.angle:.7g},"
            f" u_residual={self.u_residual:.2g}, v_residual={self.v_residual:.2g}"
        )
        return "\n  ".join([summary, *self.failures]) + ">"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT} | vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, "audit", PICKLE_FORMAT)
        vars(self).update({key: state[key] for key in state if key != "format"})


def check(
    P: ConeLike, Q: ConeLike, result: AngleResult, *, tol: float = 1e-8, missing: Missing = "error"
) -> Audit:
    """Audit a result of `solve` with other solvers, OSQP and SciPy. Needs the extra "check".

    The audit is ok if each of these holds to within `tol` radians:

    - The result's `u` is a unit vector of P, and its `v` is one of Q.
    - Its `angle` is the angle from `u` to Q, and also that from `u` to `v`.
    - Neither `angle` nor the angle from a generator of P to Q exceeds `upper`. A subspace's basis,
      or a revolution cone's axis, stands in for the generators.

    That confirms the lower end, ``angle <= Θ(P, Q)``. It notices a false upper end only if those
    few points contradict it, so use `verify` to confirm both ends. A result of `max_angle` or
    `min_angle` brackets another quantity; if it fails for that reason, the first failure says so.

    The rays of an `InequalityCone` are listed with Qhull if they are few. Otherwise a few of its
    vectors stand in for them, and an angle beyond π/2 to it cannot be confirmed, so it fails. An
    open bracket that starts at π/2 to such a cone needs only a `u` that is at least π/2 from it,
    and any unit `v` of it. For exact normals that nearly cancel, the rays of conedist's own exact
    conversion are taken on trust.

    Args:
        P, Q, missing: What `solve` was given.
        result: What it returned.
        tol: The error to allow, in radians. Where a cone comes within d radians of holding a line
            but does not hold it, rounding moves its angles by 1e-15 / d or more. So raise `tol` to
            match if d is below about 1e-6.

    Returns:
        An `Audit`.

    Example:
        >>> quadrant, wedge = [[1, 0], [0, 1]], [[1, 0], [1, 1]]
        >>> cd.check(quadrant, wedge, cd.solve(quadrant, wedge)).ok
        True
    """
    from conedist._audit.geometry import between, geometry_of, length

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
        _TO_Q: abs(result.angle - angle),
        _TO_V: abs(result.angle - between(u, v)),
        "angle exceeds upper": result.angle - result.upper,
        _BEYOND: q.farthest(p.rays) - result.upper,
    }
    failures: tuple[str, ...] = ()
    in_polar = angle >= math.pi / 2 - tol
    if in_polar and isinstance(second, InequalityCone):
        if not result.certified and abs(result.angle - math.pi / 2) <= tol:
            del excesses[_TO_Q], excesses[_TO_V]
        elif not q.knows_obtuse_angles and result.angle > math.pi / 2 + tol:
            del excesses[_TO_Q]
            failures = ("angle is beyond π/2, and Q has too many rays to confirm that",)
    if exceeded := {what: by for what, by in excesses.items() if not by <= tol}:
        failures += tuple(f"{what} by {by:.3g} rad" for what, by in exceeded.items())
        failures = _other_quantity(p, q, u, v, result, set(exceeded), tol) + failures
    subgradients = q.ties(u, tol) if in_polar and q.knows_obtuse_angles else v[None]
    # By Moreau's decomposition, the distance to a polar cone is the length of the projection.
    v_residual = length(q.project(u - (u @ v) * v))
    return Audit(failures, angle, _stationarity(p, u, subgradients), v_residual)


def _other_quantity(
    p: Geometry, q: Geometry, u: Array, v: Array, result: AngleResult, failed: set[str], tol: float
) -> tuple[str, ...]:
    """A sentence, if the witnesses are those of a largest or a smallest angle.

    They then attain their end of the bracket, and neither can move in its cone to improve on it.
    """
    from conedist._audit.geometry import between, length

    candidates = [
        ("max_angle", -1, result.angle, {_TO_Q}),
        ("min_angle", 1, result.upper, {_TO_Q, _TO_V, _BEYOND}),
    ]
    for name, sign, end, expected in candidates:
        if failed <= expected and abs(between(u, v) - end) <= tol:
            ascents = p.project(sign * (v - (u @ v) * u)), q.project(sign * (u - (u @ v) * v))
            if max(map(length, ascents)) <= _STATIONARY:
                return (f"this looks like a result of {name}, but check audits those of solve",)
    return ()


def _witness(result: AngleResult, name: str, dim: int) -> Array:
    vector = read_array(getattr(result, name), f"result.{name}").values
    if vector.shape != (dim,):
        raise ValueError(
            f"result.{name} has shape {vector.shape}, but the cones lie in R^{dim}:"
            " is this the result of another pair?"
        )
    return vector.astype(np.float64)


def _stationarity(p: Geometry, u: Array, subgradients: Array) -> float:
    from conedist._audit.geometry import length

    slopes = subgradients - np.outer(subgradients @ u, u)
    return length(p.project(-p.flattest(u, slopes)))
