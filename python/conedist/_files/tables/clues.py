"""What the cells of a row or a column show of its purpose."""

import re
from collections.abc import Sequence

import numpy as np

from conedist._files.sets import Array
from conedist._files.tables.numbers import rough_values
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


def is_ordered(cells: Sequence[str]) -> bool:
    """Whether three or more numbers rise throughout, or fall."""
    steps = np.diff(rough_values(cells) / 2)
    return len(cells) > 2 and bool((steps > 0).all() or (steps < 0).all())


def looks_like_axis(
    cells: Sequence[str], others: Sequence[Sequence[str]], stands_out: bool = False
) -> bool:
    """Whether numbers are like the wavelengths or times at which the `others` were measured.

    Less is asked of them if their heading `stands_out` from the other headings.
    """
    if len(cells) < 3 or not others:
        return False
    axis, data = rough_values(cells), np.array([rough_values(other) for other in others])
    if not (np.isfinite(axis).all() and np.isfinite(data).all()) or len(set(axis)) < len(axis):
        return False
    whole, long = not (axis % 1).any(), len(axis) >= 6
    far_above = axis.min() / 10 > np.abs(data).max()
    if _evenly_spaced(axis) and axis.min() >= 0 and not _evenly_spaced(data[0]):
        return bool(
            stands_out or far_above or long or (whole and len(axis) > 3 and (data % 1).all())
        )
    ordered = is_ordered(cells)
    return bool(
        far_above
        and sum(map(bool, (ordered, long, whole, stands_out))) >= 2
        and (ordered or stands_out)
    )


def _evenly_spaced(values: Array) -> bool:
    steps = np.diff(values / 4)
    return bool(steps[0] and np.allclose(steps, steps[0], rtol=0.02, atol=0))
