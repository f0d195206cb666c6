"""Which of the named arrays of a file hold the sets, and what the others say of them."""

import shlex
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.batch import batch_in
from conedist._files.arrays.padding import Misfit, looks_the_part, may_tell_sizes, tells_sizes
from conedist._files.arrays.variables import Variables, numeric, texts_of
from conedist._files.order import likely_order, natural
from conedist._files.sets import FORMAT_VERSION, ReadOptions, Sets
from conedist._input.axes import are_ordered, axis_named, find_axis, stands_alone_as_axis
from conedist._input.names import AXIS_HEADING, listing, names_from
from conedist._system.errors import FileError

_ABOUT_SETS = ("labels", "names", "sizes", "format", "version")
#: The arrays that name the two axes of a saved data frame.
_AXES = {"index": "generators", "columns": "coordinates"}
#: An axis is held against this many rows of each of this many sets.
_SAMPLE = 16


def collect(path: Path, stored: Variables, options: ReadOptions, matlab: bool = False) -> Sets:
    """Take the sets from `sets` or the chosen key, or else one from each variable."""
    _check_format(path, stored)
    dropped = {key for key in options.drop_column if key in stored and key != options.key}
    variables = stored.without(dropped)
    labelling = options.label_column if options.label_column in variables else None
    naming = options.name_column if options.name_column in variables else None
    told = {"labels": labelling or "labels", "sets": "names"}
    told = {role: key for role, key in told.items() if key in variables}
    texts = {role: _one_each(path, key, variables[key], matlab) for role, key in told.items()}
    keys = _chosen(path, variables, {labelling, naming} - {options.key}, options)
    if len(keys) == 1:
        count = len(texts.get("labels") or texts.get("sets") or ())
        sets, used = batch_in(path, keys[0], variables, options, count if matlab else None)
        sets, axes = _with_names(path, sets, variables, options.columns)
        used += axes
    else:
        keys, how = _in_order(path, keys, variables, texts)
        sets, used = _one_set_each(path, keys, variables, options)
        sets = replace(sets, keyed=True, sources={"sets": f"the names of the arrays{how}"})
    if naming is not None and naming not in keys:
        sets = _with_axis(path, sets, naming, variables[naming], options.columns)
    if len(keys) > 1 and not (options.no_index or options.inequalities):
        _refuse_axes(path, sets, options.columns)
    for role, key in told.items():
        if len(texts[role]) != len(sets):
            what = "labels" if role == "labels" else key
            raise FileError(path, f"has {len(sets)} sets and {len(texts[role])} {what}")
    taken = {*keys, *used, *told.values(), naming, "format", "version"}
    return replace(
        sets,
        names=texts.get("sets", sets.names),
        labels=texts.get("labels"),
        not_dropped=frozenset(options.drop_column) - dropped if dropped else None,
        sources=sets.sources | {role: f"the array {key!r}" for role, key in told.items()},
    ).leaving_out(f"array {key!r}" for key in stored if key not in taken)


def _one_each(path: Path, key: str, value: Any, matlab: bool) -> list[str]:
    """The names or the labels of the sets. Only MATLAB says in which order a matrix is read."""
    texts = texts_of(path, key, value)
    if not matlab and np.squeeze(value).ndim > 1 and texts != texts_of(path, key, value.T):
        raise FileError(path, f"{key!r} has shape {value.shape}; save one entry for each set")
    return texts


def _chosen(
    path: Path, variables: Variables, spent: set[str | None], options: ReadOptions
) -> list[str]:
    """The arrays that hold the sets."""
    keys = [key for key in variables if key not in _ABOUT_SETS and key not in spent]
    shown = ", ".join(keys[:8]) + (", ..." if len(keys) > 8 else "")
    if options.key is not None and options.key not in keys:
        raise FileError(path, f"has no array {options.key!r}; it has {shown}")
    if options.key is not None or "sets" in keys:
        return [options.key or "sets"]
    if len(keys) == 1:
        return keys
    for key in keys[:4]:  # One array, with its mask, its lengths or its names?
        others = [name for name in keys if name != key]
        if all(name in _AXES or tells_sizes(name, key) for name in others):
            axis = int(not options.columns)
            shapes = [np.shape(variables.unless_pickled(name)) for name in keys]
            if not all(len(shape) == 2 and shape[axis] == shapes[0][axis] for shape in shapes):
                return [key]
            if all(name not in _AXES and looks_the_part(name, variables[name]) for name in others):
                return [key]
    for key in keys:
        if np.ndim(value := variables[key]) != 2 or value.dtype == object:
            opaque = np.asarray(value).dtype.names is not None
            what = "holds a structure or an object" if opaque else "is not a matrix"
            advice = f"choose among {shown} with --key, or pass --drop-column {shlex.quote(key)}"
            raise FileError(path, f"{key!r} {what}; {advice}")
    return keys


