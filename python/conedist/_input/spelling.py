"""When two names are one, and when they only look as if a program had respelt one of them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache

from conedist._input.names import Names
from conedist._input.numerals import fraction, plain

_WHOLE = re.compile(r"(-?\d+)\.0*")
_DECIMAL = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?")
_PLAINLY_POINTED = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_MEASURE = re.compile(r"(?P<number>[-+−.,\d].*?)\s*(?P<unit>[^\W\d_]*)")
#: COSMIC names a substitution and its context in two columns, or in one, as in A[C>T]G.
_SUBSTITUTION = re.compile(r"([acgt]>[acgt]), ([acgt]+)|([acgt]+), ([acgt]>[acgt])")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
#: SEPT2 or Sep-02; 2-Sep or 02.Sep.24; and what a date of a workbook reads as.
_DATES = [
    re.compile(rf"{_MONTH}\W?(?P<day>\d\d?)"),
    re.compile(rf"(?P<day>\d\d?)\W+{_MONTH}(\W+\d+)?"),
    re.compile(r"\d{4}-(?P<month>\d\d)-(?P<day>\d\d)( 00:00:00)?"),
]


def exact(name: str) -> str:
    """Without outer blanks, with accents in one encoding, and with 400.0 as 400."""
    name = unicodedata.normalize("NFC", name.strip())
    return whole[1] if (whole := _WHOLE.fullmatch(name)) else name


def loose_for(lists: Iterable[Names]) -> Callable[[str], Hashable]:
    """What the names of these lists say: text without its case, and a number by its value.

    1,250 is read with the decimal mark that the rest of its list shows. Failing that, 1.250 has a
    decimal point, and 1,250 is whichever of its two values another name has.
    """
    read = cache(_readings)
    readings = {names: list(map(read, names)) for names in lists}
    keys: dict[str, Hashable] = {}
    undecided = {}
    for names, found in readings.items():
        marks = {mark for ways in found if len(ways) == 1 for mark in ways}
        for name, ways in zip(names, found, strict=True):
            fitting = {ways[mark] for mark in marks if mark in ways} or set(ways.values())
            if len(fitting) > 1 and "," in name:
                undecided[name] = fitting
            else:
                keys.setdefault(name, ways["."] if len(fitting) > 1 else fitting.pop())
    known = set(keys.values())
    for name, fitting in undecided.items():
        keys.setdefault(name, (fitting & known).pop() if len(fitting & known) == 1 else name)
    return keys.__getitem__


def _readings(name: str) -> dict[str, Hashable]:
    """What a name says with each decimal mark that fits it, or under "" if none bears on it."""
    name = unicodedata.normalize("NFC", name.strip()).casefold()
    if name.isdecimal():
        return {"": Decimal(name)}  # An identifier may have more digits than a float.
    if _PLAINLY_POINTED.fullmatch(name):  # far quicker than what follows
        return {".": _value(name)}
    if parts := len(name) < 100 and _MEASURE.fullmatch(name):
        number, unit = parts["number"], parts["unit"]
        values = {mark: _value(text) for mark in ".," if (text := plain(number, mark))}
        # Only in lowest terms, so that the dates 1/2 and 2/4 stay apart.
        if isinstance(ratio := fraction(number), Fraction) and str(ratio) == number:
            values = {"": float(ratio)}
        if values:
            return {mark: (value, unit) if unit else value for mark, value in values.items()}
    if parts := _SUBSTITUTION.fullmatch(name):
        change, context = parts[1] or parts[4], parts[2] or parts[3]
        middle = len(context) // 2
        if len(context) % 2 and context[middle] == change[0]:
            return {"": f"{context[:middle]}[{change}]{context[middle + 1 :]}"}
    return {"": name}


def _value(number: str) -> Hashable:
    if number.lstrip("+-").isdecimal() or _WHOLE.fullmatch(number):
        return Decimal(number)
    value = float(number)
    # Beyond the range of floats, all would be one.
    return value if 0 < abs(value) < float("inf") or not float(number.split("e")[0]) else number


def key_for(lists: Iterable[Names]) -> Callable[[str], Hashable]:
    """What names are compared by. Spelling counts only where one list tells names apart by it."""
    lists = list(lists)
    loosely, exactly = loose_for(lists), cache(exact)
    spellings = ({exactly(name): loosely(name) for name in names} for names in lists)
    counts = (Counter(found.values()) for found in spellings)
    clashing = {key for count in counts for key in count if count[key] > 1}
    return lambda name: (exactly(name),) if loosely(name) in clashing else loosely(name)


def near_matches(ours: Sequence[str], theirs: Sequence[str]) -> str:
    """A clause that shows names of one list beside their likes in the other, or nothing."""
    for cause, found in _likes(ours, theirs):
        if pairs := [f"{name[:40]!r} may be {like[:40]!r}" for name, like in found if like]:
            more = f", and {len(pairs) - 3} more are alike" if len(pairs) > 3 else ""
            return f"{', '.join(pairs[:3])}{more} ({cause})"
    return ""


def _likes(
    ours: Sequence[str], theirs: Sequence[str]
) -> Iterator[tuple[str, list[tuple[str, str | None]]]]:
    """For each way in which names come to differ, ours with what they may have become."""
    for cause, rough in _RESPELLINGS.items():
        known = {key: name for name in theirs if (key := rough(exact(name).casefold()))}
        yield cause, [(name, known.get(rough(exact(name).casefold()))) for name in ours]
    cause = "one table needs more columns than the other to tell its rows apart"
    for short, long, order in (ours, theirs, 1), (theirs, ours, -1):
        if all(", " in name for name in long):
            joined = {part: name for name in long for part in name.split(", ")}
            pairs = [(name, joined[name])[::order] for name in short if name in joined]
            yield cause, [(pair[0], pair[1]) for pair in pairs]


def _as_date(name: str) -> str:
    for form in _DATES:
        if date := form.fullmatch(name):
            month = _MONTHS.index(date["month"]) + 1 if date["month"].isalpha() else date["month"]
            return f"{int(month)}-{int(date['day'])}"
    return ""


_RESPELLINGS: dict[str, Callable[[str], str]] = {
    "spreadsheets turn such names into dates": _as_date,
    "a version suffix": lambda name: re.sub(r"^([a-z]\w*\d{3})\.\d+$", r"\1", name),
    "R writes . for other marks, and X before a digit": lambda name: re.sub(
        r"[\W_]", ".", re.sub(r"^x(?=\d)", "", name)
    ),
    "rounding": lambda name: f"{float(name):.6g}" if _DECIMAL.fullmatch(name) else "",
}
