"""Excel workbooks, through openpyxl. A sheet is laid out as a text table, but keeps its numbers."""

import re
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from conedist._files.sets import ReadOptions, Sets, joined
from conedist._files.tables.layout import find_table
from conedist._files.tables.lines import Lines, row_of, usual_width, without_margin
from conedist._files.tables.numbers import Stored
from conedist._files.tables.sets import sets_in
from conedist._input.names import listing
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

# openpyxl shows neither of these: it skips merged cells when it streams, and assumes the flag.
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=.([A-Z]+)(\d+):[A-Z]+(\d+)")
_NOT_CALCULATED = re.compile(rb"fullCalcOnLoad=.(1|true)")


class _Sheet(NamedTuple):
    """`merged` has the column, the first row and the end of each merged range, from 0."""

    cells: list[Any]
    merged: list[tuple[int, int, int]]


def read_workbook(path: Path, options: ReadOptions) -> Sets:
    """The sheet that `key` names, or else each visible sheet that holds numbers."""
    with parsing(path, "an Excel workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles, charts and the like
        found, titles = _calculated(path, options)
    sheets = {title: _lines(sheet, options.skip_rows) for title, sheet in found.items()}
    unused = [title for title in titles if title not in sheets or sheets[title].rows]
    sheets = {title: lines for title, lines in sheets.items() if usual_width(lines.rows)}
    if not sheets:
        raise FileError(path, "holds no numbers")
    several = len(sheets) > 1
    parts = {}
    for title, lines in sheets.items():
        place = Path(f"{path} [{title}]") if several else path
        name = title if several or options.key else path.stem
        try:
            parts[name] = sets_in(find_table(place, lines, options), name, options)
        except FileError as error:
            error.args = (
                (f"{error}; to read a single sheet, pass --key NAME",) if several else error.args
            )
            raise
    sets = replace(joined(list(parts.items()), "sheets"), keyed=True) if several else parts[name]
    return sets.leaving_out(f"sheet {title!r}" for title in unused if title not in sheets)


def _lines(sheet: _Sheet, skipped: int) -> Lines:
    texts = [[Stored.text_of(cell.value) for cell in row] for row in sheet.cells]
    for column, first, end in sheet.merged:  # A merged cell stands in each row of numbers it spans.
        for row in texts[first + 1 : end]:
            if column < len(texts[first]) and any(isinstance(cell, Stored) for cell in row):
                row += [""] * (column + 1 - len(row))
                row[column] = texts[first][column]
    rows = [found for i, cells in enumerate(texts, 1) if (found := row_of(i, cells)).cells]
    ignored = {row.line: " ".join(row.cells) for row in rows if row.line <= skipped}
    return Lines(without_margin([row for row in rows if row.line > skipped]), "", ignored)


def _calculated(path: Path, options: ReadOptions) -> tuple[dict[str, _Sheet], list[str]]:
    """The sheets with the values of their formulas, and the titles of all."""
    sheets, titles = _load(path, options.key, values=False)
    formulas = [
        (title, i, j)
        for title, sheet in sheets.items()
        for i, row in enumerate(sheet.cells[options.skip_rows :], options.skip_rows)
        for j, cell in enumerate(row)
        if cell.data_type == "f"
    ]
    if not formulas:
        return sheets, titles
    sheets, _ = _load(path, options.key, values=True)
    with zipfile.ZipFile(path) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        stale = any(map(_NOT_CALCULATED.search, parts))
    for title, i, j in formulas:
        cell = sheets[title].cells[i][j]
        # Programs that cannot calculate store a zero, and ask the spreadsheet to do it.
        if cell.data_type == "n" and (cell.value is None or (stale and cell.value == 0)):
            fault = "has no stored value" if cell.value is None else "was never calculated"
            cause = f"the formula in column {j + 1} of sheet {title!r} {fault}"
            advice = "open the workbook in a spreadsheet, recalculate it and save it"
            raise FileError(path, f"{cause}; {advice}", i + 1)
    return sheets, titles


def _load(path: Path, key: str | None, values: bool) -> tuple[dict[str, _Sheet], list[str]]:
    """The sheets to read, with their formulas or with the `values` that those last had."""
    with needs_extra("tables", "Reading .xlsx files"):
        import openpyxl
        from openpyxl.utils import column_index_from_string

    with closing(openpyxl.load_workbook(path, read_only=True, data_only=values)) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if key is not None and key not in sheets:
            raise FileError(path, f"has no sheet {key!r}; it has {listing(sheets)}")
        visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
        found = {}
        for title in visible if key is None else [key]:
            sheets[title].reset_dimensions()  # Some programs record a wrong size.
            with sheets[title]._get_source() as source:
                merged = [
                    (column_index_from_string(column.decode()) - 1, int(first) - 1, int(last))
                    for column, first, last in _MERGED.findall(source.read())
                ]
            found[title] = _Sheet(list(sheets[title].iter_rows()), merged)
        return found, list(sheets)
