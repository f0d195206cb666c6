"""Parquet files, through Arrow. Columns of numbers, vectors and matrices keep their type."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.padding import unpadded
from conedist._files.arrays.variables import Variables
from conedist._files.order import natural
from conedist._files.sets import Array, ReadOptions, Sets
from conedist._files.tables.numbers import Stored
from conedist._files.tables.sets import sets_in
from conedist._files.tables.table import Table
from conedist._input.columns import ITEM_HEADING
from conedist._input.frames import pandas_index
from conedist._input.names import UNNAMED_INDEX, listing
from conedist._input.numerals import is_number
from conedist._input.tensors import dense
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra


def read_parquet(path: Path, options: ReadOptions) -> Sets:
    """One file, or a folder of the parts of one table."""
    with needs_extra("tables", "Reading .parquet files"):
        import pyarrow.parquet

    with parsing(path, "a Parquet file"):
        if path.is_dir():
            stored = _joined_parts(path)
        else:
            with path.open("rb") as file:
                stored = pyarrow.parquet.ParquetFile(file).read()
        table = _without_padding(_table(path, stored), stored, options)
    return sets_in(table, path.stem, options)


def _joined_parts(path: Path) -> Any:
    """The parts in natural order, as Dask reads them.

    Arrow would sort them as text, and give all of them the columns and the types of the first.
    """
    import pyarrow.dataset

    found = pyarrow.dataset.dataset(path, format="parquet", partitioning="hive")
    parts = {}
    for part in sorted(found.get_fragments(), key=lambda part: natural(part.path)):
        table = part.to_table(schema=part.physical_schema)
        for name, value in pyarrow.dataset.get_partition_keys(part.partition_expression).items():
            if name not in table.column_names:  # A folder such as label=cup stands for a column.
                table = table.append_column(name, [[Stored.text_of(value)] * len(table)])
        if len(table):
            parts[os.path.relpath(part.path, path)] = table
    if not parts:
        raise FileError(path, "holds no numbers")
    common = set.intersection(*(set(table.column_names) for table in parts.values()))
    for file, table in parts.items():
        odd = [name for name in table.column_names if name not in common]
        # pandas stores an index as a column only in those parts where it is no plain range.
        if lacking := [name for name in odd if not UNNAMED_INDEX.fullmatch(name)]:
            other = next(name for name in parts if lacking[0] not in parts[name].column_names)
            cause = f"{file} has the column(s) {listing(lacking)}, and {other} lacks {lacking[0]!r}"
            raise FileError(path, f"{cause}; give all parts the same columns")
        parts[file] = table.drop_columns(odd)
    return pyarrow.concat_tables(parts.values(), promote_options="permissive")


def _table(path: Path, stored: Any) -> Table:
    """With pandas' index in front, as in a CSV file."""
    if not stored.num_rows or not stored.num_columns:
        raise FileError(path, "holds no numbers")
    labels, index = pandas_index(stored)
    names = stored.column_names
    order = sorted(range(len(names)), key=lambda j: names[j] not in index)
    header = ["" if UNNAMED_INDEX.fullmatch(names[j]) else names[j] for j in order]
    columns = [_column(path, names[j], stored.column(j)) for j in order]
    if labels:
        header, columns, index = ["", *header], [list(labels), *columns], [""]
    # A named index of text may name the sets, so it is treated like any other such column.
    marked = [j for j in range(len(index)) if not header[j] or isinstance(columns[j], np.ndarray)]
    # Tokens that are stored as text are no numbers, even if all of them spell one.
    items = (j for j, heading in enumerate(header) if ITEM_HEADING.fullmatch(heading))
    marked += [j for j in items if all(type(c) is str and is_number(c) for c in columns[j])]
    return Table(path, header, columns, range(1, stored.num_rows + 1), "", marked)


