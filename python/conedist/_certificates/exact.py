"""The numbers of a cone, as the verifier takes them."""

import numpy as np

from conedist._certificates.verifier import cones
from conedist._cones.base import Cone
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._cones.subspace import Subspace
from conedist._input.arrays import Rows, finite


def exact_cone(given: Cone | Rows, name: str) -> cones.Cone | None:
    """None if it is not polyhedral. A prepared cone gives its rows back times powers of two."""
    if isinstance(given, Subspace):
        return cones.cone_of(np.vstack([given.basis, -given.basis]))
    if isinstance(given, (PolyhedralCone, InequalityCone)):
        return cones.cone_of(given._prepared.definition(), isinstance(given, InequalityCone))
    if isinstance(given, Cone):
        return None
    if not np.isfinite(given.values).all():
        finite(given.values, name)
    if not given.values.any():
        raise ValueError(f"{name}: every row is zero, so they generate no direction")
    return cones.cone_of(given.values)
