"""Telling an axis, such as the wavelengths of some spectra, from the generators beside it.

One generator is one row. The lengths of generators are free, so a scale alone gives no axis away:
it takes an order or a regularity too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from conedist._input.arrays import Array, Rows
from conedist._input.names import AXIS_HEADING, Names, in_order
from conedist._input.no_data import NoDataWarning
from conedist._input.numerals import plain
from conedist._system.errors import warn_at_caller

#: From this many entries on, an order is no chance.
LONG = 6
#: This many times as large is another scale.
_FAR = 10
#: The steps of a measured axis may differ by this share.
_UNEVEN = 0.25
#: In a large set, an axis is looked for among this many generators at each end.
_ENDS = 32


class Suspect(NamedTuple):
    """A row that may be no generator, and a clause that says why."""

    row: int
    trait: str


def warn_of_axis(rows: Rows) -> None:
    """Warn if one of the generators, which were given as columns, may be their axis."""
    names = rows.generators or ()
    if names and not rows.coordinates and AXIS_HEADING.fullmatch(names[0]):
        found: Suspect | None = Suspect(0, "its name says so")
    else:
        found = axis_among(rows)
    if found:
        warn_at_caller(
            f"the column {names[found.row] if names else found.row!r} is taken as a generator, but"
            f" may be none, since {found.trait}; drop it, or if it names the coordinates, make it"
            " the index",
            NoDataWarning,
        )


def axis_among(rows: Rows) -> Suspect | None:
    """`find_axis` for a set of any size and number type, whose coordinates may be named."""
    every = range(len(rows.values))
    at = sorted({*every[:_ENDS], *every[-_ENDS:]})
    with np.errstate(over="ignore"):
        sample = rows.values[at].astype(float)
    found = find_axis(sample, axis_named(rows.coordinates))
    return found and found._replace(row=at[found.row])


def axis_named(names: Names | None) -> Array | None:
    """The names as numbers, if they mostly rise or fall, and do more than count."""
    if not names or in_order(names):
        return None
    axis = np.array([float(plain(name, ".") or plain(name, ",") or "nan") for name in names])
    if len(axis) < 3 or not np.isfinite(axis).all():
        return None
    return axis if abs(np.sign(np.diff(axis / 2)).mean()) > 0.8 else None


def are_ordered(rows: Array) -> NDArray[np.bool_]:
    """Whether three or more numbers rise throughout, or fall."""
    before, after = rows[..., :-1], rows[..., 1:]
    ordered = (before < after).all(axis=-1) | (before > after).all(axis=-1)
    return np.asarray(ordered & (rows.shape[-1] > 2))


def leads_as_axis(first: Array, rest: Array, stands_out: bool = False) -> bool:
    """Whether the row before all others is their axis. Its place asks for less evidence.

    Still less is asked if its heading `stands_out` from theirs.
    """
    if len(first) < 3 or not len(rest) or not (np.isfinite(first).all() & np.isfinite(rest).all()):
        return False
    if len(np.unique(first)) < len(first) or first.min() < 0:
        return False
    whole, long, ordered = _is_whole(first), len(first) >= LONG, bool(are_ordered(first))
    peak = np.abs(rest).max()
    far_above = first.min() / _FAR > peak
    if _is_even(first, 0.02) and not _is_even(rest[0], 0.02):
        short = whole and len(first) > 3 and bool((rest % 1).all())
        return bool(stands_out or far_above or long or short)
    if long and _is_even(first, _UNEVEN) and first.min() > peak and not whole:
        return True
    return bool(far_above and ordered + long + whole + stands_out >= 2 and (ordered or stands_out))


def stands_alone_as_axis(row: Array, rest: Array) -> bool:
    """Whether the one vector among sets of several is their axis. 1, 2, 3, ... is too common."""
    if len(row) < LONG or not are_ordered(row) or (_is_whole(row) and row.min() <= len(row)):
        return False
    return bool(row.max() > np.abs(rest).max()) or leads_as_axis(row, rest)


def find_axis(rows: Array, axis: Array | None = None) -> Suspect | None:
    """A row, wherever it stands, that is an axis or describes the points of the known `axis`."""
    if len(rows) < 2 or rows.shape[1] < 3 or not np.isfinite(rows).all():
        return None
    ordered = np.flatnonzero(are_ordered(rows[:, :LONG]))
    ordered = ordered[are_ordered(rows[ordered])]
    if axis is not None:
        for i in sorted({*np.flatnonzero(rows[:, 0] == axis[0]).tolist(), *ordered.tolist()}):
            if _repeats(rows[i], axis):
                return Suspect(i, "it repeats the axis")
    if 0 < len(ordered) < len(rows):
        seen: dict[bytes, int] = {}
        for i in ordered.tolist() if rows.shape[1] >= LONG else ():
            if seen.setdefault(rows[i].tobytes(), i) != i:
                return Suspect(i, "it rises or falls throughout, and occurs twice")
        peak = np.abs(np.delete(rows, ordered, axis=0)).max()
        for i in ordered[rows[ordered].min(axis=1) >= 0] if peak else ():
            if _is_above(rows[i], peak, beside_axis=axis is not None):
                return Suspect(int(i), "it rises or falls throughout, on a scale of its own")
    return None if axis is None or rows.shape[1] < 4 else _describing(rows)


def _is_above(row: Array, peak: float, beside_axis: bool) -> bool:
    """Whether an ordered row is far above `peak`, or evenly spaced and clearly above it."""
    if row.min() / _FAR > peak:
        return len(row) >= LONG or (beside_axis and _is_even(row, 0.02))
    # A ramp of shares may well be a generator. So may one of whole numbers, except beside an axis,
    # where it numbers the bands, and any other is a spectrum.
    if len(row) < LONG or row.max() <= 1 or _is_whole(row) != beside_axis:
        return False
    return bool(row.min() > peak or row.max() / 2 > peak) and _is_even(row, _UNEVEN)


def _repeats(row: Array, axis: Array) -> bool:
    """Whether it is the axis, or that axis calibrated anew, or in another unit."""
    if len(row) < LONG:
        return np.array_equal(row, axis)
    with np.errstate(all="ignore"):
        if (np.abs(row - axis) <= np.abs(np.diff(axis)).min() / 2).all():
            return True
        # Units differ by powers of a thousand, and wavenumbers are reciprocals.
        powers = np.log10([row / axis / 1e3, row * axis / 1e7]) / 3
        return bool((np.abs(powers - powers[:, :1].round()) < 1e-4).all(axis=1).any())


def _describing(rows: Array) -> Suspect | None:
    """A row like the widths of some bands, or like the flags that mark the good ones."""
    least, most, sizes = rows.min(axis=1), rows.max(axis=1), np.abs(rows)
    whole = (rows % 1 == 0).all(axis=1)
    flags = whole & (least >= 0) & (most == 1) & (2 * (rows == 1).sum(axis=1) > rows.shape[1])
    if flags.any() and not (whole & (most <= 1) & ~flags).any():
        others = rows[~flags]
        if len(others) and (not whole[~flags].any() or np.median(others) > _FAR):
            return Suspect(int(flags.argmax()), "it holds only 0 and 1, unlike the others")
    peaks, usual = sizes.max(axis=1), np.median(sizes, axis=1)
    # Only the largest row can lie above all others, and only the smallest below them.
    for i in {int(peaks.argmax()), int(usual.argmin())}:
        peak, floor = np.delete(peaks, i).max(), np.delete(usual, i).min()
        if least[i] <= 0 or not peak:
            continue
        flat = most[i] / 1.5 <= least[i]
        regular = 2 * len(np.unique(rows[i])) <= rows.shape[1] or bool(are_ordered(rows[i]))
        regular = regular or (whole[i] and whole.sum() == 1)
        if flat and regular:
            apart = least[i] / 3 >= peak or floor / 15 >= most[i]
        else:
            apart = (flat or regular) and least[i] / 8 >= peak
        if apart:
            return Suspect(i, "it is too regular, and on another scale than the others")
    return None


def _is_whole(values: Array) -> bool:
    return not (values % 1).any()


def _is_even(values: Array, share: float) -> bool:
    """Whether every step is within this share of the first."""
    steps = np.diff(values / 4)
    return bool(steps[0] and np.allclose(steps, steps[0], rtol=share, atol=0))
