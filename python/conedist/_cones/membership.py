"""Whether vectors lie in a polyhedral cone exactly, in rational arithmetic."""

from fractions import Fraction

from conedist._input.arrays import Array

#: Updates of an entry of the tableau, for all vectors together. About a second's worth.
MOST_WORK = 20_000


def all_generated(vectors: Array, generators: Array) -> bool:
    """Whether each row is shown to be a non-negative combination of the generators.

    False if one is not, and also if finding out would take long.
    """
    pivots = MOST_WORK // (len(vectors) * (generators.size + generators.shape[1]))
    return pivots > 0 and all(_is_generated(vector, generators, pivots) for vector in vectors)


def _is_generated(vector: Array, generators: Array, pivots: int) -> bool:
    """The first phase of the simplex method, with Bland's rule, on Hy = u and y >= 0."""
    count = len(generators)
    table = [
        [Fraction(x) if value >= 0 else -Fraction(x) for x in (*column, value)]
        for column, value in zip(generators.T.tolist(), vector.tolist(), strict=True)
    ]
    basis = [count + i for i in range(len(table))]  # These stand for the errors of the equations.
    for _ in range(pivots + 1):
        unmet = [row for row, variable in zip(table, basis, strict=True) if variable >= count]
        if not any(row[-1] for row in unmet):
            return True
        entering = next((j for j in range(count) if sum(row[j] for row in unmet) > 0), None)
        if entering is None:
            return False
        _, _, leaving = min(
            (row[-1] / row[entering], basis[i], i)
            for i, row in enumerate(table)
            if row[entering] > 0
        )
        pivot = [x / table[leaving][entering] for x in table[leaving]]
        table = [[x - row[entering] * p for x, p in zip(row, pivot, strict=True)] for row in table]
        table[leaving], basis[leaving] = pivot, entering
    return False
