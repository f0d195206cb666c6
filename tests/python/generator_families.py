"""Random pairs of generator matrices, from ordinary to degenerate. No row is zero."""

import numpy as np


def pair(rng, draw):
    n = rng.integers(2, 12)
    return draw((rng.integers(1, 9), n)), draw((rng.integers(2, 14), n))


def signed(rng):
    return pair(rng, lambda shape: rng.normal(size=shape))


def positive(rng):
    return pair(rng, lambda shape: rng.random(shape) * 10.0 ** rng.integers(-6, 7, (shape[0], 1)))


def integer(rng, low=-1):
    def draw(shape):
        rows = rng.integers(low, 2, shape).astype(float)
        rows[~rows.any(axis=1), 0] = 1
        return rows

    return pair(rng, draw)


def repeated(rng):
    P, Q = signed(rng)
    return np.vstack([P, 2 * Q[:1]]), np.vstack([Q, 3 * Q[:2], Q[:1] + Q[1:2]])


def with_lines(rng):
    P, Q = signed(rng)
    return P, np.vstack([Q, -Q[:2]])


def low_rank(rng):
    basis = rng.normal(size=(3, 9))
    return rng.normal(size=(6, 9)), (rng.normal(size=(10, 3)) + 1) @ basis


def nearly_parallel(rng):
    P, Q = signed(rng)
    return P, np.vstack([Q, Q + 1e-7 * rng.normal(size=Q.shape)])


def nearly_inside(rng):
    Q = rng.random((5, 12))
    noise = 10.0 ** rng.integers(-13, -1, (8, 1)) * rng.normal(size=(8, 12))
    return rng.random((8, 5)) @ Q + noise, Q


def opposite(rng):
    P, Q = positive(rng)
    return -np.vstack([P, Q[:1]]), Q


def many(rng):
    return rng.normal(size=(4, 3)), rng.normal(size=(rng.choice([60, 300]), 3)) + np.array(
        [4, 0, 0]
    )


FAMILIES = {
    draw.__name__: draw
    for draw in (
        *(signed, positive, integer, repeated, with_lines, low_rank),
        *(nearly_parallel, nearly_inside, opposite, many),
    )
} | {"sparse": lambda rng: integer(rng, low=0)}
