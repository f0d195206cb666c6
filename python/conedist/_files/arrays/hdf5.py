"""HDF5 files, through h5py. Links are followed within the file, and never out of it."""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from conedist._files.arrays.named import collect
from conedist._files.arrays.padding import may_tell_sizes
from conedist._files.arrays.variables import Variables
from conedist._files.order import natural
from conedist._files.sets import ReadOptions, Sets
from conedist._input.tensors import to_numpy
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

#: The attributes by which other programs mark HDF5 files whose arrays are not what they seem.
_LAYOUTS = {
    "MATLAB_class": "was written by MATLAB, which reverses the axes; give it the suffix .mat",
    "pandas_type": "is a store of pandas, which splits a table by type; save it with to_parquet",
    "encoding-type": "holds an AnnData object; save its to_df() with to_parquet",
    "OCTAVE_NEW_FORMAT": "was written by Octave, which reverses the axes; save it with -v7",
}
#: HDF5 itself follows no longer chain of soft links.
_MOST_LINKS = 16


class _Broken(NamedTuple):
    """A link that leads to nothing in this file."""

    fault: str


def read_hdf5(path: Path, options: ReadOptions) -> Sets:
    """The data sets of a file, or of the group that `key` names or lies in."""
    with needs_extra("mat", "Reading HDF5 files"):
        import h5py

    with parsing(path, "an HDF5 file"), h5py.File(path, "r") as file:
        root = file["/"]
        everything = _members(root)
        for mark, cause in _LAYOUTS.items():
            if any(mark in getattr(node, "attrs", ()) for node in (root, *everything.values())):
                raise FileError(path, cause)
        key = (options.key or "").strip("/")
        if isinstance(chosen := follow(root, key), _Broken):
            raise FileError(path, f"{key!r} {chosen.fault}")
        # A key that leads nowhere is refused with a list of all the arrays.
        prefix = "" if chosen is None else key[: key.rfind("/") + 1]
        prefix = f"{key}/" if key and isinstance(chosen, h5py.Group) else prefix
        members = _members(follow(root, prefix)) if prefix else everything
        sets = _read_group(
            path, root, prefix, members, replace(options, key=key[len(prefix) :] or None)
        )
        inside = {node.id for node in members.values() if hasattr(node, "id")}
        return sets.leaving_out(
            f"array {name!r}"
            for name, node in everything.items()
            if _is_array(node) and not name.startswith(prefix)
            if getattr(node, "id", None) not in inside
        )


def _read_group(
    path: Path, root: Any, prefix: str, members: dict[str, Any], options: ReadOptions
) -> Sets:
    nodes = {name: node for name, node in members.items() if _is_array(node)}
    nodes = _told_elsewhere(root, prefix, nodes) | nodes
    # HDF5 keeps the order of the writing only for a group that was made with `track_order`.
    groups = [follow(root, prefix), *(node for node in members.values() if hasattr(node, "keys"))]
    kept = all(group.id.get_create_plist().get_link_creation_order() for group in groups)
    names = list(nodes) if kept else sorted(nodes, key=natural)
    # The one batch of a group leaves no choice, however many names it has.
    batches = [name for name in names if _is_batch(name, nodes[name])]
    one = len({nodes[name].id for name in batches}) == 1 and "sets" not in nodes
    aliases = batches[1:] if one and options.key is None else []
    read = {}

    def fetch(name: str) -> Any:
        read[name] = nodes[name]
        return load(path, prefix + name, nodes[name])

    variables = Variables(names, fetch, None if kept else lambda keys: traces_in(nodes, keys))
    sets = collect(path, variables.without(aliases), options)
    unused = set(sets.left_out)
    data = (
        read[name] for name in read if f"array {name!r}" not in unused and not may_tell_sizes(name)
    )
    marks = {mark for node in data for mark in _fill_values(node)}
    return replace(sets, marks=tuple(marks)).leaving_out(f"array {name!r}" for name in aliases)


def _is_batch(name: str, node: Any) -> bool:
    return getattr(node, "ndim", 0) == 3 and not may_tell_sizes(name)


def _is_array(node: Any) -> bool:
    """A broken link may stand for one, and is refused only if that is needed."""
    return isinstance(node, _Broken) or hasattr(node, "shape")


def follow(group: Any, name: str, links: list[str] | None = None) -> Any:
    """What a path leads to, or None. h5py would open any file that a link on the way names."""
    import h5py

    node, links = group.file if name.startswith("/") else group, [] if links is None else links
    for part in (part for part in name.split("/") if part not in ("", ".")):
        link = node.get(part, getlink=True) if isinstance(node, h5py.Group) else None
        if link is None:
            return None
        if isinstance(link, h5py.ExternalLink):
            return _Broken(_elsewhere(f"is a link to {link.path!r}", link.filename))
        if isinstance(link, h5py.SoftLink):
            links.append(link.path)
            node = follow(node, link.path, links) if len(links) <= _MOST_LINKS else None
            if node is None:
                return _Broken(
                    f"is a link to {link.path!r}, which leads to nothing; mend it, or pass --key"
                )
            if isinstance(node, _Broken):
                return node
        else:
            node = node[part]
    return node


