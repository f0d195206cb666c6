"""Which rows of a table are its title and header, and which columns are no coordinates."""

import re
from dataclasses import dataclass
from pathlib import Path

from conedist._files.names import (
    DOUBTFUL_HEADING,
    INDEX_HEADING,
    LABEL_HEADINGS,
    SET_HEADINGS,
    unprotect,
)
from conedist._files.numbers import is_number
from conedist._files.sets import ReadOptions
from conedist._files.text import Row, usual_width
from conedist._system.errors import FileError

_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|n/?a|null|none|#.+[!?]|#n/a|[-?]", re.IGNORECASE)
_SETTLE_HEADER = "pass --header yes or --header no"


@dataclass(frozen=True)
class Table:
    """Rows of equal width, under a header if there is one."""

    path: Path
    header: list[str] | None
    rows: list[Row]

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def describe(self, index: int) -> str:
        heading = f" ({self.header[index][:40]!r})" if self.header and self.header[index] else ""
        return f"column {index + 1}{heading}"


@dataclass(frozen=True)
class Roles:
    """The positions of a table's columns, by what they hold."""

    coordinates: list[int]
    sets: int | None
    labels: int | None


def find_table(path: Path, rows: list[Row], delimiter: str, options: ReadOptions) -> Table:
    """Part the rows into titles, which are dropped, a header and the data."""
    width = usual_width(rows)
    titles = (len(row.cells) < width and _is_title(row.cells, delimiter) for row in rows)
    is_data = (not title and _holds_data(r.cells) for title, r in zip(titles, rows, strict=True))
    start = next((i for i, found in enumerate(is_data) if found), None)
    if start is None or not width:
        raise FileError(path, "holds no numbers; if it should, check --delimiter and --encoding")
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
    body = rows[start:]
    if not body:
        raise FileError(path, "has a header and no rows under it")
    width = usual_width(body) or width
    headings = _fit_header(path, header, body, width) if header else None
    for row in body:
        if len(row.cells) != width:
            cause = "a cell is empty or missing" if len(row.cells) < width else "a cell too many"
            hint = "; if it is a title, pass --skip-rows" if row is body[0] else ""
            count = f"{len(row.cells)} cells where other rows have {width}"
            raise FileError(path, f"{cause}: {count}{hint}", row.line)
        if row.cells == headings and not all(map(is_number, row.cells)):
            raise FileError(path, "repeats the header; delete the line", row.line)
    return Table(path, headings, body)


def _holds_data(cells: list[str]) -> bool:
    """A row of missing values or of spoilt numbers is data too, and must not pass as a header."""
    if len(cells) == 1:  # It may be a row with another delimiter.
        return all(map(is_number, re.split(r"[\s;,|]+", cells[0])))
    spoilt = [c for c in cells if _MISSING.fullmatch(c) or re.match(r"[-+−(\[$€£]*\.?\d", c)]
    return any(map(is_number, cells)) or 2 * len(spoilt) >= len(cells)


def _is_title(cells: list[str], delimiter: str) -> bool:
    """Whether a short row is a phrase, even if it has digits in it."""
    words = [cell[:1].isalpha() and not _MISSING.fullmatch(cell) for cell in cells]
    if delimiter == " ":
        return words[:2] == [True, True] and not is_number(cells[-1])
    return words[0] and not any(is_number(cell) or _MISSING.fullmatch(cell) for cell in cells)


def _is_header(path: Path, rows: list[Row], options: ReadOptions) -> bool:
    """Decide on a first row that holds numbers, such as the 0, 1, 2 that pandas writes."""
    if options.header is not None:
        return options.header == "yes"
    first, rest = rows[0].cells, rows[1:]
    numbers = [cell for cell in first if is_number(cell)]
    words = [cell.lower() for cell in first if not is_number(cell)]
    named = [options.set_column, options.label_column, *options.drop_column]
    known = {*SET_HEADINGS, *LABEL_HEADINGS, *(name.lower() for name in named if name)}
    below = {cell.lower() for row in rest[:1] for cell in row.cells}
    if known.intersection(words) - below:
        return True
    if not rest:
        return False
    if words and INDEX_HEADING.fullmatch(first[0]):
        labels = [row.cells[0] for row in rest]
        if _counts(numbers, 0) or (len(rest) > 1 and _counts(labels, 0)):
            return True
    from_one = len(numbers) > 2 and _counts(numbers, 1) and _fractional(rest[0].cells[len(words) :])
    if from_one or (len(numbers) > 1 and _counts(numbers, 0)):
        cause = f"{', '.join(numbers[:4])} may be column numbers or a generator"
        raise FileError(path, f"{cause}; {_SETTLE_HEADER}", rows[0].line)
    return False


