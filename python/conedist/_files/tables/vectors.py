"""Whole vectors in one cell, as Python, NumPy, JSON and databases print them."""

import re

from conedist._input.numerals import is_number

_SCALAR = re.compile(r"(?:np|numpy)\.\w+\(([^()]*)\)")
_BRACKETED = re.compile(
    r"(?:(?:np\.)?(?:array|tensor)\()?[\[({]{1,2}\s*(?P<entries>(?:[-+−]?\.?\d|-?nan|-?inf|null)"
    r"[^\[\](){}]*)[\])}]{1,2}(?:,\s*\w+=[^()]*)?\)?",
    re.IGNORECASE,
)
_MAY_BE_LIST = re.compile(r"\[[\s(\[{]*(?:[-+−.\d,;/]|nan|inf|null|np\.|numpy\.)", re.IGNORECASE)
_BARE = re.compile(r"[-+.\d][-+.\deE]*[\s,;|][-+.\deE\s,;|]*")
_QUOTED_OR_LIST = re.compile(r'"[^"]*"|\[(?<![^\s,;|]\[)[-+.\deE ,;/]+\](?![^\s,;|])')


def entries_of(cell: str) -> list[str] | None:
    """The entries of a vector, or None. Within brackets they may be spoilt."""
    if cell[-1:] in ")]}" and (bracketed := _BRACKETED.fullmatch(_SCALAR.sub(r"\1", cell))):
        entries = _parted(bracketed["entries"].rstrip(", "))
        return entries if len(entries) > 1 or cell[0] == "[" else None
    if _BARE.fullmatch(cell):
        entries = _parted(cell)
        # The 05 of 3,05 or the 000 of 12 000 is the rest of a number.
        if len(entries) > 1 and all(is_number(e) and not re.match(r"0\d|.*\s", e) for e in entries):
            return entries
    return None


def _parted(text: str) -> list[str]:
    mark = next((mark for mark in ";|," if mark in text), None)
    return [entry.strip() for entry in text.split(mark)]


def is_vector(cell: str) -> bool:
    return not is_number(cell) and entries_of(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a vector."""
    return is_number(cell) or entries_of(cell) is not None


def lines_of(text: str) -> list[str]:
    """The lines of a text, each at its own number, with every list quoted and unbroken."""
    if "[" not in text or not _MAY_BE_LIST.search(text):
        return text.split("\n")

    def as_cell(found: re.Match[str]) -> str:
        cell = found[0].strip('"')
        if found[0][0] == '"' and "\n" not in cell:
            return found[0]
        return '"' + cell.replace("\n", "\0") + '"' if "[" in cell and is_vector(cell) else found[0]

    lines = []
    for line in _QUOTED_OR_LIST.sub(as_cell, text).split("\n"):
        lines += [line.replace("\0", " "), *[""] * line.count("\0")]
    return lines