def _elsewhere(what: str, file: str) -> str:
    return f"{what} in the file {file!r}, which is not opened; copy the array into this file"


def _members(top: Any) -> dict[str, Any]:
    """All that lies under a group, by path. A group with several paths is entered by one."""
    import h5py

    found, seen = {}, set()
    waiting = deque([("", top)])
    while waiting:
        prefix, group = waiting.popleft()
        if group.id in seen:
            continue
        seen.add(group.id)
        own: deque[tuple[str, Any]] = deque()
        for name in group:
            node = found[prefix + name] = follow(group, name)
            if isinstance(node, h5py.Group):
                is_soft = isinstance(group.get(name, getlink=True), h5py.SoftLink)
                (waiting if is_soft else own).append((f"{prefix}{name}/", node))
        waiting.extendleft(reversed(own))
    return found


def _told_elsewhere(root: Any, prefix: str, nodes: dict[str, Any]) -> dict[str, Any]:
    """Masks and lengths that are attributes, or lie in a group above that has no batch for them."""
    found: dict[str, Any] = {}
    parts = prefix.split("/")
    for group in (follow(root, "/".join(parts[:depth])) for depth in range(len(parts) - 1)):
        near = {name: node for name in group if _is_array(node := follow(group, name))}
        if not any(map(_is_batch, near, near.values())):
            found |= _attributes(group, "") | {n: near[n] for n in near if may_tell_sizes(n)}
    found |= _attributes(follow(root, prefix), "")
    for key, node in nodes.items():
        found |= _attributes(node, f"{key}_")
    return found


def _attributes(node: Any, prefix: str) -> dict[str, Any]:
    named = (name for name in getattr(node, "attrs", ()) if may_tell_sizes(name))
    return {prefix + name: value for name in named if np.ndim(value := node.attrs[name])}


def load(path: Path, name: str, node: Any) -> Any:
    """The numbers of a data set, if they lie in this file and stand for themselves."""
    if isinstance(node, np.ndarray):
        return node
    if fault := node.fault if isinstance(node, _Broken) else _fault_of(node):
        raise FileError(path, f"{name!r} {fault}")
    return to_numpy(node, name)[0]


def _fault_of(node: Any) -> str:
    for file, *_ in node.external or ():
        return _elsewhere("has its numbers", file)
    # What a virtual data set cannot find reads as its fill value, without an error.
    for source in node.virtual_sources() if node.is_virtual else ():
        if source.file_name != ".":
            return _elsewhere(f"is made of {source.dset_name!r}", source.file_name)
        if not hasattr(part := follow(node.file, source.dset_name), "shape") or part.is_virtual:
            return f"is made of {source.dset_name!r}, which is no plain array of this file"
    # netCDF's conventions. One positive factor leaves a cone as it is.
    scale, offset = (np.ravel(node.attrs.get(*a)) for a in (("scale_factor", 1), ("add_offset", 0)))
    numeric = {scale.dtype.kind, offset.dtype.kind} <= set("iuf")
    if numeric and (offset.any() or len(np.unique(scale)) > 1 or (scale <= 0).any()):
        return "is packed with 'scale_factor' or 'add_offset'; save it unpacked"
    return ""


def _fill_values(node: Any) -> list[float]:
    """What the data set says it holds where it has no data."""
    if getattr(node, "ndim", 0) < 2 or node.dtype.kind not in "iuf":
        return []
    stated = [np.ravel(node.attrs.get(name, ())) for name in ("_FillValue", "missing_value")]
    marks = [mark for part in stated if part.dtype.kind in "iuf" for mark in part.tolist()]
    return marks + ([node.fillvalue.item()] if node.fillvalue else [])


def traces_in(nodes: Any, keys: list[str]) -> list[list[str]]:
    """The keys by where their descriptions lie, and by where their numbers begin."""
    import h5py

    def start(node: Any) -> int:
        if getattr(node, "chunks", None) and node.id.get_num_chunks():
            return int(node.id.get_chunk_info(0).byte_offset)
        return int(node.id.get_offset() or 0) if isinstance(node, h5py.Dataset) else 0

    found = {key: nodes[key] for key in keys}
    if not all(hasattr(node, "id") for node in found.values()):
        return []
    headers = {key: h5py.h5o.get_info(node.id).addr for key, node in found.items()}
    places = headers, {key: start(node) for key, node in found.items()}
    return [sorted(keys, key=at.__getitem__) for at in places if len(set(at.values())) == len(keys)]
