"""Plain text for a terminal."""

from collections.abc import Sequence


def aligned_lines(table: Sequence[Sequence[str]]) -> list[str]:
    """One line for each row, with the columns lined up."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
