"""From a text to rows of cells: delimiter, quotes and comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import NamedTuple

from conedist._files.sets import ReadOptions
from conedist._files.tables.bulk import HEAD_LINES, Bulk, read_bulk
from conedist._files.tables.numbers import Stored
from conedist._files.tables.vectors import is_value, is_vector, lines_of
from conedist._files.text import MAX_BYTES, decode
from conedist._input.names import listing
from conedist._input.numerals import is_number
from conedist._system.errors import FileError

_COMMENT = re.compile(r"\s*[#%]+(\s|$)")  # The space tells a comment from #N/A or a set named #1.
_LEGEND = re.compile(r"Column \d+:([^~]*)")
_OCTAVE = re.compile(r"# name: (.*)\n# type: (?:global )?(?:float )?(.*(?:\n# rows)?)")
_SAMPLE_LINES = 25


@dataclass(frozen=True)
class Row:
    """The trimmed cells of one record, without empty ones at its end."""

    line: int
    cells: list[str]


class Lines(NamedTuple):
    """The rows of a text or a sheet that hold something.

    Attributes:
        delimiter: " " means any run of blanks.
        ignored: The text of the lines that are skipped or are comments, by their numbers.
        comment: The cells of a comment right above the rows.
        legend: The headings, where the file lists them one a line.
        bulk: The rows after `rows`, if there are many, and all are like the last of those.
    """

    rows: list[Row]
    delimiter: str
    ignored: dict[int, str]
    comment: tuple[str, ...] = ()
    legend: Row | None = None
    bulk: Bulk | None = None


def read_lines(path: Path, options: ReadOptions) -> Lines:
    lines = lines_of(decode(path, options.encoding))
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE):  # Excel's hint
        lines[0] = ""
    legend = _take_legend(lines)
    skipped = max(options.skip_rows, bool(legend))
    ignored = {
        i: line
        for i, line in enumerate(lines, 1)
        if (i <= skipped and line.strip()) or _COMMENT.match(line)
    }
    _refuse_octave(path, "\n".join(line for i, line in ignored.items() if i > skipped))
    lines[:skipped] = [""] * min(skipped, len(lines))
    delimiter = options.delimiter or (declared[1] if declared else _find_delimiter(path, lines))
    if delimiter in '"\r\n':
        raise FileError(path, f"{delimiter!r} cannot be a delimiter")
    limit = csv.field_size_limit(MAX_BYTES)  # A vector in one cell may pass the usual limit.
    try:
        rows, bulk = _rows(path, lines, delimiter, ignored, options)
    finally:
        csv.field_size_limit(limit)
    above = lines[rows[0].line - 2] if rows and rows[0].line > 1 else ""
    comment = _COMMENT.sub("", above, count=1) if _COMMENT.match(above) else ""
    cells = tuple(cell.strip() for cell in comment.split(delimiter.strip(" ") or None))
    return Lines(rows, delimiter, ignored, cells, legend, bulk)


def _rows(
    path: Path, lines: list[str], delimiter: str, ignored: dict[int, str], options: ReadOptions
) -> tuple[list[Row], Bulk | None]:
    comments = {i: lines[i - 1] for i in ignored if lines[i - 1]}
    blank = delimiter + " \t"
    used = [i for i, line in enumerate(lines, 1) if line.lstrip(blank) and i not in comments]
    rows, bulk = None, None
    if len(used) > HEAD_LINES and not options.exact:
        head = lines[: used[HEAD_LINES - 1]]
        if sum(line.count('"') for line in head) % 2 == 0:  # It does not end within a cell.
            first = _split(path, head, delimiter, comments)
            rows, rest = without_margin(first), used[HEAD_LINES:]
            if len(rows) > _SAMPLE_LINES:
                sample = [row.cells for row in rows[-_SAMPLE_LINES:]]
                margin = len(first[0].cells) - len(rows[0].cells)
                bulk = read_bulk(rest, [lines[i - 1] for i in rest], sample, margin, delimiter)
    if rows is None or bulk is None:
        rows = without_margin(_split(path, lines, delimiter, comments))
    _check_comments(path, comments, rows, delimiter)
    return rows, bulk


def _refuse_octave(path: Path, comments: str) -> None:
    """Octave's text is a table only if it holds one full matrix."""
    found = _OCTAVE.findall(comments)
    if len(found) > 1 or (found and found[0][1] != "matrix\n# rows"):
        names = listing(name for name, _ in found)
        raise FileError(path, f"holds Octave's variables {names}; save them with -v7, as .mat")