def _without_padding(table: Table, stored: Any, options: ReadOptions) -> Table:
    header, columns = table.header or [], list(table.columns)
    dropped = {name.lower() for name in options.drop_column}
    kept = (name for j, name in enumerate(header, 1) if not dropped & {name.lower(), str(j)})
    flat = [name for name in kept if _is_flat(stored, name)]
    for j in filter(table.holds_matrices, range(len(columns))):
        if dropped & {header[j].lower(), str(j + 1)}:
            continue
        beside = Variables(flat, lambda name: np.asarray(dense(stored[name], name)))
        if found := unpadded(table.path, header[j], columns[j], beside):
            columns[j] = _boxed(found.arrays)
            spent = [*table.spent, *map(header.index, found.by)]
            left_out = [*table.left_out, *found.left_out()]
            table = replace(table, columns=columns, spent=spent, left_out=left_out)
        if "tensor" in str(stored[header[j]].type):  # Their nulls do no harm in the padding.
            for row in (i for i, matrix in enumerate(columns[j]) if np.isnan(matrix).any()):
                raise table.error(f"the matrix in {table.describe(j)} holds NaN or a null", row)
    return table


def _is_flat(stored: Any, heading: str) -> bool:
    kind = stored[heading].type if stored.column_names.count(heading) == 1 else None
    return kind is not None and _depth(getattr(kind, "storage_type", kind)) in (0, 1)


def _depth(kind: Any) -> int | None:
    """How many lists lie around the numbers of a type, if it has numbers."""
    from pyarrow import types

    if any(test(kind) for test in (types.is_integer, types.is_floating, types.is_boolean)):
        return 0
    if "list" in str(kind).partition("<")[0] and hasattr(kind, "value_type"):  # of any layout
        inner = _depth(kind.value_type)
        return None if inner is None else inner + 1
    return None


def _column(path: Path, heading: str, column: Any) -> list[str] | Array:
    """Numbers, vectors or matrices as an array; anything else as text, so that faults are named."""
    if hasattr(column.type, "shape") and not column.null_count:  # Arrow's tensors
        tensors = dense(column, heading)
        if tensors.ndim > 3:
            cause = f"column {heading!r} holds tensors of shape {tensors.shape[1:]}"
            raise FileError(path, f"{cause}; reshape each to a vector, or to the matrix of a set")
        return _boxed(list(tensors)) if tensors.ndim == 3 else tensors
    kind, column = str(column.type), column.cast(getattr(column.type, "storage_type", column.type))
    if "variable_shape_tensor" in kind:
        if "ndim=2" not in kind or "permutation" in kind or column.null_count:
            cause = f"column {heading!r} must hold a matrix in each row, with its axes in order"
            raise FileError(path, f"{cause}; store each as a list of its rows")
        return _boxed([np.reshape(c["data"].values, c["shape"].as_py()) for c in column])
    depth = _depth(column.type)
    if depth in (0, 1) and (values := _rectangle(column, depth)) is not None:
        return values
    if depth == 2:
        matrices = [_rectangle(cell.values, 1) if cell.is_valid else None for cell in column]
        for row in (i for i, matrix in enumerate(matrices, 1) if matrix is None):
            cause = "is empty, or has a missing entry or rows of unequal length"
            raise FileError(path, f"the matrix in column {heading!r} {cause}", row)
        return _boxed(matrices)
    return [Stored.text_of(entry) for entry in column.to_pylist()]


def _rectangle(column: Any, depth: int | None) -> Array | None:
    """Numbers, or lists of them, if none is missing and all are equally long."""
    import pyarrow.compute

    if column.null_count or not len(column):
        return None
    if not depth:
        return np.asarray(column)
    lengths = np.asarray(pyarrow.compute.list_value_length(column))
    entries = _rectangle(pyarrow.compute.list_flatten(column), 0)
    if entries is None or lengths.min() != lengths.max():
        return None
    return entries.reshape(len(column), -1)


def _boxed(matrices: list[Any]) -> Array:
    return np.fromiter(matrices, object, len(matrices))
