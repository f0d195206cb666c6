"""Proved max-min angles and distances between convex cones.

One generator is one row, and angles are in radians.
"""

import importlib as _importlib
import typing as _typing

from conedist._angles import dis_r, solve, theta, theta_hat
from conedist._audit import Audit, check
from conedist._cones import PolyhedralCone, RevolutionCone, Subspace
from conedist._core import __version__
from conedist._geometry import principal_angles, project, set_distance, support
from conedist._kernels import set_vector_kernel, vector_kernel, vector_kernels
from conedist._nearest import nearest_cones
from conedist._pairwise import pairwise_angles, pairwise_distances
from conedist._result import AngleResult, UncertifiedWarning

__all__ = [
    "AngleResult",
    "Audit",
    "PolyhedralCone",
    "RevolutionCone",
    "Subspace",
    "UncertifiedWarning",
    "__version__",
    "check",
    "dis_r",
    "nearest_cones",
    "pairwise_angles",
    "pairwise_distances",
    "principal_angles",
    "project",
    "set_distance",
    "set_vector_kernel",
    "solve",
    "support",
    "theta",
    "theta_hat",
    "vector_kernel",
    "vector_kernels",
]

# These need extras, so they are imported on first use.
if _typing.TYPE_CHECKING:
    from conedist import learn as learn
    from conedist import plot as plot
else:

    def __getattr__(name):
        if name in ("learn", "plot"):
            return _importlib.import_module(f"conedist.{name}")
        raise AttributeError(f"module 'conedist' has no attribute {name!r}")
