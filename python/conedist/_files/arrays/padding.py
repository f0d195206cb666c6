"""Batches of sets of several sizes: padded to one length, or stacked into one matrix.

An array that has the name of a mask or of lengths is applied, or else it is a `Misfit`.
"""

import re
import shlex
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from operator import le
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from conedist._files.sets import Array
from conedist._system.errors import FileError

_MASKS = r"(attention_|attn_|token_)?masks?"
_LENGTHS = r"sizes|doclens|(seq_?|sequence_)?(lengths?|lens)|(n|num)_tokens"
_OFFSETS = r"offsets|cu_seqlens"
_ANY = re.compile(rf"(.*[_/.])?({_MASKS}|{_LENGTHS}|{_OFFSETS})", re.IGNORECASE)
_ONES = "1 for the rows to use, and 0 for padding"


class Misfit(FileError):
    """The array `name` cannot tell the rows of the sets."""

    def __init__(self, path: Path, name: str, fault: str) -> None:
        advice = f"if it is about something else, pass --drop-column {shlex.quote(name)}"
        super().__init__(path, f"{name!r} {fault}; {advice}")
        self.name = name


class Unpadded(NamedTuple):
    """The sets, the arrays that told their rows, and how many rows were padding."""

    arrays: list[Array]
    by: list[str]
    padding: int = 0

    def left_out(self) -> list[str]:
        return [f"{self.padding} row(s) of padding, by {self.by[0]!r}"] if self.padding else []


def is_mask(name: str) -> bool:
    return "mask" in name.lower()


def may_tell_sizes(name: str) -> bool:
    """Whether it is the name of a mask or of lengths, whichever array they go with."""
    return bool(_ANY.fullmatch(name))


def tells_sizes(name: str, key: str) -> bool:
    return bool(_named(f"{_MASKS}|{_LENGTHS}|{_OFFSETS}", key, [name]))


def looks_the_part(name: str, value: Any) -> bool:
    """Whether a matrix holds what its name says, and so is no set that is only called "mask"."""
    return _is_binary(value) if is_mask(name) else np.squeeze(value).ndim < 2


def fits(name: str, value: Any, batch: Any) -> bool:
    """Whether a mask or some lengths go with an array of padded or of stacked sets."""
    shape, counts = np.shape(batch), _whole(value)
    if is_mask(name):
        return len(shape) == 3 and np.shape(value)[:2] == shape[:2]
    if len(shape) == 2 and counts:
        return shape[0] in (sum(counts), counts[-1])
    return len(shape) == 3 and shape[0] == len(counts)


def _named(pattern: str, key: str, names: Iterable[str]) -> list[str]:
    """Those that go with `key`: for query_tokens, query_mask or else mask, but not doc_mask."""
    names = [name for name in names if name != key and may_tell_sizes(name)]
    starts = [end.end() for end in re.finditer("[_/.]", key + "_")]
    for start in (*reversed(starts), 0) if names else ():
        form = re.compile(f"{re.escape((key + '_')[:start])}(?:{pattern})", re.IGNORECASE)
        if found := list(filter(form.fullmatch, names)):
            return found
    return []


def unstacked(path: Path, key: str, rows: Array, beside: Mapping[str, Any]) -> Unpadded | None:
    """The sets of one matrix, if an array beside it says where each ends."""
    counts = _counts_beside(key, beside, len(rows))
    for name, sizes in counts.items():
        if min(sizes, default=0) >= 1 and sum(sizes) == len(rows):
            break
        if name == "sizes" or len(sizes) != 1:  # One length cuts the one set short.
            fault = f"must give positive whole numbers of rows that add up to {len(rows)}"
            raise Misfit(path, name, fault)
    else:
        return None
    _require_agreement(path, name, counts, sizes, sizes)
    names, ends = _named(_MASKS, key, beside), np.cumsum(sizes)[:-1]
    # The mask of the batch from before it was stacked has been applied already.
    due = {n: beside[n] for n in names if _ones_of_each(beside[n][0]) != sizes}
    if not due:
        return Unpadded(np.split(rows, ends), [*counts, *names])
    (used,) = _rows_to_use(path, key, [rows], due)
    kept = [part[its] for part, its in zip(np.split(rows, ends), np.split(used, ends), strict=True)]
    return Unpadded(kept, [*due, *counts, *names], len(rows) - int(used.sum()))


