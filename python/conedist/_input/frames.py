"""Data frames and other labelled arrays, taken apart into their numbers and their names.

Narwhals reads the frames of Polars, Arrow and their like. pandas is read directly, since Narwhals
has no notion of an index, and refuses a heading that occurs twice.
"""

import datetime
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from conedist._input.arrays import DOUBLE, HALF, SINGLE, epsilon_of
from conedist._input.columns import Sorted, sort_columns, tell_apart, ways_to_name
from conedist._input.exact import joined, may_have_rounded
from conedist._input.names import UNNAMED_INDEX, Names, names_from
from conedist._input.tensors import dense

_SPELT_NUMBER = re.compile(
    r"\s*([-+]?[.,]?\d[\d.,/]*([eE][-+]?\d+)?\s*%?|\[\s*[-+]?\.?\d.*\])\s*", re.S
)
TO_PARSE = "convert such text first: a number with float, a list of them with json.loads"
_LABEL_TYPES = (str, bytes, datetime.date, np.datetime64)


class Unpacked(NamedTuple):
    """`data` is array-like, and may hold vectors. `rows` names its first axis."""

    data: Any
    rows: Names | None
    columns: Names | None = None
    epsilon: float = DOUBLE


class _Frame(NamedTuple):
    """What is asked of a frame of any library. Columns go by position."""

    headings: Any
    epsilons: list[float | None]  # None where the type is not one of numbers
    column: Callable[[int], Any]
    block: Callable[[list[int]], Any]
    rows: Names | None = None
    index_columns: Sequence[str] = ()


def unpack(value: Any, name: str) -> Unpacked | None:
    """None if `value` has no labels."""
    if pandas := sys.modules.get("pandas"):
        if isinstance(value, pandas.Series):
            index = names_from(value.index)
            return Unpacked(value.to_numpy(), index, None, epsilon_of(value.dtype))
        if isinstance(value, pandas.DataFrame):
            return _unpack_frame(_of_pandas(value), name)
    if xarray := sys.modules.get("xarray"):
        if isinstance(value, xarray.Dataset) and len(value.dims) == 1 and value.data_vars:
            # `to_array` is the older name, which recent releases warn of.
            value = (value.to_dataarray if hasattr(value, "to_dataarray") else value.to_array)().T
        if isinstance(value, xarray.DataArray):
            axes = [names_from(value.indexes.get(dim, ())) for dim in value.dims[-2:]]
            return Unpacked(value.data, axes[0] if axes else None, axes[1] if axes[1:] else None)
    if (anndata := sys.modules.get("anndata")) and isinstance(value, _annotated(anndata)):
        if value.X is None:
            raise ValueError(f"{name} is an AnnData object without X; pass one of its layers")
        return Unpacked(value.X, names_from(value.obs_names), names_from(value.var_names))
    if isinstance(value, np.ndarray):
        return _unpack_frame(_of_records(value), name) if value.dtype.names else None
    if hasattr(type(value), "columns") and (frame := _through_narwhals(value)):
        return _unpack_frame(frame, name)
    return None


def _annotated(anndata: Any) -> tuple[type[Any], ...]:
    """AnnData's own class, and that of its `raw`."""
    return anndata.AnnData, getattr(anndata, "Raw", anndata.AnnData)


def _of_pandas(frame: Any) -> _Frame:
    dtypes = frame.dtypes.tolist()
    known = {dtype: epsilon_of(dtype) if dtype.kind in "biufc" else None for dtype in set(dtypes)}
    return _Frame(
        frame.columns,
        [known[dtype] for dtype in dtypes],
        lambda j: frame.iloc[:, j].to_numpy(),
        lambda kept: (frame if len(kept) == len(dtypes) else frame.iloc[:, kept]).to_numpy(),
        names_from(frame.index),
    )


def _of_records(records: Any) -> _Frame:
    columns = [np.atleast_1d(records[field]) for field in records.dtype.names]
    return _Frame(
        records.dtype.names,
        [epsilon_of(c.dtype) if c.dtype.kind in "biufc" and c.ndim == 1 else None for c in columns],
        columns.__getitem__,
        lambda kept: np.ma.column_stack([columns[j] for j in kept]),
    )


