"""Reading sets of generators from files, and writing results. See docs/formats.md."""

from .atomic import atomic_path, check_target
from .read import read_sets
from .sets import ReadOptions, Sets
from .write import MATRIX_SUFFIXES, TABLE_SUFFIXES, stamp, write_matrix, write_sets, write_table

__all__ = [
    "MATRIX_SUFFIXES",
    "TABLE_SUFFIXES",
    "ReadOptions",
    "Sets",
    "atomic_path",
    "check_target",
    "read_sets",
    "stamp",
    "write_matrix",
    "write_sets",
    "write_table",
]
