"""What `explain` returns, and how it reads as a table."""

import math
import re
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from conedist._input.arrays import Array
from conedist._input.names import Names
from conedist._solve.result import AngleResult
from conedist._system.formats import require_known_format
from conedist._system.text import aligned_lines

#: The version of a pickled explanation's state, a dict of this number and the fields.
PICKLE_FORMAT = 1

#: A printed mixture names at most this many parts, and after the first only those of this share.
_MOST_PARTS = 3
_LEAST_SHARE = 0.05
#: A part with less than this share is rounding.
_NO_SHARE = 1e-12
_ROWS_IN_REPR = 5
#: A name that cannot be taken for a part of the weight before it, or for several terms.
_PLAIN_NAME = re.compile(r"[^\W\d][^\s+]*")
_LEGEND = (
    "A term reads: weight generator (share), and the largest share comes first.",
    "The share is the term's length, as a percentage of all the terms' lengths.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """What `explain` returns: how each row of P stands to Q, for the rows as they were given.

    A mixture is a sum of rows of Q, each times a non-negative weight. The rows that one mixture
    uses are linearly independent. If Q's rows are not, other mixtures may make the same point. All
    that refers to Q's rows is None unless Q is given by generators.

    `print` shows a line for every row of P, and `repr` for the five farthest. A printed mixture
    shows the term with the largest share, and up to two more that have a share of 5% or more.

    Attributes:
        angles: The angle from each row of P to Q, in radians. It is NaN for a zero row.
        weights: A matrix such that ``weights[i] @ Q`` is the point of Q nearest to ``P[i]``. That
            point is zero if the angle is π/2 or more. A weight beyond the range of float64 is
            infinite or 0.
        shares: The length of each term of a mixture, as a fraction of the sum of those lengths. A
            term's length is its weight times the length of its row of Q. So shares, unlike
            weights, stay the same when a row is scaled.
        names: The names of the rows of P, or None.
        column_names: The names of the rows of Q, or None.
        result: The `AngleResult` for Θ(P, Q). That angle can exceed all `angles`, since the
            farthest direction of P may be a mixture.
        u_weights: The mixture of P's rows that makes ``result.u``, the farthest direction.
        u_shares: Its shares.
        v_weights: The mixture of Q's rows that makes ``result.v``, the nearest direction to that.
        v_shares: Its shares.

    Example:
        (3, 1) is made of two terms, with the lengths 3 and 1.

        >>> found = cd.explain([[3, 1]], [[10, 0], [0, 1]])
        >>> found.weights.round(4)
        array([[0.3, 1. ]])
        >>> found.shares.round(4)
        array([[0.75, 0.25]])
    """

    __module__ = "conedist"

    angles: Array
    weights: Array | None
    shares: Array | None
    names: Names | None
    column_names: Names | None
    result: AngleResult
    u_weights: Array
    u_shares: Array
    v_weights: Array | None
    v_shares: Array | None

    def to_frame(self) -> Any:
        """A pandas frame with a row for each row of P: the column "angle", then the weights.

        Example:
            >>> cd.explain([[3, 1], [1, -1]], [[1, 0], [0, 1]]).to_frame().round(2)
               angle    0    1
            0   0.00  3.0  1.0
            1   0.79  1.0  0.0
        """
        try:
            import pandas as pd
        except ModuleNotFoundError as error:
            raise ImportError("to_frame needs pandas: run  pip install pandas") from error
        frame = pd.DataFrame(self.weights, self.names, self.column_names, copy=True)
        frame.insert(0, "angle", self.angles, allow_duplicates=True)
        return frame

    def __str__(self) -> str:
        return as_text(self)

    def __repr__(self) -> str:
        return as_text(self, most_rows=_ROWS_IN_REPR)

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, "explanation", PICKLE_FORMAT)
        self.__dict__.update({key: state[key] for key in state if key != "format"})


def farthest_first(found: Explanation) -> list[int]:
    """The positions of P's rows. Equal angles keep their order, and zero rows come last."""
    order: list[int] = np.argsort(-found.angles, kind="stable").tolist()
    return order


def parts_of(shares: Array) -> list[int]:
    """The positions of the rows in a mixture, the largest share first."""
    used = np.flatnonzero(shares > _NO_SHARE)
    order: list[int] = used[np.argsort(-shares[used], kind="stable")].tolist()
    return order


def labels_of(found: Explanation, sides: str = "") -> tuple[list[str], list[str]]:
    """The names of P's rows and of Q's, or else their numbers: as in P[3], if there are `sides`."""

    def numbers(count: int, side: str) -> list[str]:
        return [f"{side}[{i}]" if side else str(i) for i in range(count)]

    columns = 0 if found.weights is None else found.weights.shape[1]
    return (
        list(found.names or numbers(len(found.angles), sides[:1])),
        list(found.column_names or numbers(columns, sides[1:])),
    )


def _term(weight: float, name: str, share: float) -> str:
    return f"{weight:.3g} {name if _PLAIN_NAME.fullmatch(name) else repr(name)} ({share:.0%})"


def _mixture(weights: Array, shares: Array, labels: list[str]) -> str:
    parts = parts_of(shares)
    main = parts[:1] + [j for j in parts[1:_MOST_PARTS] if shares[j] >= _LEAST_SHARE]
    terms = [_term(weights[j], labels[j], shares[j]) for j in main]
    if len(parts) > len(main):
        terms.append(f"{len(parts) - len(main)} more")
    return " + ".join(terms) or "none"


def as_text(found: Explanation, sides: str = "PQ", most_rows: int | None = None) -> str:
    """The table of generators, and below it the farthest direction of all."""
    p, q = sides[0], sides[1]
    rows, columns = labels_of(found, sides)
    order = farthest_first(found)
    header = [f"generator of {p}", "radians", "degrees", "cosine"]
    table = [header if found.weights is None else [*header, f"nearest mixture of {q}"]]
    for i in order[:most_rows]:
        angle = float(found.angles[i])
        cells = [f"{angle:.6f}", f"{math.degrees(angle):7.2f}", f"{math.cos(angle):6.3f}"]
        if math.isnan(angle):
            cells = ["zero row"]
        elif found.weights is not None and found.shares is not None:
            cells.append(_mixture(found.weights[i], found.shares[i], columns))
        table.append([rows[i], *cells, *[""] * (len(table[0]) - 1 - len(cells))])
    lines = aligned_lines(table)
    if left_out := len(order) + 1 - len(table):
        lines.append(f"... and {left_out} nearer; print() shows all")

    result = found.result
    verdict = "proved" if result.certified else f"not proved: at most {result.upper:.6f}"
    angle_text = f"{result.angle:.6f} rad ({math.degrees(result.angle):.2f} deg)"
    lines += ["", f"Theta({p}, {q}) = {angle_text}  {verdict}"]
    lines.append(f"  from u = {_mixture(found.u_weights, found.u_shares, rows)}")
    if found.v_weights is not None and found.v_shares is not None:
        lines.append(f"  to   v = {_mixture(found.v_weights, found.v_shares, columns)}")
    return "\n".join([*lines, "", *_LEGEND])
