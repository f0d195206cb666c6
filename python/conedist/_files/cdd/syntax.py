"""The syntax of the .ine and .ext files of cddlib and lrs.

    name, comments and options
    begin
    m n rational
    m rows of n numbers, parted by any white space
    end
    options

Options that ask those programs for a computation are passed over. Those that change the
polyhedron are the representation, `linearity` and `nonnegative`.
"""

import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from conedist._files.rationals import Rational, rational
from conedist._system.errors import FileError

_COMMENT = re.compile(r"(^|\s)(%|#|\*(?!\*+\s+[0-9]+\s+(integer|rational|real)\b)).*")
_REPRESENTATION = re.compile(r"\b([hv])[-‐‑–_ ]?representation\b")
_LINEARITY = re.compile(r"(linearit(y|ies)|equalit(y|ies)|partial_enum\w*):?")
_COUNT = re.compile("[0-9]{1,18}")
#: Options with which those programs compute something else than the other description.
_TASKS = "maximize", "minimize", "project", "eliminate", "extract", "voronoi", "bound", "truncate"
_TYPES = "integer", "rational", "real"
#: What lrs prints among the rows for `printcobasis`, `incidence` and `printslack`.
_COBASIS = re.compile(r"\s*([vf]#[0-9]|slack ineq)")
#: How lrs reports the options that leave out a part of the list.
_CUT_SHORT = re.compile(
    r"^\*(maximum number of|tree truncated|(lower|upper) bound on objective|truncate$"
    r"|(max(cobases|depth|output|incidence)|mindepth|bound)[ \t=]+(?!0$)[-0-9]).*",
    re.MULTILINE,
)
#: Before the first block, this says that the list begins in the middle.
_RESUMED = re.compile(r"^\*restart [vf]#.*", re.MULTILINE)


class Line(NamedTuple):
    number: int
    words: list[str]


@dataclass
class Listing:
    """What a file says.

    Attributes:
        lines: The line on which each row starts.
        decimals: Whether any number has a decimal point or an exponent.
        representation: "H" for inequalities, "V" for generators, or None if it is not stated.
        linearity: The rows, from 0, that are equalities or lines.
        nonnegative: The line of lrs's option that adds x >= 0, if there is one.
        left_out: What the file has besides, and that a reader might expect to count.
    """

    width: int
    rows: list[list[Rational]]
    lines: list[int]
    decimals: bool
    representation: str | None = None
    linearity: set[int] = field(default_factory=set)
    nonnegative: int | None = None
    left_out: list[str] = field(default_factory=list)


def parse(path: Path, text: str) -> Listing:
    text = text.replace("\r\n", "\n").replace("\r", "\n").lower()
    lines = [
        Line(number, words)
        for number, line in enumerate(text.split("\n"), 1)
        if not _COBASIS.match(line) and (words := _COMMENT.sub("", line).split())
    ]
    before, begin, rest = _cut(lines, "begin")
    if begin is None:
        raise FileError(path, "has no line 'begin', so it is no file of cddlib or lrs")
    block, end, after = _cut(rest, "end")
    left_out = []
    # Where its integers overflow, lrs leaves the block open and begins again with wider ones.
    while block and not block[0].words[0].strip("*"):
        abandoned, again, anew = _cut(block, "begin")
        if again is None:
            break
        before += [line for line in abandoned if line.words[0][0].isalpha()]
        left_out.append(f"the block from line {begin}, which lrs began again")
        begin, block = again, anew
    if end is None:
        raise FileError(path, "this 'begin' has no 'end'; the file may be cut short", begin)
    if (second := _cut(after, "begin")[1]) is not None:
        raise FileError(path, "a second block begins; keep one polyhedron in a file", second)
    listing = _read_block(path, block, begin)
    asked = ((number, words[0]) for number, words in before + after if words[0] in _TASKS)
    listing.left_out = left_out + [f"line {number} ({word})" for number, word in asked]
    _read_representation(path, listing, before, after)
    _read_nonnegative(path, listing, before, after)
    stated = [*_linearities(path, before, listing), *_linearities(path, after, listing)]
    for line, rows in stated:
        if rows != stated[0][1]:
            raise FileError(path, f"this linearity differs from that of line {stated[0][0]}", line)
        listing.linearity = rows
    if found := _CUT_SHORT.search(text) or _RESUMED.search(text.partition("\nbegin")[0]):
        cause = f"lrs stopped early or left out a part ({found[0][1:].strip()})"
        warnings.warn(f"{path}: {cause}, so rows may be missing", stacklevel=2)
    return listing


def _cut(lines: list[Line], keyword: str) -> tuple[list[Line], int | None, list[Line]]:
    """What stands before a keyword, its line, and what follows. In a sentence it is no keyword."""
    for i, (number, words) in enumerate(lines):
        if keyword in words:
            at = words.index(keyword)
            head, tail = words[:at], words[at + 1 :]
            if keyword == "end" or not (tail and tail[0].isalpha()):
                before = [*lines[:i], Line(number, head)] if head else lines[:i]
                after = [Line(number, tail), *lines[i + 1 :]] if tail else lines[i + 1 :]
                return before, number, after
    return lines, None, []


