"""Which rows of a table are its titles, its header and its data."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from conedist._files.names import (
    DOUBTFUL_HEADING,
    INDEX_HEADING,
    LABEL_HEADINGS,
    NAME_HEADING,
    SET_HEADINGS,
)
from conedist._files.sets import ReadOptions
from conedist._files.tables.bulk import Bulk, Column
from conedist._files.tables.clues import (
    MISSING,
    are_names,
    counts_from,
    fractional,
)
from conedist._files.tables.lines import Lines, Row, usual_width
from conedist._files.tables.numbers import rough_values
from conedist._files.tables.table import Table
from conedist._files.tables.vectors import entries_of, is_value
from conedist._input.axes import are_ordered, find_axis, leads_as_axis
from conedist._input.names import AXIS_HEADING
from conedist._input.numerals import is_number
from conedist._system.errors import FileError

_SAMPLE_ROWS = 8
_CHECK_TEXT = "; if it should, check --delimiter and --encoding"
_SETTLE_HEADER = "pass --header yes or --header no"


def find_table(path: Path, lines: Lines, options: ReadOptions) -> Table:
    """Part the rows into a header, the data, and titles and units, which are left out."""
    rows, delimiter = _with_remarks_filled(lines.rows), lines.delimiter
    header, body = (lines.legend, rows) if lines.legend else _parted(path, rows, delimiter, options)
    if header and len(body) > 1 and _holds_units(header, body[0], body[1]):
        body = body[1:]
    if not body:
        raise FileError(path, "has a header and no rows under it")
    width = usual_width(body) or usual_width(rows)
    headings = _fit_header(path, header, body, width, options) if header else None
    bulk = lines.bulk
    for row in (*body, *(_like_the_header(bulk, headings) if bulk and headings else ())):
        if len(row.cells) != width:
            cause = "a cell is empty or missing" if len(row.cells) < width else "a cell too many"
            count = f"{len(row.cells)} cells where other rows have {width}"
            raise FileError(path, f"{cause}: {count}{_if_no_data(row, body, header)}", row.line)
        if row.cells == headings and not all(map(is_number, row.cells)):
            raise FileError(path, "repeats the header; delete the line", row.line)
    above = (row for row in rows[: len(rows) - len(body)] if row is not header)
    ignored = lines.ignored | {row.line: (delimiter or " ").join(row.cells) for row in above}
    columns: list[Sequence[str]] = list(zip(*(row.cells for row in body), strict=True))
    numbers = [row.line for row in body]
    if bulk:
        columns = [Column(first, bulk, j) for j, first in enumerate(columns)]
        numbers += bulk.lines
    if not (header or options.header or options.skip_rows):
        _refuse_a_line_of_sizes(path, body[0], len(numbers) - 1)
    return Table(
        path,
        headings,
        columns,
        numbers,
        delimiter,
        index_columns=[0] if lines.legend else [],
        left_out=[f"line {line} ({ignored[line].strip()[:60]!r})" for line in sorted(ignored)],
        bulk=bulk,
    )


def _like_the_header(bulk: Bulk, headings: list[str]) -> list[Row]:
    """The rows that may repeat it. One that has text above numbers cannot be among them."""
    if len(headings) != len(bulk.fields) or not all(is_number(headings[j]) for j in bulk.places):
        return []
    first = list(bulk.words.items())[:1]
    at = (i for j, cells in first for i, cell in enumerate(cells) if cell == headings[j])
    return [Row(bulk.lines[i], bulk.row(i)) for i in at]


def _refuse_a_line_of_sizes(path: Path, first: Row, below: int) -> None:
    """Above other widths it does not pass for a row. 1 2 above one row is too common to doubt."""
    if below > 1 and re.fullmatch(rf"{below}\s+2[,;]?", " ".join(first.cells)):
        cause = f"{' '.join(first.cells)} may be the numbers of rows and columns, or a generator"
        advice = f"pass --skip-rows {first.line} to leave it out, or --header no"
        raise FileError(path, f"{cause}; {advice}", first.line)


def _if_no_data(row: Row, body: list[Row], header: Row | None) -> str:
    """--skip-rows is no advice under a header, which it would take too."""
    if row is body[0] and header is None:
        return f"; if it is a title, pass --skip-rows {row.line}"
    return "" if any(map(is_value, row.cells)) else "; if the line holds no data, delete it"


def _with_remarks_filled(rows: list[Row]) -> list[Row]:
    """Rows end early where their remarks are empty: in headed columns that hold only text."""
    width = max((len(row.cells) for row in rows), default=0)
    start = next((i for i, row in enumerate(rows) if any(map(is_value, row.cells))), 0)
    body = rows[start:]
    if not start or len(rows[start - 1].cells) < width or all(len(r.cells) < width for r in body):
        return rows
    least = min(len(row.cells) for row in body)
    if least == width or any(is_value(cell) for row in body for cell in row.cells[least:]):
        return rows
    return rows[:start] + [Row(r.line, r.cells + [""] * (width - len(r.cells))) for r in body]


def _holds_units(header: Row, row: Row, below: Row) -> bool:
    """Whether a row without numbers has no name either, or has all its cells in brackets."""
    entries = (entry for cell in row.cells for entry in entries_of(cell) or [cell])
    if any(is_number(entry) or MISSING.fullmatch(entry) for entry in entries if entry != "-"):
        return False
    # Headings that repeat need the second row to tell them apart.
    distinct = len(set(header.cells)) == len(header.cells) >= len(row.cells)
    nameless = row.cells[0].lower() in ("", "unit", "units") and not is_value(below.cells[0])
    return distinct and (nameless or all(c[0] + c[-1] in ("()", "[]") for c in row.cells if c))


def _parted(
    path: Path, rows: list[Row], delimiter: str, options: ReadOptions
) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows under it."""
    width = usual_width(rows)
    titles = (len(row.cells) < width and _is_title(row.cells, delimiter) for row in rows)
    is_data = (not title and _holds_data(r.cells) for title, r in zip(titles, rows, strict=True))
    start = next((i for i, found in enumerate(is_data) if found), None)
    if start is None or not width:
        raise FileError(path, "holds no numbers" + (_CHECK_TEXT if delimiter else ""))
    # Whatever follows a full-width header is data, even a row without a single number.
    start = next((i + 1 for i in range(start) if 1 < width == len(rows[i].cells)), start)
    header = rows[start - 1] if start else None
    if header and (len(header.cells) == 1 < width or options.header == "no"):
        if len(header.cells) == width:
            raise FileError(path, "is a header, but --header no was passed", header.line)
        header = None
    if header is None or len(header.cells) != width:
        if _is_header(path, rows[start:], options):
            header, start = rows[start], start + 1
        elif header and delimiter == " " and len(header.cells) != width - 1:
            header = None  # The words of a title.
    return header, rows[start:]


