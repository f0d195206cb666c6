"""The name under which `convert` imports from `cdd.sets`."""

from conedist._files.cdd.sets import POLYHEDRON_SUFFIXES

__all__ = ["POLYHEDRON_SUFFIXES"]