def _take_legend(lines: list[str]) -> Row | None:
    """ENVI heads a plot with a line for each column, of which the first is the axis."""
    if not lines[0].startswith("ENVI ASCII Plot File"):
        return None
    found = list(takewhile(bool, map(_LEGEND.match, lines[1:])))
    lines[1 : len(found) + 1] = [""] * len(found)
    return Row(2, [entry[1].strip() for entry in found if entry]) if found else None


def row_of(line: int, record: Iterable[str]) -> Row:
    cells = [cell if type(cell) is Stored else cell.strip() for cell in record]
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, cells)


def without_margin(rows: list[Row]) -> list[Row]:
    """Drop the columns on the left that are empty throughout."""
    margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows


def _find_delimiter(path: Path, lines: list[str]) -> str:
    """Choose, among the marks that most lines hold, the one that leaves the cleanest numbers."""
    content = (x for x in reversed(lines) if re.search(r"\d", x) and not _COMMENT.match(x))
    last = reversed(list(islice(content, _SAMPLE_LINES)))
    sample = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in last]
    marks = [mark for mark in "\t;|," if 2 * sum(mark in line for line in sample) >= len(sample)]

    def numbers(mark: str, anything: str) -> list[bool]:
        """Text counts as the cells that the other marks would make of it, so none gains by it."""
        cells = [c.strip() for line in sample for c in line.split(None if mark == " " else mark)]
        parts = (
            [True] if is_number(c) else [False] * len(re.split(anything, c)) for c in cells if c
        )
        return list(chain.from_iterable(parts))

    for mark in marks:  # In "cup,0.9 0.1", the blank parts the entries of one cell.
        ends = [(line.partition(mark)[0], line.rpartition(mark)[2].strip()) for line in sample]
        if ends and all(is_vector(last) and not is_value(first) for first, last in ends):
            return mark
    if marks in ([], [","]):  # Commas may be decimal marks between blanks, as in "0,5 1,25".
        marks.append(" ")
    anything = f"[{''.join(marks)}]+"
    found = {mark: numbers(mark, anything) for mark in marks}
    if " " in found and "," in found and all(found[" "] + found[","]):
        for line in sample:
            if " " in line and " ," not in line and ", " not in line:
                cause = f"{line[:40]!r} may be parted by commas or by blanks"
                raise FileError(path, f"{cause}; pass --delimiter , or --delimiter space")
    return max(marks, key=lambda mark: 2 * sum(found[mark]) - len(found[mark]))


def _split(path: Path, lines: list[str], delimiter: str, comments: dict[int, str]) -> list[Row]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    source = ("\n" if i in comments else line + "\n" for i, line in enumerate(lines, 1))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for record in reader:
            if reader.line_num > line and any(_swallows_a_row(c, delimiter) for c in record):
                raise FileError(path, "a quotation mark is opened and not closed", line)
            if (row := row_of(line, record)).cells:
                rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise FileError(path, f"cannot be split into cells ({error})", line) from None
    return rows


def _swallows_a_row(cell: str, delimiter: str) -> bool:
    """Tell a stray quotation mark from a heading that has a line break in it."""
    return "\n" in cell and any(
        delimiter in line and any(is_number(part.strip()) for part in line.split(delimiter))
        for line in cell.split("\n")
    )


def _check_comments(path: Path, comments: dict[int, str], rows: list[Row], delimiter: str) -> None:
    """Refuse a comment that could as well be a row of a set whose name starts with "# "."""
    if not rows or is_number(rows[-1].cells[0]):
        return
    for line, comment in comments.items():
        cells = comment.split(delimiter.strip(" ") or None)
        if len(cells) == usual_width(rows) and is_number(cells[-1].strip()):
            raise FileError(path, "may be a comment or a row; delete it, or quote its name", line)


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells in the rows that hold a number; the largest in a tie."""
    widths = Counter(len(row.cells) for row in rows if any(map(is_value, row.cells)))
    return max(widths, key=lambda width: (widths[width], width), default=0)
