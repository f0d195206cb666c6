"""NumPy files, and how the named arrays of an .npz or .mat file become sets."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.sets import FORMAT_VERSION, Array, ReadOptions, Sets
from conedist._system.errors import FileError, parsing

_ABOUT_SETS = ("labels", "names", "sizes", "format", "version")
_NO_PICKLES = (
    "holds pickled Python objects, which are never loaded; "
    "save ragged sets with np.savez(path, *sets), and text as an array of str"
)


def read_numpy(path: Path, options: ReadOptions) -> Sets:
    """Read an .npz file, or map an .npy file into memory."""
    with path.open("rb") as file, parsing(path, "a NumPy file"):
        magic = file.read(6)
        file.seek(0)
        try:
            if magic == b"\x93NUMPY":
                return _split(path, path.stem, np.load(path, mmap_mode="r"), options.set_axis)
            if not magic.startswith(b"PK"):
                raise FileError(path, "is not a NumPy file")
            with np.load(file, allow_pickle=False) as archive:
                return collect(path, archive, options, matlab=False)
        except ValueError as error:
            if "allow_pickle" in str(error) or "Python objects in dtype" in str(error):
                raise FileError(path, _NO_PICKLES) from None
            raise


def collect(path: Path, variables: Mapping[str, Any], options: ReadOptions, matlab: bool) -> Sets:
    """Take the sets from `sets` or the chosen key, or else one from each variable."""
    _check_format(path, variables)
    labelling = options.label_column if options.label_column in list(variables) else None
    labels, names = (
        _texts(path, key, variables[key]) if key in variables else None
        for key in (labelling or "labels", "names")
    )
    keys = [key for key in variables if key not in (*_ABOUT_SETS, labelling)]
    listing = ", ".join(keys[:8]) + (", ..." if len(keys) > 8 else "")
    if options.key is not None and options.key not in keys:
        raise FileError(path, f"has no array {options.key!r}; it has {listing}")
    if options.key is not None or "sets" in keys:
        keys = [options.key or "sets"]
    if len(keys) == 1:
        key, value = keys[0], variables[keys[0]]
        if "sizes" in variables and np.ndim(value) == 2 and value.dtype != object:
            sets = _unstack(path, _numeric(path, key, value), variables["sizes"])
        else:
            axis = options.set_axis
            if matlab and axis is None and np.ndim(value) == 3:
                axis = _matlab_axis(path, key, value.shape, labels or names)
            sets = _split(path, key, value, axis, first=int(matlab))
    else:
        arrays = []
        for key in keys:
            arrays.append(value := variables[key])
            if np.ndim(value) != 2 or value.dtype == object:
                what = "holds a structure or an object" if _is_opaque(value) else "is not a matrix"
                raise FileError(path, f"{key!r} {what}; choose among {listing} with --key")
        sets = Sets([_numeric(path, *pair) for pair in zip(keys, arrays, strict=True)], keys)
    for key, texts in ("labels", labels), ("names", names):
        if texts is not None and len(texts) != len(sets):
            raise FileError(path, f"has {len(sets)} sets and {len(texts)} {key}")
    return Sets(sets.arrays, names or sets.names, labels, keyed=len(keys) > 1)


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


def _matlab_axis(path: Path, key: str, shape: tuple[int, ...], texts: list[str] | None) -> str:
    """MATLAB stacks matrices along the last axis and SciPy along the first: the count may tell."""
    axes = [
        axis for axis, size in (("first", shape[0]), ("last", shape[2])) if size == len(texts or ())
    ]
    if len(axes) != 1:
        cause = f"{key!r} has shape {shape}, which may be {shape[0]} sets or {shape[2]}"
        raise FileError(path, f"{cause}; pass --set-axis first or --set-axis last")
    return axes[0]


def _split(path: Path, key: str, value: Any, axis: str | None, first: int = 0) -> Sets:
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


def _unstack(path: Path, rows: Array, sizes: Array) -> Sets:
    sizes = np.ravel(sizes)
    if (sizes < 1).any() or (sizes % 1).any() or sizes.sum() != len(rows):
        raise FileError(path, f"'sizes' must be positive whole numbers that add up to {len(rows)}")
    arrays = np.split(rows, np.cumsum(sizes.astype(np.intp))[:-1])
    return Sets(arrays, [str(i) for i in range(len(arrays))])


def _numeric(path: Path, key: str, value: Any, dimensions: tuple[int, ...] = (2,)) -> Array:
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biuf":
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