def _holds_data(cells: list[str]) -> bool:
    """A row of missing values or of spoilt numbers is data too, and must not pass as a header."""
    if len(cells) == 1:  # It may be a row with another delimiter.
        return is_value(cells[0]) or all(map(is_number, re.split(r"[\s;,|]+", cells[0])))
    spoilt = [c for c in cells if MISSING.fullmatch(c) or re.match(r"[-+−(\[$€£]*\.?\d", c)]
    return any(map(is_value, cells)) or 2 * len(spoilt) >= len(cells)


def _is_title(cells: list[str], delimiter: str) -> bool:
    """Whether a short row is a phrase, even if it has digits in it."""
    words = [cell[:1].isalpha() and not MISSING.fullmatch(cell) for cell in cells]
    if delimiter == " ":
        return words[:2] == [True, True] and not is_value(cells[-1])
    return words[0] and not any(is_value(cell) or MISSING.fullmatch(cell) for cell in cells)


def _is_header(path: Path, rows: list[Row], options: ReadOptions) -> bool:
    """Decide on a first row that holds numbers, such as the 0, 1, 2 that pandas writes."""
    if options.header is not None:
        return options.header == "yes"
    first, rest = rows[0].cells, rows[1:]
    numbers = [cell for cell in first if is_number(cell)]
    words = [cell.lower() for cell in first if not is_number(cell)]
    named = [options.set_column, options.label_column, options.name_column, *options.drop_column]
    known = {*SET_HEADINGS, *LABEL_HEADINGS, *(name.lower() for name in named if name)}
    below = {cell.lower() for row in rest[:1] for cell in row.cells}
    if known.intersection(words) - below:
        return True
    if not rest:
        return False
    if len(numbers) == len(first) == len(rest[0].cells) - 1 > 1:  # no heading over the names
        return _are_row_names([row.cells[0] for row in rest])
    if words and INDEX_HEADING.fullmatch(first[0]):
        labels = [row.cells[0] for row in rest]
        if counts_from(numbers, 0) or (len(rest) > 1 and counts_from(labels, 0)):
            return True
        if not first[0] and _are_row_names(labels) and len(numbers) == len(first) - 1:
            return True
    from_one = (
        len(numbers) > 2 and counts_from(numbers, 1) and fractional(rest[0].cells[len(words) :])
    )
    if from_one or (len(numbers) > 1 and counts_from(numbers, 0)):
        cause = f"{', '.join(numbers[:4])} may be column numbers or a generator"
        raise FileError(path, f"{cause}; {_SETTLE_HEADER}", rows[0].line)
    if _may_be_headings(first, rest, options):
        cause = f"{', '.join(first[:4])} may be headings or data"
        raise FileError(path, f"{cause}; {_SETTLE_HEADER}", rows[0].line)
    return False


