"""The numbers of a cone, as the verifier takes them."""

from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from conedist._certificates.verifier import cones
from conedist._cones.base import Cone
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._cones.subspace import Subspace
from conedist._input.arrays import Array, Rows, finite
from conedist._input.exact import rationals


def exact_cone(given: Cone | Rows, name: str) -> cones.Cone | None:
    """None if it is not polyhedral. A cone of floats gives its rows back times powers of two."""
    if isinstance(given, Subspace):
        basis = given.basis if given._exact is None else _spanning(given._exact, given.basis)
        return cones.cone_of(np.vstack([basis, -basis]))
    if isinstance(given, PolyhedralCone):
        return cones.cone_of(given._given().given)
    if isinstance(given, InequalityCone):
        rows = given._given().given
        return cones.cone_of(np.vstack([rows, -rows[len(rows) - given._equality_count :]]), True)
    if isinstance(given, Cone):
        return None
    if not np.isfinite(given.values).all():
        finite(given.values, name)
    if not given.values.any():
        raise ValueError(f"{name}: every row is zero, so they generate no direction")
    return cones.cone_of(given.given)


def _spanning(exact: NDArray[Any], basis: Array) -> NDArray[Any]:
    """Rows with exactly the span of `exact`; if that can be had, within rounding of `basis`.

    A certificate counts a subspace's rows as those of its orthonormal basis, and weighs them so.
    """
    rows = np.array(cones.integers(exact[(exact != 0).any(axis=1)]), object)
    rank = fmpz_mat(rows.tolist()).rank()
    if rank != len(basis):
        return exact
    near = np.array(cones.integers(basis), object)
    if fmpz_mat([*rows.tolist(), *near.tolist()]).rank() > rank:
        peaks = np.abs(rows).max(axis=1)
        weights = np.linalg.lstsq((rows / peaks[:, None]).astype(float).T, basis.T, rcond=None)[0]
        powers = np.array([2 ** peak.bit_length() for peak in peaks], object)
        scaled = rationals(weights.T * (powers / peaks).astype(float)) * (powers.max() // powers)
        product = fmpz_mat(cones.integers(scaled)) * fmpz_mat(rows.tolist())
        near = np.array(list(map(int, product.entries())), object).reshape(basis.shape)
    return near if fmpz_mat(near.tolist()).rank() == rank else exact
