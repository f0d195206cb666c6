"""The order of things that have names, where their writer's own order was not kept."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"([0-9]+)")


def natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that puts set2 before set10."""
    parts = _NUMBER.split(name)
    digits = (part.lstrip("0") if i % 2 else part for i, part in enumerate(parts))
    return [(len(part) * (i % 2), part) for i, part in enumerate(digits)], name


def likely_order(names: Sequence[str], traces: Sequence[list[str]]) -> tuple[list[str], bool]:
    """The order that the writer of these names meant, and whether that can be relied on.

    Args:
        traces: Orders in which the things lie in their file. A format does not promise that they
            follow the writing, so one alone can confirm an order, and only all can contradict it.
    """
    by_number, as_text = sorted(names, key=natural), sorted(names)
    agreed = bool(traces) and all(trace == traces[0] for trace in traces)
    if by_number in traces:
        return by_number, True
    if _are_numbered(names):
        return by_number, not agreed
    if as_text in traces:
        return as_text, True
    return (traces[0] if agreed else by_number), False


def _are_numbered(names: Sequence[str]) -> bool:
    """Whether they differ in one number, and in nothing else."""
    parts = [_NUMBER.split(name) for name in names]
    if len(set(map(len, parts))) > 1:
        return False
    varying = [i for i, column in enumerate(zip(*parts, strict=True)) if len(set(column)) > 1]
    return len(varying) == 1 and varying[0] % 2 == 1
