"""The named arrays of a file, and what one array can be taken for."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.sets import Array, Sets
from conedist._system.errors import FileError

#: For some keys, the orders in which their arrays lie in the file; see `likely_order`.
Traces = Callable[[list[str]], list[list[str]]]


class Variables(Mapping[str, Any]):
    """Each is read when it is first asked for, so that the others cannot get in its way.

    Attributes:
        traces: None if the keys come in the order in which they were written.
    """

    def __init__(
        self, keys: Iterable[str], read: Callable[[str], Any], traces: Traces | None = None
    ) -> None:
        self._keys, self._read, self.traces = dict.fromkeys(keys), cache(read), traces

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(key)
        return self._read(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def without(self, keys: Iterable[str]) -> "Variables":
        gone = set(keys)
        return Variables((key for key in self if key not in gone), self._read, self.traces)

    def unless_pickled(self, key: str) -> Any:
        try:
            return self[key]
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
            return None


def split(path: Path, key: str, value: Any, axis: str | None, first: int = 0) -> Sets:
    """The sets in one matrix, 3-D array or cell array, numbered from `first`."""
    arrays: Array | list[Array]
    if isinstance(value, np.ndarray) and value.dtype == object:
        cells = enumerate(value.ravel(order="F"), first)
        arrays = [numeric(path, f"{key}{{{i}}}", cell, (2,)) for i, cell in cells]
    elif numeric(path, key, value, (2, 3)).ndim == 2:
        return Sets([value], [path.stem if key in ("sets", "arr_0") else key])
    else:
        arrays = np.moveaxis(value, 2, 0) if axis == "last" else value
    return Sets(arrays, [str(i + first) for i in range(len(arrays))])


def numeric(path: Path, key: str, value: Any, dimensions: tuple[int, ...] = (2,)) -> Array:
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biuf":
        if (kind := np.asarray(value).dtype).kind == "V" and not kind.names:
            cause = f"holds items of {kind.itemsize} bytes without a type, as NumPy saves bfloat16"
            raise FileError(path, f"{key!r} {cause} and float8; save its astype(np.float32)")
        found = "complex numbers" if np.iscomplexobj(value) else "text, cells or a structure"
        raise FileError(path, f"{key!r} holds {found}, where real numbers are needed")
    if value.ndim not in dimensions:
        cause = f"{key!r} has shape {value.shape}, but a set is a matrix with one generator a row"
        raise FileError(path, cause)
    return value


def texts_of(path: Path, key: str, value: Any) -> list[str]:
    """Names or labels as text; 3 and 3.0 are the same label."""
    array = np.asarray(value)
    in_matlab = f"in MATLAB, use cellstr({key})"
    if array.dtype.kind not in "biufSUO":
        raise FileError(path, f"{key!r} must be text or numbers; {in_matlab}")
    texts: list[str] = []
    for item in array.ravel(order="F").tolist():
        if isinstance(item, np.ndarray) and item.size == 1:
            item = item.item()
        if isinstance(item, bytes):
            item = item.decode()
        if not isinstance(item, str | int | float) or item != item:
            hint = f"; {in_matlab}" if isinstance(item, tuple) else ""  # an object in a cell
            cause = f"entry {len(texts) + 1} of {key!r} is not one name or number"
            raise FileError(path, cause + hint)
        texts.append(str(int(item) if isinstance(item, float) and item.is_integer() else item))
    return texts
