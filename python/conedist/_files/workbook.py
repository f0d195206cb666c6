"""Excel workbooks, through openpyxl. A sheet is read as the text table that it would save as."""

import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from conedist._files.layout import find_table
from conedist._files.sets import ReadOptions, Sets, joined
from conedist._files.table_sets import sets_in
from conedist._files.text import Row, row_of, usual_width, without_margin
from conedist._input.names import listing
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra


def read_workbook(path: Path, options: ReadOptions) -> Sets:
    """The sheet that `key` names, or else each visible sheet that holds numbers."""
    with parsing(path, "an Excel workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles, charts and the like
        sheets = _sheets(path, options)
    sheets = {title: rows for title, rows in sheets.items() if usual_width(rows)}
    if not sheets:
        raise FileError(path, "holds no numbers")
    several = len(sheets) > 1
    parts = {}
    for title, rows in sheets.items():
        place = Path(f"{path} [{title}]") if several else path
        name = title if several or options.key else path.stem
        try:
            parts[name] = sets_in(find_table(place, rows, "", options), name, options)
        except FileError as error:
            error.args = (
                (f"{error}; to read a single sheet, pass --key NAME",) if several else error.args
            )
            raise
    return replace(joined(list(parts.items())), keyed=True) if several else parts[name]


def _sheets(path: Path, options: ReadOptions) -> dict[str, list[Row]]:
    cells = _cells(path, options.key, values=False)
    formulas = [
        (title, i, j)
        for title, rows in cells.items()
        for i, row in enumerate(rows[options.skip_rows :], options.skip_rows)
        for j, cell in enumerate(row)
        if cell.data_type == "f"
    ]
    if formulas:
        cells = _cells(path, options.key, values=True)
    for title, i, j in formulas:
        if (cell := cells[title][i][j]).value is None and cell.data_type == "n":
            cause = f"the formula in column {j + 1} of sheet {title!r} has no stored value"
            raise FileError(path, f"{cause}; open the workbook in a spreadsheet and save it", i + 1)
    sheets = {}
    for title, records in cells.items():
        rows = [row_of(i, (_text(c.value) for c in record)) for i, record in enumerate(records, 1)]
        sheets[title] = without_margin([row for row in rows[options.skip_rows :] if row.cells])
    return sheets


def _cells(path: Path, key: str | None, values: bool) -> dict[str, list[Any]]:
    """The rows of each sheet, with their formulas or with the `values` that those last had."""
    with needs_extra("tables", "Reading .xlsx files"):
        import openpyxl

    with closing(openpyxl.load_workbook(path, read_only=True, data_only=values)) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if key is not None and key not in sheets:
            raise FileError(path, f"has no sheet {key!r}; it has {listing(sheets)}")
        visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
        found = {}
        for title in visible if key is None else [key]:
            sheets[title].reset_dimensions()  # Some programs record a wrong size.
            found[title] = list(sheets[title].iter_rows())
        return found


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