def unpadded(path: Path, key: str, sets: Any, beside: Mapping[str, Any]) -> Unpadded | None:
    """The rows of each set that a mask marks with 1, or else as many as its length."""
    heights = [len(rows) for rows in sets]
    masks = {name: beside[name] for name in _named(_MASKS, key, beside)}
    counts = _counts_beside(key, beside, None)
    if not (masks or counts):
        _warn_if_passed_over(path, key, heights, beside)
        return None
    first, kept = next(iter(masks or counts)), list(sets)
    if masks:
        flags = _rows_to_use(path, key, sets, masks)
        kept = [rows[used] for rows, used in zip(sets, flags, strict=True)]
    elif len(counts[first]) == len(sets):
        kept = [_cut(path, first, *pair) for pair in zip(sets, counts[first], strict=True)]
    elif not _agree(counts[first], heights, heights):
        fault = f"must hold a whole number for each of the {len(sets)} set(s) of {key!r}"
        raise Misfit(path, first, fault + _if_time_major(len(counts[first]), heights))
    _require_agreement(path, first, counts, [len(rows) for rows in kept], heights)
    return Unpadded(kept, [*masks, *counts], sum(heights) - sum(map(len, kept)))


def _counts_beside(key: str, beside: Mapping[str, Any], end: int | None) -> dict[str, list[int]]:
    """The numbers of rows that each array gives; those that give a single one come last."""
    counts = {name: _whole(beside[name]) for name in _named(_LENGTHS, key, beside)}
    for name in _named(_OFFSETS, key, beside):
        if np.squeeze(beside[name]).ndim < 2:  # Not the spans of characters that tokenizers give.
            starts = _whole(beside[name])
            closed = starts if end is None else [*(at for at in starts if at != end), end]
            counts[name] = [after - before for before, after in pairwise(closed)]
    return dict(sorted(counts.items(), key=lambda entry: len(entry[1]) == 1))


def _agree(counts: list[int], sizes: list[int], heights: list[int]) -> bool:
    """A single number may also be the total, or the greatest length."""
    return counts in (sizes, [sum(sizes)], [max(sizes, default=0)], [max(heights, default=0)])


def _require_agreement(
    path: Path, first: str, counts: dict[str, list[int]], sizes: list[int], heights: list[int]
) -> None:
    for name in (name for name in counts if not _agree(counts[name], sizes, heights)):
        if is_mask(first) and len(counts[name]) == len(sizes):
            cause = f"{first!r} does not hold as many ones as {name!r} counts"
            raise FileError(path, f"{cause}; it must be {_ONES}")
        raise Misfit(path, name, f"gives other numbers of rows than {first!r}")


def _rows_to_use(path: Path, key: str, sets: Sequence[Array], masks: dict[str, Any]) -> list[Array]:
    """For each row of each set, whether the masks keep it. They must all say the same."""
    first = ""
    agreed: list[Array] = []
    for name, mask in masks.items():
        pairs = zip(sets, mask, strict=True) if np.shape(mask)[:1] == (len(sets),) else ()
        flags = [found for pair in pairs if (found := _one_a_row(*pair)) is not None]
        if len(flags) != len(sets):
            raise Misfit(path, name, _misshapen(key, sets, mask))
        if not all(map(_is_binary, flags)):
            raise Misfit(path, name, f"must be {_ONES}")
        if first and not all(map(np.array_equal, flags, agreed)):
            raise Misfit(path, name, f"marks other rows than {first!r}")
        first, agreed = name, flags
    return [used == 1 for used in agreed]


