"""Parquet files, through Arrow. Columns of numbers and of lists keep their type."""

from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.sets import Array, ReadOptions, Sets
from conedist._files.table import Table
from conedist._files.table_sets import sets_in
from conedist._input.frames import pandas_index
from conedist._input.names import UNNAMED_INDEX
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra


def read_parquet(path: Path, options: ReadOptions) -> Sets:
    """One file, or a folder of the parts of one table."""
    with needs_extra("tables", "Reading .parquet files"):
        import pyarrow.parquet

    with parsing(path, "a Parquet file"):
        if path.is_dir():
            stored = pyarrow.parquet.read_table(path)
        else:
            with path.open("rb") as file:
                stored = pyarrow.parquet.ParquetFile(file).read()
        table = _table(path, stored)
    return sets_in(table, path.stem, options)


def _table(path: Path, stored: Any) -> Table:
    """With pandas' index in front, as in a CSV file."""
    if not stored.num_rows or not stored.num_columns:
        raise FileError(path, "holds no numbers")
    labels, index = pandas_index(stored)
    names = stored.column_names
    order = sorted(range(len(names)), key=lambda j: names[j] not in index)
    header = ["" if UNNAMED_INDEX.fullmatch(names[j]) else names[j] for j in order]
    columns = [_column(stored.column(j)) for j in order]
    if labels:
        header, columns, index = ["", *header], [list(labels), *columns], [""]
    # A named index of text may name the sets, so it is treated like any other such column.
    marked = [j for j in range(len(index)) if not header[j] or isinstance(columns[j], np.ndarray)]
    return Table(path, header, columns, range(1, stored.num_rows + 1), "", marked)


def _column(column: Any) -> list[str] | Array:
    """Numbers or vectors as an array; anything else as text, so that its faults are named."""
    import pyarrow.compute
    from pyarrow import types

    def is_numeric(kind: Any) -> bool:
        return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind))

    if not column.null_count:
        if is_numeric(column.type):
            return np.asarray(column.to_numpy())
        lists = types.is_list, types.is_large_list, types.is_fixed_size_list
        if any(test(column.type) for test in lists) and is_numeric(column.type.value_type):
            lengths = pyarrow.compute.list_value_length(column).to_numpy()
            entries = pyarrow.compute.list_flatten(column)
            if lengths.min() == lengths.max() > 0 and not entries.null_count:
                return np.asarray(entries.to_numpy()).reshape(len(column), -1)
    return ["" if entry is None else str(entry) for entry in column.to_pylist()]
