"""The fields of a parsed certificate. Each has the type and the shape asked for, or is refused."""

from typing import Any

import numpy as np

from conedist._certificates.verifier.balls import Balls, balls, require


def field(node: object, name: str) -> Any:
    if not isinstance(node, dict) or name not in node:
        raise ValueError(f"the field {name!r} is missing")
    return node[name]


def choice(node: object, name: str, *allowed: str) -> str:
    value = field(node, name)
    require(value in allowed, f"{name!r} must be one of {list(allowed)}")
    return str(value)


def items(node: object, name: str, count: int | None = None) -> list[Any]:
    value = field(node, name)
    require(isinstance(value, list), f"{name!r} must be a list")
    require(count in (None, len(value)), f"{name!r} must have {count} items, but has {len(value)}")
    return list(value)


def indices(node: object, name: str, count: int) -> list[int]:
    """Different ones of 0 to count - 1."""
    found = items(node, name)
    valid = all(type(i) is int and 0 <= i < count for i in found) and len(set(found)) == len(found)
    require(valid, f"{name!r} must list different numbers from 0 to {count - 1}")
    return found


def numbers(node: object, name: str, *shape: int) -> Balls:
    """A finite number, or a list of them, or a list of such lists."""
    found = [field(node, name)]
    for size in shape:
        fits = all(isinstance(part, list) and len(part) == size for part in found)
        require(fits, f"{name!r} must have the shape {shape}")
        found = [entry for part in found for entry in part]
    finite = all(type(entry) in (int, float) and abs(entry) < 1e308 for entry in found)
    require(finite, f"{name!r} must hold finite numbers")
    return balls(np.array(found, float).reshape(shape))


def weights(node: object, name: str, *shape: int) -> Balls:
    """Numbers that are not negative."""
    found = numbers(node, name, *shape)
    require(np.all(found >= 0), f"{name!r} must not be negative")
    return found