def _one_a_row(rows: Array, mask: Any) -> Array | None:
    """A set's mask, which may have axes of length 1, or be repeated for each coordinate."""
    mask = np.asarray(mask)
    if mask.size == len(rows) and np.squeeze(mask).ndim < 2:
        return np.ravel(mask)
    expanded = mask.shape == rows.shape and (mask == mask[:, :1]).all()
    return mask[:, 0] if expanded else None


def _misshapen(key: str, sets: Sequence[Array], mask: Array) -> str:
    boxed = mask.dtype == object and mask.ndim == 1 and mask.size
    shape = (len(mask), *np.shape(mask[0])) if boxed else mask.shape
    heights = [len(rows) for rows in sets]
    rows = " to ".join(map(str, sorted({min(heights, default=0), max(heights, default=0)})))
    wanted = f"one entry for each row of {key!r}, which has {len(sets)} set(s) of {rows} rows"
    turned = _if_time_major(shape[0], heights) if shape[1:] == (len(sets),) else ""
    return f"has shape {shape[len(sets) == 1 :]}, but needs {wanted}{turned}"


def _if_time_major(count: int, heights: list[int]) -> str:
    fit = len(heights) > 1 and set(heights) == {count}
    return (
        "; it would fit if the second axis counts the sets, so save them with swapaxes(0, 1)" * fit
    )


def _warn_if_passed_over(
    path: Path, key: str, heights: list[int], beside: Mapping[str, Any]
) -> None:
    """The name padding_mask does not say which rows are meant, nor doc_lens of which array."""
    for name in beside:
        if is_mask(name) and name != key and _may_mask(name, heights, beside):
            advice = "store an array 'mask' that is 1 for the rows to use"
        elif re.search(r"(?i)(lens?|lengths?|sizes?)$", name) and _may_count(beside[name], heights):
            advice = "if it counts the rows of each set, call it 'sizes'"
        else:
            continue
        cause = f"{name!r} is not applied, so all rows of {key!r} count as they stand"
        warnings.warn(f"{path}: {cause}; {advice}", stacklevel=2)


def _may_mask(name: str, heights: list[int], beside: Mapping[str, Any]) -> bool:
    shape = np.shape(beside[name])
    if shape and [np.size(mask) for mask in beside[name]] == heights:
        return True
    batched = len(shape) > 1 and len(heights) > 1 and len(heights) in shape[:2]
    return batched and not any(tells_sizes(name, other) for other in beside)


def _may_count(value: Any, heights: list[int]) -> bool:
    sizes = _whole(value)
    if len(sizes) < 2:
        return False
    return all(map(le, sizes, heights)) if len(sizes) == len(heights) else [sum(sizes)] == heights


def _whole(value: Any) -> list[int]:
    """The entries, if all are whole numbers."""
    numbers = np.ravel(value)
    if numbers.dtype.kind not in "iuf" or not np.isfinite(numbers).all() or (numbers % 1).any():
        return []
    return list(map(int, numbers.tolist()))


def _is_binary(mask: Any) -> bool:
    return np.asarray(mask).dtype.kind in "biuf" and bool(np.isin(mask, (0, 1)).all())


def _ones_of_each(mask: Any) -> list[int]:
    return _whole(np.sum(mask, axis=1)) if np.ndim(mask) == 2 and _is_binary(mask) else []


def _cut(path: Path, name: str, rows: Array, length: int) -> Array:
    if not 0 <= length <= len(rows):
        raise Misfit(path, name, f"holds {length}, for a set of {len(rows)} rows")
    padding = len(rows) - length
    if padding and not rows[:padding].any() and rows[length:].any():
        cause = f"{name!r} counts from the first row, but the padding seems to come first"
        raise FileError(path, f"{cause}; store an array 'mask' that is 1 for the rows to use")
    return rows[:length]
