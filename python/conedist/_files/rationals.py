"""Rows of exact numbers as doubles, and back. Only a row's direction matters to a cone."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Rational: TypeAlias = int | Fraction

_DIGITS = "[0-9]{1,4000}"  # Python converts up to 4300.
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_FRACTION = re.compile(rf"([-+]?{_DIGITS})/([-+]?{_DIGITS})")
_DECIMAL = re.compile(rf"[-+]?({_DIGITS}(\.({_DIGITS})?)?|\.{_DIGITS})(e[-+]?[0-9]{{1,4}})?")

#: Numbers of up to this many bits are kept at their size; doubles reach 1024.
_MOST_BITS = 900


def rational(word: str) -> Rational | None:
    """The exact value of an integer, a fraction or a decimal, or None if the word is none."""
    word = word.replace("−", "-").lower().replace("d", "e")  # D is Fortran's exponent.
    if _INTEGER.fullmatch(word):
        return int(word)
    if parts := _FRACTION.fullmatch(word):
        return Fraction(int(parts[1]), int(parts[2])) if int(parts[2]) else None
    return Fraction(word) if _DECIMAL.fullmatch(word) else None


class Scaled(NamedTuple):
    """`values` is `factor` times a row: exactly, or with each entry rounded once."""

    values: list[float]
    factor: Rational
    exact: bool


def as_doubles(row: Sequence[Rational]) -> Scaled:
    """A positive multiple of the row, in whole numbers if doubles can hold them.

    Rounding 1/3 would move a vertex off its facets, and could make dependent rows independent.
    """
    multiple = 1
    for denominator in {entry.denominator for entry in row}:
        if multiple.bit_length() > _MOST_BITS:
            break
        multiple = math.lcm(multiple, denominator)
    else:
        whole = [entry.numerator * (multiple // entry.denominator) for entry in row]
        if (values := _held(whole)) is not None:
            return Scaled(values, multiple, True)
        divisor = math.gcd(*whole)
        if (values := _held([entry // divisor for entry in whole])) is not None:
            return Scaled(values, Fraction(multiple, divisor), True)
    bits = max(_bits(entry) for entry in row if entry)
    factor = Fraction(2) ** (0 if abs(bits) < _MOST_BITS else -bits)
    scaled = [entry * factor for entry in row]
    values = list(map(float, scaled))
    return Scaled(values, factor, values == scaled)


def _bits(number: Rational) -> int:
    return number.numerator.bit_length() - number.denominator.bit_length()


def split_power(number: Rational) -> tuple[float, int]:
    """A double near 1, and the power of two that it takes to make it the number."""
    return float(number / Fraction(2) ** _bits(number)), _bits(number)


def _held(whole: list[int]) -> list[float] | None:
    if max(map(abs, whole)).bit_length() > _MOST_BITS:
        return None
    values = list(map(float, whole))
    return values if values == whole else None  # Python compares the two types exactly.
