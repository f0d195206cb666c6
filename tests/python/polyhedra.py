"""Files of cddlib and lrs, and small cones in fractions, with nothing from the package."""

import itertools
from fractions import Fraction

import numpy as np


def write(path, rows, linear=()):
    """The suffix says which representation the rows are."""
    lines = [
        "H-representation" if path.suffix == ".ine" else "V-representation",
        *([f"linearity {len(linear)} {' '.join(str(i + 1) for i in linear)}"] * (len(linear) > 0)),
        f"begin\n{len(rows)} {len(rows[0])} rational",
        *(" ".join(map(str, row)) for row in rows),
        "end\n",
    ]
    path.write_text("\n".join(lines))
    return path


def canonical(path):
    """The span of the linearity in reduced echelon form, and the other rows modulo that.

    Two descriptions without redundant rows agree in these exactly if their polyhedra do. This
    shares nothing with the package's reader.
    """
    before, _, block = path.read_text().partition("\nbegin")
    named = [line.split()[2:] for line in before.splitlines() if line.startswith("linearity")]
    linear = {int(word) - 1 for words in named for word in words}
    _, width, _, *words = block.partition("end")[0].split()
    rows = np.array(list(map(Fraction, words)), object).reshape(-1, int(width))
    basis = {}

    def reduced(row):
        for pivot, other in basis.items():
            row = row - row[pivot] * other
        return row

    for i in sorted(linear):
        if (row := reduced(rows[i])).any():
            pivot = np.flatnonzero(row)[0]
            row = row / row[pivot]
            basis = {p: other - other[pivot] * row for p, other in basis.items()} | {pivot: row}

    def direction(row):
        row = reduced(row)
        return tuple(row / (np.abs(row).max() or 1))

    # The origin as a vertex of a cone, and 1 >= 0, may be stated or not.
    trivial = direction(np.array([Fraction(j == 0) for j in range(int(width))]))
    others = {direction(row) for i, row in enumerate(rows) if i not in linear}
    if path.suffix == ".ine" or not any(row[0] for row in others - {trivial}):
        others -= {trivial}
    return {tuple(row) for row in basis.values()}, others


def null_space(rows, dim):
    basis = [np.array([Fraction(i == j) for j in range(dim)]) for i in range(dim)]
    for row in rows:
        heights = [np.dot(row, vector) for vector in basis]
        if (at := next((i for i, height in enumerate(heights) if height), None)) is not None:
            pivot, top = basis.pop(at), heights.pop(at)
            basis = [vector - h / top * pivot for vector, h in zip(basis, heights, strict=True)]
    return basis


def generators_within(normals):
    """Of {v : normals v >= 0}, from every subset of the normals that could leave a ray."""
    normals = np.array(normals, object)
    dim = normals.shape[1]
    lines = null_space(normals, dim)
    found = {tuple(sign * line) for line in lines for sign in (1, -1)}
    for subset in itertools.combinations(normals, max(dim - len(lines) - 1, 0)):
        if len(edge := null_space([*subset, *lines], dim)) == 1:
            both = (sign * edge[0] / np.abs(edge[0]).max() for sign in (1, -1))
            found |= {tuple(ray) for ray in both if (normals @ ray >= 0).all()}
    return sorted(found)