def _through_narwhals(native: Any) -> _Frame | None:
    import narwhals.stable.v2 as nw

    arrow = sys.modules.get("pyarrow")
    if arrow and isinstance(native, arrow.RecordBatch):
        native = arrow.Table.from_batches([native])
    frame: Any = nw.from_native(native, pass_through=True)
    if frame is native:
        return None
    frame = frame.collect() if hasattr(frame, "collect") else frame
    narrow = {"Float32": SINGLE, "Float16": HALF}
    headings = frame.columns

    def column(j: int) -> Any:
        series = frame.get_column(headings[j])
        tensors = dense(series.to_native(), headings[j])
        return tensors if isinstance(tensors, np.ndarray) else series.to_numpy()

    def block(kept: list[int]) -> Any:
        chosen = [headings[j] for j in kept]
        if any(heading[:1] in ("*", "^") for heading in chosen):  # Polars' marks of a pattern
            return np.column_stack([column(j) for j in kept])
        return frame.select(chosen).to_numpy()

    return _Frame(
        headings,
        [
            narrow.get(str(dtype), DOUBLE) if dtype.is_numeric() or dtype == nw.Boolean else None
            for dtype in frame.schema.values()
        ],
        column,
        block,
        *(pandas_index(native) if arrow and isinstance(native, arrow.Table) else ()),
    )


def pandas_index(table: Any) -> tuple[Names | None, list[str]]:
    """The index that pandas left in an Arrow table: a range of labels, or some columns."""
    parts = (table.schema.pandas_metadata or {}).get("index_columns", [])
    ranges = [range(p["start"], p["stop"], p["step"]) for p in parts if isinstance(p, dict)]
    fits = ranges and len(ranges[0]) == len(table)
    labels = names_from(np.array(ranges[0])) if fits else None
    return labels, [part for part in parts if part in table.column_names]


def _unpack_frame(frame: _Frame, name: str) -> Unpacked:
    """Remarks are refused, where a command leaves them out: here no note could say so."""
    headings = list(frame.headings)
    others = {j: frame.column(j) for j, found in enumerate(frame.epsilons) if found is None}
    marked = [j for j, heading in enumerate(headings) if heading in frame.index_columns]
    if len(headings) > 1 and UNNAMED_INDEX.fullmatch(str(headings[0])):
        marked = marked or [0]
    found = Sorted([j for j in range(len(headings)) if j not in marked], marked, [], [])
    if others:
        titles = dict(enumerate(map(str, headings)))
        found = sort_columns(titles, marked, others.get, lambda cells: all(map(_is_label, cells)))
    kept = sorted(found.data + found.remarks)
    for j in others.keys() & kept:
        _refuse_other_entries(others[j], headings[j], name, alone=len(kept) == 1)
    if found.repeating:
        raise ValueError(
            f"{name}: the text in column {headings[found.names[0]]!r} repeats, so it does not"
            " name the rows. For one cone of all rows, drop the column; for one cone a"
            " value, group by it and pass the groups to pairwise_distances"
        )
    index = frame.rows
    if found.names:
        index = _row_names({j: frame.column(j) for j in found.names})
    if len(kept) == 1 and kept[0] in others and any(map(is_vector, others[kept[0]][:1])):
        return Unpacked(others[kept[0]], index)
    columns_kept = frame.headings if len(kept) == len(headings) else [headings[j] for j in kept]
    epsilon = max((frame.epsilons[j] or DOUBLE for j in kept), default=DOUBLE)
    data = frame.block(kept) if kept else np.empty((0, 0))
    if may_have_rounded(data):
        data = joined(np.ma.column_stack, [frame.column(j) for j in kept])
    return Unpacked(data, index, names_from(columns_kept), epsilon)


def _row_names(columns: dict[int, Any]) -> Names:
    """From as few of these columns as tell the rows apart, and from text before numbers."""
    chosen = list(columns)
    if len(chosen) > 1:
        worded = [j for j in chosen if any(map(_is_label, columns[j]))]
        ways = [*ways_to_name(worded), *([j] for j in reversed(chosen) if not worded)]
        distinct = (way for way in ways if tell_apart([columns[j] for j in way]))
        chosen = next(distinct, worded or chosen)
    parts = [columns[j] for j in chosen]
    return names_from(parts[0] if len(parts) == 1 else zip(*parts, strict=True))


def _is_label(entry: Any) -> bool:
    if isinstance(entry, str):
        return not _SPELT_NUMBER.fullmatch(entry)
    return isinstance(entry, _LABEL_TYPES)


def is_grouped(value: Any) -> bool:
    """Whether it is what a frame's `groupby` gives. The libraries share no class for that."""
    return type(value).__name__.endswith("GroupBy")


def is_vector(entry: Any) -> bool:
    """Whether an entry of an array of objects has entries of its own."""
    return hasattr(entry, "__len__") and not isinstance(entry, (str, bytes))


def _refuse_other_entries(column: Any, heading: Any, name: str, alone: bool) -> None:
    for row, entry in enumerate(column):
        if is_vector(entry) and not alone:
            raise ValueError(
                f"{name}: column {heading!r} holds vectors, beside other columns; pass it alone"
            )
        if isinstance(entry, _LABEL_TYPES):
            advice = "drop the column, or make it the first if it names the rows"
            raise ValueError(
                f"{name}: row {row} holds {entry!r:.40} in column {heading!r}, which is not a"
                f" number; {advice if _is_label(entry) else TO_PARSE}"
            )
