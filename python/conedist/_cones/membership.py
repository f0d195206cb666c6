"""Whether one polyhedral cone lies in another exactly, in integers."""

import numpy as np

from conedist._cones.description import Description, Row, as_array

#: Products of two words, or updates of small entries. About a second's worth.
MOST_WORK = 10_000_000


def includes(outer: Description, inner: Description, brief: bool) -> bool | None:
    """None if finding out would take long: if `brief`, more than about a second."""
    if outer.inequalities and not inner.inequalities:
        return _none_opposed(outer.rows, inner.rows, outer.dim)
    if outer.inequalities == inner.inequalities:  # Duality reverses inclusion.
        generators, vectors = (inner, outer) if outer.inequalities else (outer, inner)
        if (answer := _all_generated(vectors.rows, generators.rows)) is not None:
            return answer
    for briefly in (True,) if brief else (True, False):
        if inner.inequalities and (rays := inner.converted(briefly)) is not None:
            return includes(outer, rays, brief)
        if not outer.inequalities and (facets := outer.converted(briefly)) is not None:
            return includes(facets, inner, brief)
    return None


def _none_opposed(normals: list[Row], vectors: list[Row], dim: int) -> bool | None:
    if len(normals) * len(vectors) * dim > 3 * MOST_WORK:
        return None
    columns = as_array(vectors, dim).T
    return all((normal @ columns >= 0).all() for normal in as_array(normals, dim))


def _all_generated(vectors: list[Row], generators: list[Row]) -> bool | None:
    """The first phase of the simplex method, with Bland's rule, on Hy = u and y >= 0.

    The tableau is kept in integers, times the last pivot, which divides the next update exactly.
    """
    count, known, work = len(generators), set(generators), 0
    for vector in (vector for vector in vectors if vector not in known):
        table = as_array([*generators, vector], len(vector)).T
        table[table[:, -1] < 0] *= -1
        basis, scale = count + np.arange(len(table)), 1  # These stand for the equations' errors.
        while (gains := table[basis >= count].sum(axis=0))[-1] != 0:
            if not (gains[:-1] > 0).any():
                return False
            entering = int((gains > 0).argmax())
            column, leaving = table[:, entering], -1
            for i in sorted(np.flatnonzero(column > 0), key=basis.__getitem__):
                if leaving < 0 or table[i, -1] * column[leaving] < table[leaving, -1] * column[i]:
                    leaving = int(i)
            pivot = table[leaving].copy()
            work += table.size * (1 + max(map(int.bit_length, pivot)) // 128) ** 2
            if work > MOST_WORK:
                return None
            table = (pivot[entering] * table - np.outer(column, pivot)) // scale
            table[leaving], basis[leaving], scale = pivot, entering, pivot[entering]
    return True
