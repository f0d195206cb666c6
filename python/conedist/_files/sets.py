"""What every reader takes and returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from numpy.typing import NDArray

from conedist._files.rationals import Rational
from conedist._input.arrays import Rows, epsilon_of
from conedist._input.names import Names

Array = NDArray[Any]

#: The version of every stored format: sets, results and JSON reports.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Form:
    """What the rows of a set mean, where they are not just its generators as given.

    Attributes:
        source: What messages call the set.
        inequalities: Whether the rows are normals a, for <a, x> >= 0.
        equalities: How many of the normals, at the end, are for <a, x> = 0.
        space: For a file of cddlib or lrs, whether the set is its "cone", the cone over its
            "polyhedron", or the cone over its cone, "lifted" to meet a polyhedron.
        factors: For generators, what each row of the file was multiplied by.
    """

    source: str
    inequalities: bool
    equalities: int = 0
    space: Literal["cone", "polyhedron", "lifted"] | None = None
    factors: tuple[Rational, ...] = ()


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
    forms: list[Form | None] | None = None
    #: Where the "numbers", the "labels", and the names of the "coordinates", "generators" and
    #: "sets" came from.
    sources: dict[str, str] = field(default_factory=dict)
    #: Each line, column, array or file that is not used.
    left_out: tuple[str, ...] = ()
    #: The values that the file says it holds where it has no data.
    marks: tuple[float, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @property
    def dimension(self) -> int:
        return int(self.arrays[0].shape[1])

    def leaving_out(self, parts: Iterable[str]) -> "Sets":
        return replace(self, left_out=(*self.left_out, *parts))

    def form(self, i: int) -> Form | None:
        return self.forms[i] if self.forms else None

    def rows(self, i: int) -> Rows:
        """One set with its names."""
        array = self.arrays[i]
        coordinates = self.coordinates[i] if self.coordinates else None
        generators = self.generators[i] if self.generators else None
        return Rows(array, coordinates, generators, epsilon_of(array.dtype)).holding(array)


@dataclass(frozen=True)
class ReadOptions:
    """The command line's input options. None leaves a choice to what the file shows."""

    columns: bool = False
    inequalities: bool = False
    sense: str | None = None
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
    trust_values: bool = False
    #: Whether the numbers of a text become integers and fractions, in an array of objects.
    exact: bool = False


def joined(parts: Sequence[tuple[str, Sets]], kind: str) -> Sets:
    """The sets of several files or sheets, named after those, and labelled if all are."""
    rows = [sets.rows(i) for _, sets in parts for i in range(len(sets))]
    names = [
        stem if len(sets) == 1 else f"{stem}/{name}" for stem, sets in parts for name in sets.names
    ]
    labels = [label for _, sets in parts for label in sets.labels or ()]
    forms = [sets.form(i) for _, sets in parts for i in range(len(sets))]
    left_out = [f"{part} of {stem}" for stem, sets in parts for part in sets.left_out]
    sources: dict[str, str] = {}
    for role, source in (entry for _, sets in parts for entry in sets.sources.items()):
        sources[role] = source if sources.get(role, source) == source else f"the {kind}"
    if 0 < len(labels) < len(names):
        left_out.insert(0, f"the labels, which only some of the {kind} have")
        labels = []
        del sources["labels"]
    return Sets(
        [found.given for found in rows],
        names,
        labels or None,
        [found.coordinates for found in rows],
        [found.generators for found in rows],
        {names: path for _, sets in parts for names, path in sets.commented.items()},
        not_dropped=never_dropped(sets for _, sets in parts),
        forms=forms if any(forms) else None,
        sources=sources | {"sets": f"the names of the {kind}"},
        left_out=tuple(left_out),
        marks=tuple({mark for _, sets in parts for mark in sets.marks}),
    )


def never_dropped(inputs: Iterable[Sets]) -> frozenset[str] | None:
    absent = [sets.not_dropped for sets in inputs if sets.not_dropped is not None]
    return frozenset.intersection(*absent) if absent else None
