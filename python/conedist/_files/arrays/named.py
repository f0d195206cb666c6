"""How the named arrays of a file become sets."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.padding import is_mask, tells_sizes, unpadded, unstacked
from conedist._files.sets import FORMAT_VERSION, Array, ReadOptions, Sets
from conedist._input.names import names_from
from conedist._system.errors import FileError

_ABOUT_SETS = ("labels", "names", "sizes", "format", "version")
#: The arrays that name the two axes of a saved data frame.
_AXES = {"index": "generators", "columns": "coordinates"}
NO_PICKLES = (
    "holds pickled Python objects, which are never loaded; "
    "save ragged sets with np.savez(path, *sets), and text as an array of str"
)


class Variables(Mapping[str, Any]):
    """Each is read when it is first asked for, so that the others cannot get in its way."""

    def __init__(self, keys: list[str], read: Callable[[str], Any]) -> None:
        self._keys, self._read = dict.fromkeys(keys), cache(read)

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


def collect(path: Path, variables: Variables, options: ReadOptions, matlab: bool = False) -> Sets:
    """Take the sets from `sets` or the chosen key, or else one from each variable."""
    _check_format(path, variables)
    labelling = options.label_column if options.label_column in variables else None
    told = {"labels": labelling or "labels", "sets": "names"}
    told = {role: key for role, key in told.items() if key in variables}
    texts = {role: _texts(path, key, variables[key]) for role, key in told.items()}
    keys = _chosen(path, variables, labelling, options)
    if len(keys) == 1:
        count = len(texts.get("labels") or texts.get("sets") or ())
        sets, used = _one_array(path, keys[0], variables, options, count if matlab else None)
    else:
        sets, used = Sets([_numeric(path, key, variables[key]) for key in keys], keys), []
        sets = replace(sets, keyed=True, sources={"sets": "the names of the arrays"})
    for role, key in told.items():
        if len(texts[role]) != len(sets):
            what = "labels" if role == "labels" else key
            raise FileError(path, f"has {len(sets)} sets and {len(texts[role])} {what}")
    taken = {*keys, *used, *told.values(), "format", "version"}
    return replace(
        sets,
        names=texts.get("sets", sets.names),
        labels=texts.get("labels"),
        sources=sets.sources | {role: f"the array {key!r}" for role, key in told.items()},
    ).leaving_out(f"array {key!r}" for key in variables if key not in taken)


def _chosen(
    path: Path, variables: Variables, labelling: str | None, options: ReadOptions
) -> list[str]:
    """The arrays that hold the sets."""
    keys = [key for key in variables if key not in (*_ABOUT_SETS, labelling)]
    listing = ", ".join(keys[:8]) + (", ..." if len(keys) > 8 else "")
    if options.key is not None and options.key not in keys:
        raise FileError(path, f"has no array {options.key!r}; it has {listing}")
    if options.key is not None or "sets" in keys:
        return [options.key or "sets"]
    if len(keys) == 1:
        return keys
    for key in keys[:4]:  # One array, with its mask, its lengths or its names?
        others = [name for name in keys if name != key]
        if all(name in _AXES or tells_sizes(name, key) for name in others):
            axis = int(not options.columns)
            shapes = [np.shape(_unless_pickled(variables, name)) for name in keys]
            if not all(len(shape) == 2 and shape[axis] == shapes[0][axis] for shape in shapes):
                return [key]
    for key in keys:
        if np.ndim(value := variables[key]) != 2 or value.dtype == object:
            what = "holds a structure or an object" if _is_opaque(value) else "is not a matrix"
            raise FileError(path, f"{key!r} {what}; choose among {listing} with --key")
    return keys


def _one_array(
    path: Path, key: str, variables: Variables, options: ReadOptions, matlab_count: int | None
) -> tuple[Sets, list[str]]:
    """Its sets, and the other arrays that were used. A .mat file gives its number of labels."""
    value, axis, matlab = variables[key], options.set_axis, matlab_count is not None
    if matlab and axis is None and np.ndim(value) == 3:
        axis = _matlab_axis(path, key, value.shape, matlab_count)
    sets = split(path, key, value, axis, first=int(matlab))
    single = np.ndim(value) == 2 and value.dtype != object

    def read(name: str) -> Any:
        found = _unless_pickled(variables, name)
        if single:  # A single set has a single mask.
            return np.reshape(found, (1, -1)) if is_mask(name) else np.ravel(found)
        return np.transpose(found) if axis == "last" else found

    beside = Variables(list(variables), read)
    if single and (found := unstacked(path, key, value, beside)):
        numbers = [str(i) for i in range(len(found.arrays))]
        sets = Sets(found.arrays, numbers, sources={"sets": f"the array {found.by[0]!r}"})
    else:
        turn: Any = np.transpose if options.columns else np.asarray
        if found := unpadded(path, key, list(map(turn, sets.arrays)), beside):
            sets = replace(sets, arrays=list(map(turn, found.arrays))).leaving_out(found.left_out())
    sets = replace(sets, sources=sets.sources | {"numbers": f"the array {key!r}"})
    sets, naming = _with_names(path, sets, variables, options.columns)
    return sets, naming + (found.by if found else [])


def _with_names(
    path: Path, sets: Sets, variables: Variables, columns: bool
) -> tuple[Sets, list[str]]:
    """The arrays `index` and `columns` name the rows and the columns, as those of a frame do."""
    used = []
    for axis, (key, role) in enumerate(_AXES.items()):
        value = _unless_pickled(variables, key) if key in variables else ()
        if value is None and axis != columns:
            cause = "holds pickled objects, so the coordinates get no names; save an array of str"
            warnings.warn(f"{path}: {key!r} {cause}", stacklevel=2)
        elif np.ndim(value) and {array.shape[axis] for array in sets.arrays} == {np.size(value)}:
            value = np.asarray(value)
            texts = value.ravel() if value.dtype.kind in "fM" else _texts(path, key, value)
            named: dict[str, Any] = {role: [names_from(texts)] * len(sets)}
            sets = replace(sets, **named, sources=sets.sources | {role: f"the array {key!r}"})
            used.append(key)
    return sets, used


def _unless_pickled(variables: Variables, key: str) -> Any:
    try:
        return variables[key]
    except ValueError as error:
        if "allow_pickle" not in str(error):
            raise
        return None


def _is_opaque(value: Any) -> bool:
    return np.asarray(value).dtype.names is not None


def _check_format(path: Path, variables: Mapping[str, Any]) -> None:
    stamp = np.asarray(variables.get("format", ""))
    kind = "".join(_texts(path, "format", stamp)) if stamp.dtype.kind in "SU" else ""
    if not kind.startswith("conedist-"):
        return
    if kind != "conedist-sets":
        raise FileError(path, f"holds results ({kind}), not sets of generators")
    version = int(variables["version"].item())
    if version > FORMAT_VERSION:
        cause = f"has format version {version}, and this release reads up to {FORMAT_VERSION}"
        raise FileError(path, f"{cause}; upgrade conedist")


def _matlab_axis(path: Path, key: str, shape: tuple[int, ...], count: int | None) -> str:
    """MATLAB stacks matrices along the last axis and SciPy along the first: the count may tell."""
    axes = [axis for axis, size in (("first", shape[0]), ("last", shape[2])) if size == count]
    if len(axes) != 1:
        cause = f"{key!r} has shape {shape}, which may be {shape[0]} sets or {shape[2]}"
        raise FileError(path, f"{cause}; pass --set-axis first or --set-axis last")
    return axes[0]


def split(path: Path, key: str, value: Any, axis: str | None, first: int = 0) -> Sets:
    """The sets in one matrix, 3-D array or cell array, numbered from `first`."""
    arrays: Array | list[Array]
    if isinstance(value, np.ndarray) and value.dtype == object:
        cells = enumerate(value.ravel(order="F"), first)
        arrays = [_numeric(path, f"{key}{{{i}}}", cell, (2,)) for i, cell in cells]
    elif _numeric(path, key, value, (2, 3)).ndim == 2:
        return Sets([value], [path.stem if key in ("sets", "arr_0") else key])
    else:
        arrays = np.moveaxis(value, 2, 0) if axis == "last" else value
    return Sets(arrays, [str(i + first) for i in range(len(arrays))])


def _numeric(path: Path, key: str, value: Any, dimensions: tuple[int, ...] = (2,)) -> Array:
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


def _texts(path: Path, key: str, value: Any) -> list[str]:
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
