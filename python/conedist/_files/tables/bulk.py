"""The many rows of a long table, read by NumPy's parser once its first rows have shown the layout.

This changes only the speed. Wherever a row is not plainly like the first ones, `read_bulk` gives
up, and the table is split cell by cell, so that every fault is found and named in one place.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from conedist._files.sets import Array

#: A table with more lines than this is long.
HEAD_LINES = 200
#: So many rows are parsed at a time, so that only the result takes memory.
_BLOCK = 2048
_SWAPPED = str.maketrans(".,", ",.")
_PLAIN = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Bulk:
    """Rows that all have a finite number wherever the last of the first rows have one.

    Attributes:
        lines, texts: Where each row stands in the file, and what it says.
        fields: Those of a line that are the table's columns, and not its empty margins.
        words: The cells of each column that is not one of numbers.
        places: For each column of numbers, its place in `matrix`.
        matrix: The numbers, under `HEAD_LINES` rows that are left for those of the first rows.
        decimal: The mark that they were read with.
    """

    lines: list[int]
    texts: list[str]
    delimiter: str
    fields: range
    words: dict[int, list[str]]
    places: dict[int, int]
    matrix: Array
    decimal: str

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int) -> list[str]:
        cells = _split(self.texts[i], self.delimiter)
        return [cells[field].strip() for field in self.fields]

    def cells(self, column: int, rows: slice) -> list[str]:
        if column in self.words:
            return self.words[column][rows]
        if column not in self.places:  # Under a heading of remarks, all rows may end early.
            return [""] * len(self.texts[rows])
        field, delimiter = self.fields[column], self.delimiter
        return [_split(text, delimiter, field + 1)[field].strip() for text in self.texts[rows]]

    def under(self, first: Array, columns: list[int]) -> Array:
        """The numbers of these columns, after those of the `first` rows."""
        places, rows = [self.places[j] for j in columns], self.matrix[HEAD_LINES - len(first) :]
        in_a_row = places[-1] - places[0] + 1 == len(places)
        values: Array = rows[:, places[0] : places[-1] + 1] if in_a_row else rows.take(places, 1)
        values[: len(first)] = first
        return values


class Column(Sequence[str]):
    """The cells of the first rows, and then those of the bulk, which are split off on demand."""

    def __init__(self, first: Sequence[str], bulk: Bulk, column: int) -> None:
        self._first, self._bulk, self._column = first, bulk, column

    def __len__(self) -> int:
        return len(self._first) + len(self._bulk)

    @cached_property
    def _rest(self) -> list[str]:
        return self._bulk.cells(self._column, slice(None))

    def __iter__(self) -> Iterator[str]:
        yield from self._first
        yield from self._rest

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            if at == slice(None):
                return self
            if at.indices(len(self)) == (0, len(self._first), 1):
                return self._first
            return [self[i] for i in range(len(self))[at]]
        i = range(len(self))[at] - len(self._first)
        return self._first[i] if i < 0 else self._bulk.cells(self._column, slice(i, i + 1))[0]


def _split(text: str, delimiter: str, most: int = -1) -> list[str]:
    if '"' not in text:
        return text.split(delimiter.strip(" ") or None, most)
    text = text.replace("\t", " ").strip() if delimiter == " " else text
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))


def read_bulk(
    lines: list[int], texts: list[str], sample: list[list[str]], margin: int, delimiter: str
) -> Bulk | None:
    """The rows of these lines, if they are like the `sample`, which lacks `margin` empty cells."""
    fields, count = range(margin, margin + len(sample[0])), len(_split(texts[0], delimiter))
    if any(len(cells) != len(fields) for cells in sample) or count < fields.stop:
        return None
    numeric = [j for j in range(len(fields)) if all(_PLAIN.fullmatch(row[j]) for row in sample)]
    decimal = "," if any("," in cells[j] for cells in sample for j in numeric) else "."
    if not numeric or delimiter in (decimal, ".") or not _are_split_alike(texts, delimiter):
        return None
    kinds = np.isin(np.arange(count) - margin, numeric).tolist()
    try:
        matrix, found = _parsed(texts, kinds, delimiter, decimal)
    except (ValueError, TypeError):
        return None
    words = {field - margin: cells for field, cells in found.items() if field in fields}
    in_margins = any(any(cells) for field, cells in found.items() if field not in fields)
    if in_margins or not all(words.get(len(fields) - 1, ())):
        return None
    places = {column: place for place, column in enumerate(numeric)}
    return Bulk(lines, texts, delimiter, fields, words, places, matrix, decimal)


def _are_split_alike(texts: list[str], delimiter: str) -> bool:
    """Whether NumPy will find the cells that `csv` does."""
    if delimiter == " " and not all(map(str.isascii, texts)):  # It knows more kinds of blank.
        return False
    # It takes a quotation mark after a blank as text.
    late = re.compile(rf'(?:^|{re.escape(delimiter)}) +"' if delimiter != " " else r'"[^"]*\t')
    quoted = [text[: text.rfind('"') + 1] for text in texts if '"' in text]
    return not any(part.count('"') % 2 or late.search(part) for part in quoted)


def _parsed(
    texts: list[str], numeric: list[bool], delimiter: str, decimal: str
) -> tuple[Array, dict[int, list[str]]]:
    """The fields that are `numeric` as a matrix, and the others by their positions."""
    runs = [list(run) for _, run in groupby(range(len(numeric)), numeric.__getitem__)]
    record = np.dtype([(str(r[0]), float if numeric[r[0]] else object, (len(r),)) for r in runs])
    matrix = np.empty((HEAD_LINES + len(texts), sum(numeric)))
    words: dict[int, list[str]] = {field: [] for field, kind in enumerate(numeric) if not kind}

    def swapped(parts: list[str]) -> list[str]:
        return parts if decimal == "." else [part.translate(_SWAPPED) for part in parts]

    for start in range(0, len(texts), _BLOCK):
        block = swapped(texts[start : start + _BLOCK])
        mark = delimiter.strip(" ") or None
        table = np.loadtxt(block, record, None, mark, quotechar='"', ndmin=1, max_rows=len(block))
        rows = matrix[HEAD_LINES + start :][: len(block)]
        np.concatenate([table[str(run[0])] for run in runs if numeric[run[0]]], axis=1, out=rows)
        if not np.isfinite(rows).all():
            raise ValueError("a number is not finite")
        for run in (run for run in runs if not numeric[run[0]]):
            for field, cells in zip(run, table[str(run[0])].T.tolist(), strict=True):
                words[field] += map(str.strip, swapped(cells))
    return matrix, words
