"""What every reader takes and returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from conedist._input.arrays import Rows, epsilon_of
from conedist._input.names import Names

Array = NDArray[Any]

#: The version of every stored format: sets, results and JSON reports.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Sets:
    """Named sets, one generator a row. `arrays` is a list of matrices, or one 3-D array."""

    arrays: Array | list[Array]
    names: list[str]
    labels: list[str] | None = None
    #: For each set, the names of its coordinates and of its generators, if a table gave any.
    coordinates: list[Names | None] | None = None
    generators: list[Names | None] | None = None
    #: Comments that may be headers, as NumPy's `savetxt` writes them, and a file that has each.
    commented: dict[Names, Path] = field(default_factory=dict)
    #: Whether `--key` could choose among the sets.
    keyed: bool = False
    #: Those of the headings to drop that no table had; None if there was no table.
    not_dropped: frozenset[str] | None = None

    def __len__(self) -> int:
        return len(self.names)

    @property
    def dimension(self) -> int:
        return int(self.arrays[0].shape[1])

    def rows(self, i: int) -> Rows:
        """One set with its names."""
        array = self.arrays[i]
        coordinates = self.coordinates[i] if self.coordinates else None
        generators = self.generators[i] if self.generators else None
        return Rows(array, coordinates, generators, epsilon_of(array.dtype))


@dataclass(frozen=True)
class ReadOptions:
    """The command line's input options. None leaves a choice to what the file shows."""

    columns: bool = False
    key: str | None = None
    set_axis: str | None = None
    set_column: str | None = None
    label_column: str | None = None
    name_column: str | None = None
    drop_column: tuple[str, ...] = ()
    no_index: bool = False
    header: str | None = None
    skip_rows: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def joined(parts: Sequence[tuple[str, Sets]]) -> Sets:
    """The sets of several files or sheets, named after those, and labelled if all are."""
    rows = [sets.rows(i) for _, sets in parts for i in range(len(sets))]
    names = [
        stem if len(sets) == 1 else f"{stem}/{name}" for stem, sets in parts for name in sets.names
    ]
    labels = [label for _, sets in parts for label in sets.labels or ()]
    return Sets(
        [found.values for found in rows],
        names,
        labels if labels and len(labels) == len(names) else None,
        [found.coordinates for found in rows],
        [found.generators for found in rows],
        {names: path for _, sets in parts for names, path in sets.commented.items()},
        not_dropped=never_dropped(sets for _, sets in parts),
    )


def never_dropped(inputs: Iterable[Sets]) -> frozenset[str] | None:
    absent = [sets.not_dropped for sets in inputs if sets.not_dropped is not None]
    return frozenset.intersection(*absent) if absent else None