def _in_order(
    path: Path, keys: list[str], variables: Variables, texts: dict[str, list[str]]
) -> tuple[list[str], str]:
    """The keys as the names and the labels count them, and a phrase if they had to be sorted."""
    if "sets" in texts and sorted(texts["sets"]) == sorted(keys):
        return texts["sets"], ""
    if variables.traces is None:
        return keys, ""
    paired = [role for role, entries in texts.items() if len(set(entries)) > 1]
    if not paired:
        return sorted(keys, key=natural), ", in natural order"
    order, certain = likely_order(keys, variables.traces(keys))
    if not certain and len(texts[paired[0]]) == len(keys):
        what = "labels" if paired[0] == "labels" else "names"
        warnings.warn(
            f"{path}: the file does not keep the order of its arrays, so its {what} are taken to be"
            f" for {listing(order)} in turn, which may be wrong; number the arrays in the order of"
            f" the {what}, or stack them into one array 'sets' with their 'sizes'",
            stacklevel=2,
        )
    return order, ", in natural order" * (order == sorted(keys, key=natural))


def _one_set_each(
    path: Path, keys: list[str], variables: Variables, options: ReadOptions
) -> tuple[Sets, list[str]]:
    """The sets, and the other arrays that were used. No mask can be for several arrays."""
    arrays = [numeric(path, key, variables[key]) for key in keys]
    heights = [array.shape[options.columns] for array in arrays]
    used = ["sizes"] * (np.ravel(variables.get("sizes", 0)).tolist() == heights)
    for name in filter(may_tell_sizes, variables.without(used)):
        if name == "sizes" or looks_the_part(name, variables[name]):
            for key in (key for key in keys if tells_sizes(name, key)):
                fault = f"tells the rows of one array, such as {key!r}; choose that with --key"
                raise Misfit(path, name, fault)
    return Sets(arrays, keys), used


def _refuse_axes(path: Path, sets: Sets, columns: bool) -> None:
    """Refuse an array of one vector that may say where the others were measured."""
    at = sorted({*range(len(sets))[:_SAMPLE], *range(len(sets))[-_SAMPLE:]})
    arrays = [sets.arrays[i].T if columns else sets.arrays[i] for i in at]
    width = max((array.shape[1] for array in arrays), default=0)
    parts = [array.reshape(1, -1) if array.size == width else array for array in arrays]
    if not parts or any(part.shape[1] != width or not part.size for part in parts):
        return
    rows = np.vstack([part[:_SAMPLE] for part in parts], dtype=float)
    owners = [i for i, part in enumerate(parts) for _ in part[:_SAMPLE]]
    named = sets.generators if columns else sets.coordinates
    found = find_axis(rows, axis_named(named[0]) if named else None)
    for row in (row for row, i in enumerate(owners) if len(parts[i]) == 1):
        name, rest = sets.names[at[owners[row]]], np.delete(rows, row, axis=0)
        called = AXIS_HEADING.fullmatch(name) and are_ordered(rows[row])
        apart = sum(len(p) == 1 for p in parts) == 1 and stands_alone_as_axis(rows[row], rest)
        if called or apart or (found and found.row == row):
            flag = shlex.quote(name)
            advice = f"--name-column {flag} if it names the coordinates, " * (not named)
            advice += f"--drop-column {flag} to leave it out, or --no-index if it is one"
            raise FileError(path, f"{name!r} may be an axis, and not a set; pass {advice}")


def _with_axis(path: Path, sets: Sets, key: str, value: Any, columns: bool) -> Sets:
    """The array that --name-column chose names the coordinates."""
    axis = int(not columns)
    if {array.shape[axis] for array in sets.arrays} != {np.size(value)}:
        raise FileError(path, f"{key!r} has {np.size(value)} entries, and not one a coordinate")
    return _named_by(path, sets, list(_AXES.values())[axis], key, value)


def _with_names(
    path: Path, sets: Sets, variables: Variables, columns: bool
) -> tuple[Sets, list[str]]:
    """The arrays `index` and `columns` name the rows and the columns, as those of a frame do."""
    used = []
    for axis, (key, role) in enumerate(_AXES.items()):
        value = variables.unless_pickled(key) if key in variables else ()
        if value is None and axis != columns:
            cause = "holds pickled objects, so the coordinates get no names; save an array of str"
            warnings.warn(f"{path}: {key!r} {cause}", stacklevel=2)
        elif np.ndim(value) and {array.shape[axis] for array in sets.arrays} == {np.size(value)}:
            sets = _named_by(path, sets, role, key, value)
            used.append(key)
    return sets, used


def _named_by(path: Path, sets: Sets, role: str, key: str, value: Any) -> Sets:
    value = np.asarray(value)
    texts = value.ravel() if value.dtype.kind in "fM" else texts_of(path, key, value)
    named: dict[str, Any] = {role: [names_from(texts)] * len(sets)}
    return replace(sets, **named, sources=sets.sources | {role: f"the array {key!r}"})


def _check_format(path: Path, variables: Variables) -> None:
    stamp = np.asarray(variables.get("format", ""))
    kind = "".join(texts_of(path, "format", stamp)) if stamp.dtype.kind in "SU" else ""
    if not kind.startswith("conedist-"):
        return
    if kind != "conedist-sets":
        raise FileError(path, f"holds results ({kind}), not sets of generators")
    version = int(variables["version"].item())
    if version > FORMAT_VERSION:
        cause = f"has format version {version}, and this release reads up to {FORMAT_VERSION}"
        raise FileError(path, f"{cause}; upgrade conedist")