def _read_size(path: Path, block: list[Line], begin: int) -> tuple[int | None, int, list[Line]]:
    """The rows, unless lrs wrote stars for them, the columns, and the lines that follow."""
    words = [word for line in block[:3] for word in line.words[:3]][:3]
    typed = len(words) == 3 and words[2] in _TYPES
    if not (
        (typed or (block and len(block[0].words) == 2))
        and (_COUNT.fullmatch(words[0]) or not words[0].strip("*"))
        and _COUNT.fullmatch(words[1])
    ):
        cause = "expected the rows, the columns and the number type, such as '6 4 rational'"
        raise FileError(path, cause, block[0].number if block else begin)
    if int(words[1]) < 2:
        raise FileError(path, "a polyhedron needs at least 2 columns", block[0].number)
    body, taken = [], 3 if typed else 2
    for number, line in block:
        if line[taken:]:
            body.append(Line(number, line[taken:]))
        taken = max(0, taken - len(line))
    return int(words[0]) if words[0].isdigit() else None, int(words[1]), body


def _read_block(path: Path, block: list[Line], begin: int) -> Listing:
    count, width, body = _read_size(path, block, begin)
    known: dict[str, Rational] = {}  # Most files have few distinct numbers.
    numbers: list[Rational] = []
    lines: list[int] = []
    for line, words in body:
        for word in words:
            if word not in known:
                if (value := rational(word)) is None:
                    cause = "is not an integer, a fraction or a decimal of up to 4000 digits"
                    raise FileError(path, f"{word[:40]!r} {cause}", line)
                known[word] = value
        numbers += map(known.__getitem__, words)
        lines += [line] * (-(-len(numbers) // width) - len(lines))

    # Rows may be wrapped. But with a line for each, uneven lines mean a misplaced number, and
    # even lines that straddle the rows mean that the two sizes are swapped.
    fits = len(numbers) == width * (len(lines) if count is None else count)
    odd = [line for line in body if len(line.words) != width]
    swapped = {len(line.words) for line in body} == {count} and count and width % count
    one_each = len(body) in (count, len(lines))
    if odd and (one_each or swapped or not (fits or len(odd) == len(body))):
        cause = f"{len(odd[0].words)} numbers, where line {block[0].number} announces {width} a row"
        raise FileError(path, cause, odd[0].number)
    if not fits:
        announced = f"rows of {width}" if count is None else f"{count} rows of {width}"
        found = f"{len(numbers)} numbers" if len(numbers) % width else f"{len(lines)} rows"
        raise FileError(path, f"announces {announced}, but {found} follow", block[0].number)
    rows = [numbers[start : start + width] for start in range(0, len(numbers), width)]
    return Listing(width, rows, lines, any(re.search("[.ed]", word) for word in known))


def _read_representation(
    path: Path, listing: Listing, before: list[Line], after: list[Line]
) -> None:
    """The last one before `begin` counts. `hull` is the older word for V-representation."""

    def stated(words: list[str]) -> str | None:
        letters = ["v"] if words == ["hull"] else _REPRESENTATION.findall(" ".join(words))
        return letters[-1].upper() if letters else None

    for _, words in before:
        listing.representation = stated(words) or listing.representation
    for number, words in after:
        if len(words) == 1 and (letter := stated(words)):
            if listing.representation not in (None, letter):
                cause = f"{words[0]!r} contradicts the {listing.representation}-representation"
                raise FileError(path, f"{cause}; delete one of them", number)
            listing.representation = letter


def _read_nonnegative(path: Path, listing: Listing, before: list[Line], after: list[Line]) -> None:
    for number, words in before:
        if words == ["nonnegative"]:
            listing.nonnegative = number
        elif "nonnegative" in words:
            cause = "lrs takes 'nonnegative' here for its option, and cddlib for part of a name"
            raise FileError(path, f"{cause}; give it a line of its own, or put * first", number)
    for number, words in after:
        if "nonnegative" in words and listing.nonnegative is None:
            cause = "lrs skips 'nonnegative' after 'end'; move it before 'begin', or delete it"
            raise FileError(path, cause, number)


def _linearities(path: Path, lines: list[Line], listing: Listing) -> list[tuple[int, set[int]]]:
    """The line and the rows of each `linearity k i1 ... ik`, which may be wrapped."""
    words = [(n, word) for n, line in lines for word in " ".join(line).replace(",", " ").split()]
    found = []
    for at, (line, word) in enumerate(words):
        if not _LINEARITY.fullmatch(word):
            continue
        stop = at + 1
        while stop < len(words) and words[stop][1][0] in "0123456789+-":
            stop += 1
        given = [word for _, word in words[at + 1 : stop]]
        if not given and sum(n == line for n, _ in words[max(0, at - 1) : at + 2]) > 1:
            continue  # a word of a name
        if not (given and all(map(_COUNT.fullmatch, given)) and int(given[0]) == len(given) - 1):
            cause = f"expected a count and that many row numbers, such as '{word} 2 1 3'"
            raise FileError(path, cause, line)
        for row in map(int, given[1:]):
            if not 1 <= row <= len(listing.rows):
                cause = f"{word} names row {row}, but the rows are 1 to {len(listing.rows)}"
                raise FileError(path, cause, line)
        found.append((line, {int(row) - 1 for row in given[1:]}))
    return found
