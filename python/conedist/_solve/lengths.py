"""The lengths that a cone's rows were given with, to which weights refer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from conedist._cones.polyhedral import PolyhedralCone
from conedist._input.arrays import Array
from conedist._system.errors import warn_at_caller


class Lengths(NamedTuple):
    """Of the rows as they were given: 2^exponents * fractions, for those that are `nonzero`."""

    nonzero: NDArray[np.bool_]
    fractions: Array
    exponents: NDArray[np.intc]


def unit_lengths(nonzero: NDArray[np.bool_]) -> Lengths:
    count = np.count_nonzero(nonzero)
    return Lengths(nonzero, np.ones(count), np.zeros(count, np.intc))


def lengths_of(cone: PolyhedralCone, name: str) -> Lengths:
    if cone._exponents is None:
        warn_at_caller(
            f"{name} was stored in format 1, which kept neither the lengths of its rows nor its"
            f" zero rows, so the weights are for {name}.generators, at unit length"
        )
        return unit_lengths(cone._nonzero)
    rows = cone._prepared.definition()
    fractions = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    return Lengths(cone._nonzero, fractions, cone._exponents[cone._nonzero])
