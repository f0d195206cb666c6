"""Θ of two small polyhedral cones, by enumeration of faces in 80 digits.

The generators are taken as the exact numbers that they are, and nothing is shared with the core.

- For unit u, cos ang(u, Q) is the longest projection onto the span of an independent subset of Q's
  generators that has non-negative weights; or the largest <u, h>, if that is negative.
- At an acute maximum, u is a principal vector of an independent subset of P against one of Q.
- At a maximum of π/2 or more, u is the shortest vector in the span of a subset of P whose inner
  products with a subset of Q are all -1, or is a vector of that span for which they are all 0.

Every such candidate that lies in P is tried, so the value is always attained. Where a principal
angle is repeated, its vectors reach a smaller face, on which it is found again.
"""

import itertools
from fractions import Fraction

from mpmath import mp

DIGITS = 80
#: Below this, a pivot or a negative weight counts as zero.
ZERO = 1e-45


def number(x):
    x = x if isinstance(x, (int, Fraction)) else Fraction(float(x))
    return mp.mpf(x.numerator) / x.denominator


def dot(a, b):
    return mp.fdot(a, b)


def combine(weights, rows):
    return [mp.fdot(weights, column) for column in zip(*rows, strict=True)]


def scaled(factor, a):
    return [factor * x for x in a]


def unit(a):
    return scaled(1 / mp.sqrt(dot(a, a)), a)


def without(a, basis):
    """The part of a vector that is orthogonal to orthonormal ones."""
    for b in basis:
        along = dot(a, b)
        a = [x - along * y for x, y in zip(a, b, strict=True)]
    return a


class Face:
    """Independent vectors, with an orthonormal basis of their span."""

    def __init__(self, rows, basis):
        self.rows, self.basis = rows, basis
        self.triangle = [[dot(row, b) for b in basis] for row in rows]

    def holds(self, coordinates):
        """Whether the vector with these coordinates has no negative weight."""
        rest = list(coordinates)
        for k in reversed(range(len(rest))):
            weight = rest[k] / self.triangle[k][k]
            if weight < -ZERO:
                return False
            rest[:k] = [x - weight * t for x, t in zip(rest[:k], self.triangle[k], strict=False)]
        return True

    def solve(self, products):
        """The shortest vector whose inner products with the rows are the given ones."""
        coordinates = []
        for row, product in zip(self.triangle, products, strict=True):
            known = len(coordinates)
            coordinates.append((product - dot(row[:known], coordinates)) / row[known])
        return combine(coordinates, self.basis)


def faces(rows, chosen=(), basis=()):
    """Every independent subset."""
    for i, row in enumerate(rows):
        rest = without(without(row, basis), basis)
        if dot(rest, rest) > ZERO**2:
            face = Face([*chosen, row], [*basis, unit(rest)])
            yield face
            yield from faces(rows[i + 1 :], face.rows, face.basis)


class ExactCone:
    def __init__(self, rows):
        with mp.workdps(DIGITS):
            self.rows = [unit(list(map(number, row))) for row in rows if any(row)]
            self.faces = list(faces(self.rows))

    def cosine(self, u, enough=2):
        """Of the angle from a unit vector; or any value of at least `enough` that it reaches."""
        best = max(dot(u, h) for h in self.rows)
        for face in self.faces if best > 0 else ():
            if best >= enough:
                break
            coordinates = [dot(u, b) for b in face.basis]
            squared = dot(coordinates, coordinates)
            if squared > best**2 and face.holds(coordinates):
                best = mp.sqrt(squared)
        return best


def candidates(face, q):
    """Coordinates of the vectors in the span of a face of P at which a maximum can lie."""
    size, dim = len(face.basis), len(face.basis[0])
    if size == 1:
        yield [mp.one]
        return
    for other in q.faces:
        if len(other.basis) < dim:
            cosines = mp.matrix([[dot(a, b) for a in face.basis] for b in other.basis])
            vectors = mp.eigsy(cosines.T * cosines)[1]
            yield from (list(vectors[:, k]) for k in range(size))
    for seen in faces([[dot(h, a) for a in face.basis] for h in q.rows]):
        yield unit(seen.solve([-1] * len(seen.rows)))
        if len(seen.rows) == size - 1:
            axes = (without(list(mp.eye(size)[:, k]), seen.basis) for k in range(size))
            yield unit(max(axes, key=lambda a: dot(a, a)))


def exact_theta(p, q):
    """Θ of two ExactCones, rounded to a float."""
    with mp.workdps(DIGITS):
        least = mp.one
        for face in p.faces:
            for coordinates, sign in itertools.product(candidates(face, q), (1, -1)):
                if face.holds(signed := scaled(sign, coordinates)):
                    least = min(least, q.cosine(combine(signed, face.basis), least))
        return float(mp.acos(max(least, -1)))
