"""What every reader takes and returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from conedist._system.errors import FileError

Array = NDArray[Any]

#: The version of every stored format: sets, results and JSON reports.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Sets:
    """Named sets, one generator a row. `arrays` is a list of matrices, or one 3-D array."""

    arrays: Array | list[Array]
    names: list[str]
    labels: list[str] | None = None
    #: The headings of the coordinates, if the sets come from tables that have them.
    headings: list[str] | None = None

    def __len__(self) -> int:
        return len(self.names)

    @property
    def dimension(self) -> int:
        return int(self.arrays[0].shape[1])


@dataclass(frozen=True)
class ReadOptions:
    """The command line's input options. None leaves a choice to what the file shows."""

    columns: bool = False
    key: str | None = None
    set_axis: str | None = None
    set_column: str | None = None
    label_column: str | None = None
    drop_column: tuple[str, ...] = ()
    no_index: bool = False
    header: str | None = None
    skip_rows: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def check_same_order(path: Path, sets: Sets, other_path: Path, other: Sets) -> None:
    """Coordinates are matched by position, so the same headings must come in the same order."""
    if sets.headings != other.headings and sorted(sets.headings or ()) == sorted(
        other.headings or ()
    ):
        raise FileError(path, f"has the columns of {other_path} in another order; reorder them")
