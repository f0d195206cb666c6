"""Numbers as text spells them: a decimal point or comma, marks between thousands, fractions."""

import math
import re
from decimal import Decimal
from fractions import Fraction

_GROUP_MARKS = " '’\u00a0\u202f"


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_GROUP_MARKS}][0-9]{{3}})+)"
    exponent = r"(?:[eE][-+−]?[0-9]+|[dD][-+][0-9]+)?"  # D is Fortran's.
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){exponent}")


#: What a number looks like with each decimal mark.
DECIMALS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_DIGITS = "[1-9][0-9]{0,99999}"  # A leading zero, as in 01/02, marks a date.
_FRACTION = re.compile(rf"([-+−]?)(?:({_DIGITS}) )?(0|{_DIGITS})[/⁄]({_DIGITS})")
_TO_PLAIN = {
    decimal: str.maketrans(f"{decimal}−dD", ".-ee", other + _GROUP_MARKS)
    for decimal, other in (".,", ",.")
}


def is_number(text: str) -> bool:
    """Whether it is a number with either decimal mark, or a fraction."""
    return bool(
        DECIMALS["."].fullmatch(text) or DECIMALS[","].fullmatch(text) or _FRACTION.fullmatch(text)
    )


def plain(text: str, decimal: str) -> str:
    """As Python spells it, if it is a decimal with this mark; or else nothing."""
    return text.translate(_TO_PLAIN[decimal]) if DECIMALS[decimal].fullmatch(text) else ""


def fraction(text: str) -> Fraction | float:
    """1/3, or 1 1/3 as spreadsheets write it; NaN for anything else."""
    if not (parts := _FRACTION.fullmatch(text)):
        return math.nan
    # int() alone stops at 4300 digits.
    whole, above, below = (int(Decimal(digits or 0)) for digits in parts.groups()[1:])
    return (whole + Fraction(above, below)) * (1 if parts[1] in "+" else -1)
