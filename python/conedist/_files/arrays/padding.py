"""Batches of sets of several sizes: padded to one length, or stacked into one matrix."""

import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from conedist._files.sets import Array
from conedist._system.errors import FileError

_MASKS = r"(attention_|attn_|token_)?masks?"
_LENGTHS = r"sizes|doclens|(seq_?|sequence_)?(lengths?|lens)|(n|num)_tokens"
_OFFSETS = r"offsets|cu_seqlens"


class Unpadded(NamedTuple):
    """The sets, the arrays that told their rows, and how many rows were padding."""

    arrays: list[Array]
    by: list[str]
    padding: int = 0

    def left_out(self) -> list[str]:
        return [f"{self.padding} row(s) of padding, by {self.by[0]!r}"] if self.padding else []


def is_mask(name: str) -> bool:
    return "mask" in name.lower()


def tells_sizes(name: str, key: str) -> bool:
    return bool(_named(f"{_MASKS}|{_LENGTHS}|{_OFFSETS}", key, [name]))


def _named(pattern: str, key: str, names: Iterable[str]) -> list[str]:
    """Those that belong to `key`: for query_tokens, query_mask and then mask, but not doc_mask."""
    starts = [end.end() for end in re.finditer("[_/.]", key + "_")]
    prefixes = [(key + "_")[:start] for start in (*reversed(starts), 0)]
    forms = [re.compile(f"{re.escape(prefix)}(?:{pattern})", re.IGNORECASE) for prefix in prefixes]
    return [name for form in forms for name in names if name != key and form.fullmatch(name)]


def unstacked(path: Path, key: str, rows: Array, beside: Mapping[str, Any]) -> Unpadded | None:
    """The sets of one matrix, if an array beside it says where each ends."""
    for name in _named(f"{_LENGTHS}|{_OFFSETS}", key, beside):
        sizes = np.ravel(beside[name])
        whole = _are_whole(sizes)
        if whole and _named(_OFFSETS, key, [name]):
            sizes = np.diff(np.append(sizes[sizes != len(rows)], len(rows)).astype(np.intp))
        if whole and (sizes >= 1).all() and sum(sizes.tolist()) == len(rows):
            return Unpadded(np.split(rows, np.cumsum(sizes.astype(np.intp))[:-1]), [name])
        # A number for each row, or one for all, may be about something else.
        if name == "sizes" or (whole and len(beside[name]) not in (1, len(rows))):
            cause = f"must give positive whole numbers of rows that add up to {len(rows)}"
            raise FileError(path, f"{name!r} {cause}")
    return None


def unpadded(path: Path, key: str, sets: Any, beside: Mapping[str, Any]) -> Unpadded | None:
    """The rows of each set that a mask marks with 1, or else as many as its length."""
    heights = [len(rows) for rows in sets]
    masks = [name for name in _named(_MASKS, key, beside) if _fits(beside[name], heights)]
    lengths = [name for name in _named(_LENGTHS, key, beside) if np.size(beside[name]) == len(sets)]
    lengths = [name for name in lengths if _are_whole(np.ravel(beside[name]))]
    if masks:
        kept = [_masked(path, masks[0], *pair) for pair in zip(sets, beside[masks[0]], strict=True)]
        if lengths and np.ravel(beside[lengths[0]]).tolist() != [len(rows) for rows in kept]:
            cause = f"{masks[0]!r} does not hold as many ones as {lengths[0]!r} counts"
            raise FileError(path, f"{cause}; it must be 1 for the rows to use, and 0 for padding")
    elif lengths:
        sizes = np.ravel(beside[lengths[0]]).tolist()
        kept = [_cut(path, lengths[0], rows, int(n)) for rows, n in zip(sets, sizes, strict=True)]
    else:
        _warn_if_passed_over(path, key, heights, beside)
        return None
    return Unpadded(kept, masks[:1] + lengths[:1], sum(heights) - sum(map(len, kept)))


def _warn_if_passed_over(
    path: Path, key: str, heights: list[int], beside: Mapping[str, Any]
) -> None:
    """The name padding_mask does not say which rows are meant, nor doc_lens of which array."""
    for name in beside:
        if is_mask(name) and name != key and _fits(beside[name], heights):
            advice = "store an array 'mask' that is 1 for the rows to use"
        elif re.search(r"(lens?|lengths?|sizes?)$", name) and _counts(beside[name], heights):
            advice = "if it counts the rows of each set, call it 'sizes'"
        else:
            continue
        cause = f"{name!r} is not applied, so all rows of {key!r} count as they stand"
        warnings.warn(f"{path}: {cause}; {advice}", stacklevel=2)


def _counts(sizes: Any, heights: list[int]) -> bool:
    sizes = np.ravel(sizes)
    if len(sizes) < 2 or not _are_whole(sizes):
        return False
    return bool(
        (sizes <= heights).all() if len(sizes) == len(heights) else [sizes.sum()] == heights
    )


def _are_whole(numbers: Array) -> bool:
    return numbers.dtype.kind in "iuf" and bool(
        (np.isfinite(numbers) & (np.floor(numbers) == numbers)).all()
    )


def _fits(masks: Any, heights: list[int]) -> bool:
    return np.ndim(masks) > 0 and [np.size(mask) for mask in masks] == heights


def _masked(path: Path, name: str, rows: Array, mask: Array) -> Array:
    if not np.isin(mask, (0, 1)).all():
        raise FileError(path, f"{name!r} must be 1 for the rows to use, and 0 for padding")
    kept: Array = rows[np.ravel(mask) == 1]
    return kept


def _cut(path: Path, name: str, rows: Array, length: int) -> Array:
    if not 0 <= length <= len(rows):
        raise FileError(path, f"{name!r} holds {length}, for a set of {len(rows)} rows")
    padding = len(rows) - length
    if padding and not rows[:padding].any() and rows[length:].any():
        cause = f"{name!r} counts from the first row, but the padding seems to come first"
        raise FileError(path, f"{cause}; store an array 'mask' that is 1 for the rows to use")
    return rows[:length]
