"""Proved max-min angles and distances between convex cones.

One generator is one row, and angles are in radians.
"""

import importlib as _importlib
import inspect as _inspect
import sys as _sys
import typing as _typing

from conedist._audit.audit import Audit, check
from conedist._certificates.certificate import Certificate
from conedist._certificates.verify import verify
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._cones.precision import PrecisionWarning
from conedist._cones.revolution import RevolutionCone
from conedist._cones.subspace import Subspace
from conedist._core import __version__
from conedist._index.index import ConeIndex
from conedist._index.nearest import cones_within, nearest_cones
from conedist._input.alignment import NameWarning
from conedist._input.no_data import NoDataWarning
from conedist._jobs import worker as _worker
from conedist._matrix.paired import paired_angles, paired_distances
from conedist._matrix.pairwise import (
    pairwise_angles,
    pairwise_distances,
    pairwise_generator_angles,
)
from conedist._solve.explain import explain
from conedist._solve.explanation import Explanation
from conedist._solve.extreme import max_angle, min_angle
from conedist._solve.geometry import principal_angles, project, set_distance, support
from conedist._solve.pair import dis_r, solve, theta, theta_hat
from conedist._solve.result import AngleResult, UncertifiedWarning
from conedist._solve.vectors import angles_to
from conedist._system.kernels import set_vector_kernel, vector_kernel, vector_kernels

__all__ = [
    "AngleResult",
    "Audit",
    "Certificate",
    "ConeIndex",
    "Explanation",
    "InequalityCone",
    "NameWarning",
    "NoDataWarning",
    "PolyhedralCone",
    "PrecisionWarning",
    "RevolutionCone",
    "Subspace",
    "UncertifiedWarning",
    "__version__",
    "angles_to",
    "check",
    "cones_within",
    "dis_r",
    "explain",
    "max_angle",
    "min_angle",
    "nearest_cones",
    "paired_angles",
    "paired_distances",
    "pairwise_angles",
    "pairwise_distances",
    "pairwise_generator_angles",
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
    "verify",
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


# A pickle names a function, such as the metric of an estimator, by its module. New pickles get the
# public name, and those of the first release find the modules that it had.
for _name in __all__:
    if _inspect.isfunction(globals()[_name]):
        globals()[_name].__module__ = __name__
for _name in ("_angles", "_geometry", "_kernels", "_nearest", "_pairwise"):
    _sys.modules[f"{__name__}.{_name}"] = _sys.modules[__name__]
_sys.modules[_worker.OLD_NAME] = _worker
vars(_sys.modules[f"{__name__}._audit"]).update(check=check)  # That one is a package today.
