"""The name under which `convert` imports from `cdd.write`."""

from conedist._files.cdd.write import write_polyhedron

__all__ = ["write_polyhedron"]
