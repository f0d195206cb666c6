"""When two names are one, and when they only look as if a program had respelt one of them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from functools import cache

from conedist._input.names import Names

_WHOLE = re.compile(r"(-?\d+)\.0*")
_DECIMAL = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?")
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


def loose(name: str) -> Hashable:
    """Without case, and a number by its value."""
    name = exact(name).casefold()
    if name.isdecimal():
        return Decimal(name)  # An identifier may have more digits than a float.
    return float(name) if _DECIMAL.fullmatch(name) else name


def key_for(lists: Iterable[Names]) -> Callable[[str], Hashable]:
    """What names are compared by. Case counts only for those that one list tells apart by it."""
    loosely, exactly = cache(loose), cache(exact)
    counts = (Counter(map(loosely, set(map(exactly, names)))) for names in lists)
    clashing = {key for count in counts for key in count if count[key] > 1}
    return lambda name: (exactly(name),) if loosely(name) in clashing else loosely(name)


def near_matches(ours: Sequence[str], theirs: Sequence[str]) -> str:
    """A clause that shows names of one list beside their likes in the other, or nothing."""
    for cause, rough in _RESPELLINGS.items():
        known = {key: name for name in theirs if (key := rough(exact(name).casefold()))}
        found = ((name, known.get(rough(exact(name).casefold()))) for name in ours)
        if pairs := [f"{name[:40]!r} may be {like[:40]!r}" for name, like in found if like]:
            more = f", and {len(pairs) - 3} more are alike" if len(pairs) > 3 else ""
            return f"{', '.join(pairs[:3])}{more} ({cause})"
    return ""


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