def _fit_header(path: Path, header: Row, body: list[Row], width: int) -> list[str]:
    if len(header.cells) == width:
        return header.cells
    row_names = [row.cells[0] for row in body]
    if len(header.cells) == width - 1 and len(body) > 2 and _counts(row_names, 1):
        return ["", *header.cells]  # R leaves out the heading of its row names.
    if len(header.cells) > width:
        cause = f"a cell is empty or missing: the header has {len(header.cells)} cells, this row"
        hint = f"if line {header.line} is a title, pass --skip-rows {header.line}"
        raise FileError(path, f"{cause} {len(body[0].cells)}; {hint}", body[0].line)
    raise FileError(
        path,
        f"the header has {len(header.cells)} cells and the rows have {width}; "
        f"check --delimiter, or pass --skip-rows {header.line} to ignore this line",
        header.line,
    )


def _counts(cells: list[str], start: int) -> bool:
    return bool(cells) and all(cell == str(i) for i, cell in enumerate(cells, start))


def _fractional(cells: list[str]) -> bool:
    return all("." in cell or "," in cell for cell in cells)


def find_roles(table: Table, options: ReadOptions) -> Roles:
    """Find the columns that name sets, label them or number the rows."""
    dropped = {_locate(table, name, "--drop-column") for name in options.drop_column}
    free = [i for i in range(len(table.rows[0].cells)) if i not in dropped]

    def take(name: str | None, flag: str, headings: tuple[str, ...]) -> int | None:
        if name is not None:
            found = [_locate(table, name, flag)]
        else:
            found = [i for i in free if table.header and table.header[i].lower() in headings]
            found = [i for i in found if i not in chosen]
        if len(found) > 1:
            both = " and ".join(map(table.describe, found[:2]))
            raise FileError(table.path, f"{both} have the same role; choose with {flag}")
        return found[0] if found else None

    named = (options.set_column, "--set-column"), (options.label_column, "--label-column")
    chosen = {_locate(table, name, flag) for name, flag in named if name is not None}
    sets, labels = take(*named[0], SET_HEADINGS), take(*named[1], LABEL_HEADINGS)
    free = [i for i in free if i not in (sets, labels)]
    if not options.no_index:
        free = [i for i in free if not _is_index(table, i, leading=i == free[0])]
    if not free:
        raise FileError(table.path, "has no column of coordinates")
    return Roles(free, sets, labels)


def _locate(table: Table, name: str, flag: str) -> int:
    headings = [unprotect(cell).lower() for cell in table.header or []]
    width = len(table.rows[0].cells)
    if name.isdecimal():
        if 1 <= int(name) <= width:
            return int(name) - 1
    elif headings.count(name.lower()) == 1:
        return headings.index(name.lower())
    cause = f"{flag} {name} names no single column; give a heading, or a position from 1 to {width}"
    raise FileError(table.path, cause)


def _is_index(table: Table, index: int, leading: bool) -> bool:
    """True for a column that is marked as row numbers; an error for one that only may be."""
    heading = table.header[index] if table.header else None
    marked = heading is not None and INDEX_HEADING.fullmatch(heading)
    doubtful = heading is not None and DOUBTFUL_HEADING.fullmatch(heading)
    if not (marked or doubtful or leading):
        return False
    cells = table.column(index)
    counts = _counts(cells, 0) or _counts(cells, 1)
    whole = all(cell.isdecimal() or not is_number(cell) for cell in cells)
    if marked and (not any(cells) or (whole and (leading or heading) and _distinct(cells))):
        return True
    if doubtful and counts and leading and len(cells) > 2:
        return True
    if not (marked or doubtful):
        others = [cell for row in table.rows[:2] for cell in row.cells[index + 1 :]]
        long_enough = len(cells) > 2 or (len(cells) == 2 and _fractional(others))
        if not (counts and others and long_enough) or _heads_a_series(table.header, index):
            return False
    position = index + 1
    raise FileError(
        table.path,
        f"{table.describe(index)} may not be a coordinate; pass --drop-column {position}, "
        f"--set-column {position} or --label-column {position}, or --no-index if it is one",
        table.rows[0].line,
    )


def _distinct(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells)


def _heads_a_series(header: list[str] | None, index: int) -> bool:
    """Whether the heading and the next belong together, as x and y or f1 and f2 do."""
    if header is None:
        return False
    this, following = (re.sub(r"\d+", "", cell.lower()) for cell in header[index : index + 2])
    return this == following or (this, following) in (("x", "y"), ("a", "b"))
