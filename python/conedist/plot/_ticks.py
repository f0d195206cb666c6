"""Names along an axis."""

import math
from collections.abc import Sequence


def ticks(
    names: Sequence[object] | None, count: int, argument: str, most: int
) -> tuple[list[int], list[str]]:
    """At most `most` evenly spaced positions, and their names, shortened where they are long."""
    texts = [str(name) for name in (range(count) if names is None else names)]
    if len(texts) != count:
        raise ValueError(f"{argument} has {len(texts)} entries, but the matrix needs {count}")
    step = math.ceil(count / most)
    shown = [text if len(text) <= 30 else "…" + text[-29:] for text in texts[::step]]
    return list(range(0, count, step)), shown
