"""From anything that holds many sets to something that can be indexed by position."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from conedist._input.frames import is_grouped, is_vector
from conedist._input.rows import read_array
from conedist._input.tensors import dense


def sets_of(sets: Any, name: str) -> Any:
    """A list of the sets as they were given, or a 3-D array of any library, which is not read."""
    wanted = f"{name} must be a sequence of cones, or a 3-D array"
    if is_grouped(sets) and isinstance(sets, Iterable):
        return _groups(sets)
    if getattr(sets, "is_nested", None) is True:  # PyTorch's ragged tensor
        return list(sets.unbind())
    if _is_cell_array(sets):
        return list(sets.ravel(order="F"))
    if hasattr(sets, "__dlpack__") and not hasattr(sets, "__array__"):  # It may show no shape.
        sets = dense(sets, name)
    shape = getattr(sets, "shape", None)
    ndim = len(shape) if isinstance(shape, tuple) else getattr(sets, "ndim", None)
    if ndim == 3:
        return dense(sets, name)
    if hasattr(type(sets), "columns"):
        raise ValueError(
            f"{wanted}, but is one table; write one cone as [cone], or group the table by the"
            " column that names the sets"
        )
    if ndim == 2:
        raise ValueError(f"{wanted}, but its shape is {shape}; write one cone as [cone]")
    if isinstance(sets, Mapping):
        raise TypeError(f"{wanted}, but got {type(sets).__name__}; pass its values()")
    arrow = sys.modules.get("pyarrow")
    if arrow and isinstance(sets, (arrow.Array, arrow.ChunkedArray)):
        return list(np.asarray(dense(sets, name)))
    if not isinstance(sets, (str, bytes, set, frozenset)):
        if isinstance(sets, Iterable) and ndim != 0:
            return list(sets)
        if hasattr(sets, "__array__") and (array := read_array(sets, name).values).ndim == 3:
            return array
    raise TypeError(f"{wanted}, but got {type(sets).__name__}")


def count_of(sets: Any) -> int:
    return len(sets) if isinstance(sets, list) else int(sets.shape[0])  # Zarr has no len.


def part_of(sets: Any, block: slice) -> list[Any]:
    """Some of the sets. An array on disk is read once for all of them."""
    part = sets[block]
    if isinstance(part, list):
        return part
    if hasattr(part, "compute"):  # Dask and xarray
        part = part.compute()
    return [part[i] for i in range(block.stop - block.start)]


def _is_cell_array(value: Any) -> bool:
    if not isinstance(value, np.ndarray) or value.dtype != object or value.ndim < 2:
        return False
    return value.size > 0 and is_vector(value.flat[0])


def _groups(grouped: Any) -> list[Any]:
    """The groups without the columns that they are grouped by, which are no coordinates."""
    groups = list(grouped)
    library = type(grouped).__module__.partition(".")[0]
    if library == "pandas":
        keys = list(grouped.exclusions)
        return [g.drop(columns=keys, errors="ignore") if g.ndim == 2 else g for _, g in groups]
    if library == "polars":
        if not grouped.maintain_order:  # Its own order then changes from run to run.
            groups.sort(key=lambda group: [(key is None, key) for key in group[0]])
        keys = list(_column_names([*grouped.by, *grouped.named_by.values()]))
        return [type(g)([c for c in g.get_columns() if c.name not in keys]) for _, g in groups]
    return [group for _, group in groups]


def _column_names(keys: Iterable[Any]) -> Iterable[str]:
    """Those of Polars' keys that are plain columns."""
    for key in keys:
        if isinstance(key, str):
            yield key
        elif isinstance(key, (list, tuple)):
            yield from _column_names(key)
        elif hasattr(key, "meta") and key.meta.is_column():
            yield key.meta.output_name()
