"""Ball arithmetic on NumPy arrays, one vector a row.

A ball encloses a real number. A comparison of balls is true only if it holds for all their points,
so every test is written in the form that has to hold, and a ball that is too wide fails it.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray

Balls: TypeAlias = NDArray[Any]

BITS = 128
#: The most entries of one matrix, so that a short file cannot ask for all memory.
MOST_ENTRIES = 5_000_000


def require(holds: object, failure: str) -> None:
    if not holds:
        raise ValueError(failure)


class _SharedPrecision:
    """python-flint has one precision for all threads. The last to leave puts it back."""

    lock = threading.Lock()
    users = before = 0


@contextmanager
def precision() -> Iterator[None]:
    """Only the width of the balls depends on it."""
    shared = _SharedPrecision
    with shared.lock:
        shared.before = shared.before if shared.users else ctx.prec
        shared.users, ctx.prec = shared.users + 1, BITS
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        with shared.lock:
            shared.users -= 1
            ctx.prec = BITS if shared.users else shared.before


def require_room(entries: int) -> None:
    require(entries <= MOST_ENTRIES, f"a matrix has more than {MOST_ENTRIES} entries")


def balls(values: NDArray[Any]) -> Balls:
    """Floats or integers, exactly."""
    require_room(values.size)
    return np.fromiter(map(arb, values.ravel().tolist()), object, values.size).reshape(values.shape)


def above(x: Any) -> float:
    """A float that is at least x."""
    bound = float(arb(x).upper())
    bound = bound if x <= bound else math.nextafter(bound, math.inf)
    require(x <= bound < math.inf, "a number is out of range")
    return bound


def below(x: Any) -> float:
    return 0.0 - above(-x)


def _matrix(a: Balls) -> arb_mat:
    return arb_mat(a.shape[0], a.shape[1], a.ravel().tolist())


def _array(a: arb_mat) -> Balls:
    return np.fromiter(a.entries(), object).reshape(a.nrows(), a.ncols())


def dot(a: Balls, b: Balls) -> Balls:
    """The product of two matrices."""
    require_room(len(a) * b.shape[1])
    return _array(_matrix(a) * _matrix(b))


def solve(a: Balls, b: Balls) -> Balls:
    """a⁻¹ b, which also proves that a is invertible."""
    try:
        return _array(_matrix(a).solve(_matrix(b), algorithm="precond")) if b.size else b
    except ZeroDivisionError:
        raise ValueError("a matrix is too near to singular") from None


def squares(rows: Balls) -> Balls:
    """The squared length of each row."""
    zero: Any = arb(0)
    return np.asarray(np.sum(rows * rows, axis=1, initial=zero))


def longest(rows: Balls) -> arb:
    """At least the length of each row."""
    return arb(max(map(above, squares(rows)), default=0.0)).sqrt()


def inverse_lengths(rows: Balls) -> Balls:
    """As a column."""
    squared = squares(rows)
    require(all(squared > 0), "a vector may be zero")
    return np.fromiter((x.rsqrt() for x in squared), object)[:, None]


def unit(rows: Balls) -> Balls:
    return rows * inverse_lengths(rows)


def without(rows: Balls, basis: Balls) -> Balls:
    """The parts of the rows that are orthogonal to the independent rows of `basis`."""
    if len(basis) == 0:
        return rows
    return rows - dot(solve(dot(basis, basis.T), dot(basis, rows.T)).T, basis)


def orthonormal(rows: Balls) -> Balls:
    """What Gram and Schmidt's method makes of independent rows."""
    if len(rows) < 2:
        return unit(rows)
    first, second = np.split(rows, [len(rows) // 2])
    return np.vstack([orthonormal(first), orthonormal(without(second, first))])


def arccos(cosine: Any) -> arb:
    """At least the angle whose cosine is `cosine` or more."""
    least = arb(cosine).lower()
    require(least.is_finite(), "a number is out of range")
    return arb.pi() if least <= -1 else arb(0) if least >= 1 else least.acos()


def require_definite(s: Balls) -> None:
    """That z'Sz > 0 for all z other than 0, where S is symmetric.

    This follows if T = XSX' has T_ii > Σ |T_ij| over j ≠ i in every row, for any square X: then T
    is definite by Gershgorin's theorem, and so X is invertible. NumPy suggests an X.
    """
    require(all(s.diagonal() > 0), "a form is not positive definite")
    middle = s.astype(float)
    scale = middle.diagonal() ** -0.5
    try:
        hint = np.linalg.inv(np.linalg.cholesky(middle * scale * scale[:, None])) * scale
    except np.linalg.LinAlgError:
        raise ValueError("a form is not positive definite") from None
    x = balls(hint)
    t = dot(dot(x, s), x.T)
    require(all(2 * t.diagonal() > abs(t).sum(axis=1)), "a form is not positive definite")
