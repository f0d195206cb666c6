"""What the cells of a row or a column show of its purpose."""

import re
from collections.abc import Sequence

from conedist._files.tables.vectors import is_value

MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|n/?a|null|none|#.+[!?]|#n/a|[-?]", re.IGNORECASE)
#: A number with a unit or a currency, or the start of a row that has another delimiter.
_SPOILT = re.compile(
    r"[-+−(\[$€£<>~]*\.?\d[\d.,]*(e[-+]?\d+)?\s?[^\d_]{0,3}|.*[,;\t|][-+]?\d*\.\d.*"
)


def counts_from(cells: Sequence[str], start: int) -> bool:
    return bool(cells) and all(cell == str(i) for i, cell in enumerate(cells, start))


def fractional(cells: Sequence[str]) -> bool:
    return all("." in cell or "," in cell for cell in cells)


def are_names(cells: Sequence[str]) -> bool:
    """Whether the cells are text, and not numbers that are spoilt or missing."""
    if not all(cells) or any(map(is_value, cells)):
        return False
    return 2 * sum(bool(MISSING.fullmatch(c) or _SPOILT.fullmatch(c)) for c in cells) < len(cells)


def are_text(cells: Sequence[str]) -> bool:
    """The same for those that are not empty."""
    return not is_value(cells[0]) and are_names([cell for cell in cells if cell])


def has_words(cells: Sequence[str]) -> bool:
    """Whether some of the cells are text, other than marks of a missing number."""
    return all(cells) and any(not is_value(c) and not MISSING.fullmatch(c) for c in cells)
