"""Reading sets of generators from files, and writing results. See docs/formats.md."""

from conedist._files.sets import ReadOptions, Sets
from conedist._files.space import read_sets
from conedist._files.write import (
    MATRIX_SUFFIXES,
    TABLE_SUFFIXES,
    stamp,
    write_arrays,
    write_matrix,
    write_sets,
    write_table,
)

__all__ = [
    "MATRIX_SUFFIXES",
    "TABLE_SUFFIXES",
    "ReadOptions",
    "Sets",
    "read_sets",
    "stamp",
    "write_arrays",
    "write_matrix",
    "write_sets",
    "write_table",
]
