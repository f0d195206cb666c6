"""From a caller's keys to the core's, which are strings or integers of 64 bits."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

Key: TypeAlias = int | str


def key_from(given: object, name: str) -> Key:
    if getattr(given, "ndim", None) == 0 and hasattr(given, "item"):
        given = given.item()
    if isinstance(given, str):
        try:
            given.encode()
        except UnicodeEncodeError:
            raise ValueError(f"{name} holds {given!r}, which is not valid Unicode") from None
        return given
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise TypeError(f"{name} holds {given!r}, but a key is an integer or a string")
    if not -(2**63) <= int(given) < 2**63:
        raise ValueError(f"{name} holds {given}, but an integer key must fit in 64 signed bits")
    return int(given)


def _is_many(given: object) -> bool:
    many = isinstance(given, Iterable) and not isinstance(given, (str, bytes))
    return many and getattr(given, "ndim", None) != 0


def keys_from(given: Any, name: str) -> list[Key]:
    """One key stands for a list of it."""
    if type(given) is np.ndarray and given.ndim == 1 and given.dtype.kind == "i":
        return list(given.tolist())
    return [key_from(key, name) for key in (given if _is_many(given) else [given])]


def ordered_keys(given: Any, count: int) -> list[Key]:
    """One for each of so many cones."""
    if isinstance(given, (set, frozenset, Mapping)):
        raise TypeError(f"keys must be in the order of the sets, but are a {type(given).__name__}")
    keys = keys_from(given, "keys")
    if len(keys) != count:
        raise ValueError(f"there are {count} sets, but {len(keys)} keys; give one key a set")
    return keys


def key_lists(among: Any, queries: int) -> list[list[Key]]:
    """One list for all queries, or one for each."""
    if type(among) is np.ndarray and among.ndim == 1 and among.dtype != object:
        return [keys_from(among, "among")]
    parts = list(among) if _is_many(among) else [among]
    if not any(map(_is_many, parts)):
        return [keys_from(parts, "among")]
    if not all(map(_is_many, parts)):
        raise TypeError("among must be a list of keys, or one such list for each query, not a mix")
    if len(parts) != queries:
        raise ValueError(f"among holds {len(parts)} lists of keys, but there are {queries} queries")
    return [keys_from(part, f"among[{i}]") for i, part in enumerate(parts)]
