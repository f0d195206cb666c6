"""Cones as the exact numbers that were given: their members, their lines and their rays."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from conedist._certificates.verifier import fields
from conedist._certificates.verifier.balls import (
    Balls,
    balls,
    dot,
    orthonormal,
    require,
    solve,
    squares,
    unit,
    without,
)
from conedist._certificates.verifier.conversion import double_description


def integers(rows: NDArray[Any]) -> list[list[int]]:
    """Each row times the positive number that makes its entries coprime integers."""
    scaled = []
    for row in rows.tolist():
        ratios = [entry.as_integer_ratio() for entry in row]
        multiple = math.lcm(*(bottom for _, bottom in ratios))
        whole = [top * (multiple // bottom) for top, bottom in ratios]
        divisor = math.gcd(*whole)
        scaled.append([entry // divisor for entry in whole])
    return scaled


@dataclass(frozen=True, eq=False)
class Frame:
    """The cone span(lines) + cone(rays).

    The lines are orthonormal and orthogonal to the rays, and no ray is longer than 1.
    """

    lines: Balls
    rays: Balls

    @property
    def vectors(self) -> Balls:
        return np.vstack([self.lines, self.rays])

    @property
    def generators(self) -> Balls:
        return np.vstack([self.lines, -self.lines, self.rays])


@dataclass(frozen=True, eq=False)
class Cone:
    """The non-negative combinations of the rows; or, by `inequalities`, {v : rows v >= 0}.

    The rows are finite floats, or Python's integers, and none is zero.
    """

    rows: NDArray[Any]
    inequalities: bool = False

    @cached_property
    def units(self) -> Balls:
        return unit(balls(self.rows))

    @cached_property
    def negative(self) -> "Cone":
        return Cone(-self.rows, self.inequalities)

    @cached_property
    def dual(self) -> "Cone":
        """{w : <v, w> >= 0 for all v of the cone}, by Farkas's lemma."""
        dual = Cone(self.rows, not self.inequalities)
        vars(dual)["units"] = self.units  # They are the same, and need not be computed again.
        return dual

    @cached_property
    def generated(self) -> "Cone":
        """The same cone, by generators."""
        if not self.inequalities:
            return self
        dim = self.rows.shape[1]
        return Cone(np.array(double_description(integers(self.rows), dim), object).reshape(-1, dim))

    def split(self, lines: list[int]) -> tuple[NDArray[np.bool_], Balls]:
        """Which rows lie exactly in the span of the rows `lines`; and what the others add to it."""
        if not lines:
            return np.zeros(len(self.rows), bool), self.units
        rest = without(self.units, self.units[lines])
        inside = ~(squares(rest) > 0)
        rank = fmpz_mat(integers(self.rows[inside])).rank()
        require(rank == len(lines), "a row is too near to the span of the lines, but not in it")
        return inside, unit(rest[~inside])

    def member(self, node: object) -> Balls:
        """A vector of the cone, as one row."""
        count, dim = self.rows.shape
        if not self.inequalities:
            return dot(fields.weights(node, "weights", count)[None], self.units)
        # Rows in the span of the lines are orthogonal to v exactly, and the others are tested.
        lines = fields.indices(node, "lines", count)
        v = without(fields.numbers(node, "vector", dim)[None], self.units[lines])
        require(np.all(dot(self.split(lines)[1], v.T) >= 0), "a vector is not in its cone")
        return v

    def require_direction(self, name: str, suggested: object) -> None:
        """That the cone is more than the origin, which has no angles. A member may show that."""
        if self.inequalities and len(self.rows) >= self.rows.shape[1]:
            with suppress(ValueError):
                unit(self.member(suggested))
                return
            if fmpz_mat(integers(self.rows)).rank() == self.rows.shape[1]:
                require(
                    len(self.generated.rows), f"only the origin meets the constraints of {name}"
                )

    def outer_frame(self, node: object) -> Frame:
        """The cone of the rows plus the span of some of them, so it holds the cone."""
        lines = fields.indices(node, "lines", len(self.rows))
        return Frame(orthonormal(self.units[lines]), self.split(lines)[1])

    def exact_frame(self, node: object) -> Frame:
        """The same, with a proof that the cone holds that span.

        Some weights y >= 0 on the rows in the span sum to Σ c_l h_l, over its basis. If every
        c_l < y_l, then 0 is a combination in which each h_l has a positive weight, so -h_l is in
        the cone.
        """
        lines = fields.indices(node, "lines", len(self.rows))
        if lines:
            inside, basis = self.split(lines)[0], self.units[lines]
            y = fields.weights(node, "weights", len(self.rows))
            c = solve(dot(basis, basis.T), dot(basis, dot(y[None, inside], self.units[inside]).T))
            require(all(c[:, 0] < y[lines]), "the cone is not shown to hold its lines")
        return self.outer_frame(node)


def cone_of(values: NDArray[Any], inequalities: bool = False) -> Cone:
    """From finite rows of any real type, without rounding."""
    rows = values[(values != 0).any(axis=1)]
    if rows.dtype.kind == "f" and rows.itemsize <= 8:
        return Cone(rows.astype(float), inequalities)
    return Cone(np.array(integers(rows), object).reshape(rows.shape), inequalities)