def _may_be_headings(first: list[str], rest: list[Row], options: ReadOptions) -> bool:
    """Whether a row is like `400, 500, 600` above some spectra, or `sample, 7, 12` above names."""
    at = [i for i, cell in enumerate(first) if is_number(cell)]
    if any(len(row.cells) != len(first) for row in rest[:_SAMPLE_ROWS]):
        return False
    numbers = [first[i] for i in at]
    below = [[row.cells[i] for i in at] for row in rest[:_SAMPLE_ROWS]]
    values = np.array([rough_values(cells) for cells in (numbers, *below)])
    if leads_as_axis(values[0], values[1:]):
        return True
    if (found := find_axis(values)) and found.row == 0:
        return True
    if options.set_column or options.label_column or at != list(range(1, len(first))):
        return False
    if not _are_row_names([row.cells[0] for row in rest]):
        return False
    if any(h.fullmatch(first[0]) for h in (NAME_HEADING, DOUBTFUL_HEADING, AXIS_HEADING)):
        return True
    whole = len(set(numbers)) == len(numbers) > 1 and all(map(str.isdecimal, numbers))
    rising = bool(are_ordered(values[0]) and not are_ordered(values[1:]).any())
    return rising or (whole and all(map(fractional, below)))


def _are_row_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and are_names(cells)


def _fit_header(
    path: Path, header: Row, body: list[Row], width: int, options: ReadOptions
) -> list[str]:
    if len(header.cells) == width:
        return header.cells
    row_names = [row.cells[0] for row in body]
    if len(header.cells) == width - 1:  # R leaves out the heading of its row names.
        numbered = len(body) > 2 and counts_from(row_names, 1)
        if numbered or _are_row_names(row_names) or options.name_column == "1":
            return ["", *header.cells]
    if len(header.cells) > width:
        cause = f"a cell is empty or missing: the header has {len(header.cells)} cells, this row"
        hint = f"if line {header.line} is a title, pass --skip-rows {header.line}, and if nothing"
        hint += f" belongs under {header.cells[-1][:40]!r}, delete that heading"
        raise FileError(path, f"{cause} {len(body[0].cells)}; {hint}", body[0].line)
    short = len(header.cells) == width - 1
    raise FileError(
        path,
        f"the header has {len(header.cells)} cells and the rows have {width}; "
        + ("pass --name-column 1 if the first column names the rows; otherwise " * short)
        + f"check --delimiter, or pass --skip-rows {header.line} to ignore this line",
        header.line,
    )
