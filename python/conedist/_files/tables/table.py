"""A table as its columns, whichever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from conedist._files.sets import Array
from conedist._files.tables.bulk import HEAD_LINES, Bulk
from conedist._files.tables.numbers import rough_values
from conedist._files.tables.vectors import entries_of, is_vector
from conedist._system.errors import FileError


@dataclass(frozen=True)
class Table:
    """Columns of equal length, under a header if there is one.

    Attributes:
        columns: Cells of text, or where the file has types, an array of numbers, of vectors,
            or of objects that are matrices.
        lines: Where each row stands in the file.
        delimiter: That of a text file.
        index_columns: Those that the file itself marks as naming the rows.
        spent: Those that have told the padding of a column of matrices.
        left_out: The lines that are neither header nor data.
        bulk: The last rows, where their numbers have been read already.
    """

    path: Path
    header: list[str] | None
    columns: Sequence[Sequence[str] | Array]
    lines: Sequence[int]
    delimiter: str = ""
    index_columns: Sequence[int] = ()
    spent: Sequence[int] = ()
    left_out: Sequence[str] = ()
    bulk: Bulk | None = None

    def cells(self, index: int, rows: slice = slice(None)) -> Sequence[str]:
        """A column as text."""
        column = self.columns[index][rows]
        if not isinstance(column, np.ndarray):
            return column
        if self.holds_vectors(index):
            return ["[...]"] * len(column)
        return [str(entry).removesuffix(".0") for entry in column + 0]

    def rough(self, index: int) -> Array:
        """A column as doubles, with NaN for what is no number, and whichever mark fits it best."""
        column = self.columns[index]
        if isinstance(column, np.ndarray) and not self.holds_vectors(index):
            return column.astype(float)
        if self.bulk is None or index not in self.bulk.places:
            return rough_values(self.cells(index))
        first = rough_values(self.cells(index, slice(-len(self.bulk))))
        return np.append(first, self.bulk.matrix[HEAD_LINES:, self.bulk.places[index]])

    def heading(self, index: int) -> str | None:
        return self.header[index] if self.header else None

    def title(self, index: int) -> str:
        return self.heading(index) or ""

    def holds_vectors(self, index: int) -> bool:
        column = self.columns[index]
        if isinstance(column, np.ndarray):
            return column.ndim == 2 or column.dtype == object
        if column[0].endswith("]") and is_vector(column[0]):
            return True
        return all(map(entries_of, column)) and any(map(is_vector, column))

    def holds_matrices(self, index: int) -> bool:
        return getattr(self.columns[index], "dtype", None) == np.dtype(object)

    def describe(self, index: int) -> str:
        heading = self.heading(index)
        return f"column {index + 1}" + (f" ({heading[:40]!r})" if heading else "")

    def error(self, cause: str, row: int) -> FileError:
        return FileError(self.path, cause, self.lines[row])
