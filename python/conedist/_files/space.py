"""Bringing the sets of all inputs into one space, with advice in the command line's terms."""

import re
import shlex
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from conedist._files.cdd.sets import cone_over
from conedist._files.read import read_path
from conedist._files.sets import Form, ReadOptions, Sets, never_dropped
from conedist._files.text import UNDECODED
from conedist._files.values import warn_of_marks
from conedist._input.alignment import (
    Missing,
    Move,
    NameMismatch,
    Side,
    align,
    odd_names,
    same_names,
)
from conedist._input.arrays import Rows
from conedist._input.names import Names, listing
from conedist._input.numerals import is_number
from conedist._input.spelling import key_for


class Input(NamedTuple):
    path: Path
    options: ReadOptions
    sets: Sets

    def side(self, i: int) -> Side:
        rows = self.sets.rows(i)
        name = str(self.path) if len(self.sets) == 1 else f"{self.path}: set {self.sets.names[i]!r}"
        return Side(name, rows.values.shape, rows.coordinates, rows.generators)


def read_sets(path: Path, options: ReadOptions | None = None, missing: Missing = "error") -> Sets:
    """Read a file or a folder as sets of equal dimension, or raise ValueError with the cause."""
    options = options or ReadOptions()
    return in_one_space([Input(path, options, read_path(path, options))], missing)[0]


def in_one_space(inputs: Sequence[Input], missing: Missing) -> list[Sets]:
    """The sets of each input, with their coordinates matched by name where they have names."""
    asked = {name for given in inputs for name in given.options.drop_column}
    for name in sorted(asked):
        askers = [given for given in inputs if name in given.options.drop_column]
        if name in (never_dropped(given.sets for given in askers) or ()):
            files = " or ".join(str(given.path) for given in askers)
            raise ValueError(f"--drop-column {name} names no column of {files}")
    named = [given for given in inputs if given.sets.coordinates]
    if missing != "position":
        _require_comparable_names(inputs)
        _refuse_reordered_comments(inputs)
    try:
        moves = align((given.side(i) for given in named for i in range(len(given.sets))), missing)
    except NameMismatch as error:
        advice = "" if error.respelt else f"; {_advice(*error.sides, inputs)}"
        raise ValueError(error.cause + advice) from None
    inputs = [given._replace(sets=_moved(given, moves)) for given in inputs]
    for given in inputs:
        warn_of_marks(*given)
    inputs = _lifted(inputs)
    _check_dimensions(inputs)
    return _with_labels_alike(_under_one_list_of_names([given.sets for given in inputs]))


def _with_labels_alike(found: list[Sets]) -> list[Sets]:
    """Each label as the first input that has it spells it: 1.0 may become 1. Case counts."""
    lists = [tuple(dict.fromkeys(sets.labels or ())) for sets in found]
    by_value = key_for(tuple(filter(is_number, labels)) for labels in lists)
    first: dict[object, str] = {}
    alike = []
    for sets, labels in zip(found, lists, strict=True):
        keys = {x: by_value(x) if is_number(x) else normalize("NFC", x) for x in labels}
        spelt = {label: first.get(key, label) for label, key in keys.items()}
        first = {key: label for label, key in keys.items()} | first
        alike.append(replace(sets, labels=sets.labels and [spelt[x] for x in sets.labels]))
    return alike


def _under_one_list_of_names(found: list[Sets]) -> list[Sets]:
    """Names that were matched by position are given up, so that nothing matches them again."""
    first = next((names for sets in found for names in sets.coordinates or () if names), None)
    kept = ([n if n == first else None for n in sets.coordinates or ()] for sets in found)
    return [replace(s, coordinates=names or None) for s, names in zip(found, kept, strict=True)]


def _require_comparable_names(inputs: Sequence[Input]) -> None:
    """Names in an unknown code page can be matched with each other, but not with decoded ones."""
    texts = [
        (number, "".join(names))
        for number, given in enumerate(inputs, 1)
        for names in set(given.sets.coordinates or ())
        if names and not all(map(str.isascii, names))
    ]
    undecoded = [number for number, text in texts if UNDECODED.search(text)]
    if 0 < len(undecoded) < len(texts):
        only = f"--for {undecoded[0]} " if len(inputs) > 1 else ""
        raise ValueError(
            f"{inputs[undecoded[0] - 1].path}: the names of the coordinates are not UTF-8, so they"
            f" cannot be matched; pass the code page, such as {only}--encoding cp1252"
        )


def _refuse_reordered_comments(inputs: Sequence[Input]) -> None:
    """A comment may be a header or prose, which matters only if its words come in another order."""
    comments = {names: path for given in inputs for names, path in given.sets.commented.items()}
    headers = {names for given in inputs for names in given.sets.coordinates or () if names}
    orders: dict[frozenset[str], set[Names]] = {}
    for names in (*comments, *headers) if comments else ():
        orders.setdefault(frozenset(names), set()).add(names)
    for names, path in comments.items():
        if len(orders[frozenset(names)]) > 1:
            raise ValueError(
                f"{path}: a comment lists {listing(names)}, which another table has in another"
                " order; in each file, delete the mark before a header, or delete the comment"
            )


def _moved(given: Input, moves: dict[Names | None, Move]) -> Sets:
    sets = given.sets
    if not moves or not sets.coordinates:
        return sets
    moved = [_moved_set(sets.rows(i), sets.form(i), moves) for i in range(len(sets))]
    for i, (rows, form) in enumerate(moved):
        if not (form or rows.values.any()):
            raise ValueError(f"{given.side(i).name} is zero in all the coordinates that are left")
    return replace(
        sets,
        arrays=[rows.given for rows, _ in moved],
        coordinates=[rows.coordinates for rows, _ in moved],
        forms=sets.forms and [form for _, form in moved],
    )


def _moved_set(
    rows: Rows, form: Form | None, moves: dict[Names | None, Move]
) -> tuple[Rows, Form | None]:
    if (move := moves.get(rows.coordinates)) is None:
        return rows, form
    rows = move.apply(rows)
    if not (form and form.inequalities):
        return rows, form
    if move.drops:
        cause = "is given by inequalities, so coordinates cannot be dropped from it"
        raise ValueError(f"{form.source} {cause}; give its generators, in a table with a header")
    # A coordinate that no inequality mentions would be free, where it is meant to be zero.
    added = np.setdiff1d(np.arange(len(move.names)), move.positions)
    axes = (added[:, None] == np.arange(len(move.names))).astype(np.uint8)
    values = np.vstack([rows.given, axes])
    return rows.holding(values), replace(form, equalities=form.equalities + len(added))


def _lifted(inputs: Sequence[Input]) -> list[Input]:
    """Beside a polyhedron of its own space, the cone of an .ine or .ext file is one too."""
    widths = {
        given.sets.arrays[i].shape[1]
        for given in inputs
        for i, form in enumerate(given.sets.forms or ())
        if form and form.space == "polyhedron"
    }

    def lift(sets: Sets) -> Sets:
        if not (sets.forms and sets.generators):
            return sets
        arrays, names, forms = list(sets.arrays), list(sets.generators), list(sets.forms)
        for i, form in enumerate(sets.forms):
            if form and form.space == "cone":
                if arrays[i].shape[1] + 1 in widths:
                    arrays[i], names[i], forms[i] = cone_over(arrays[i], names[i], form)
                elif not (form.inequalities or arrays[i].any()):
                    raise ValueError(f"{form.source}: holds only the origin, which has no angles")
                elif (n := arrays[i].shape[1]) in widths:
                    warnings.warn(
                        f"{form.source} is a cone in R^{n}, but meets a polyhedron in R^{n - 1};"
                        " its first coordinate is compared with the 1 of that one's points (1, x)",
                        stacklevel=2,
                    )
        return replace(sets, arrays=arrays, generators=names, forms=forms)

    return [given._replace(sets=lift(given.sets)) for given in inputs]


def _advice(first: Side, second: Side, inputs: Sequence[Input]) -> str:
    advice = "if what one lacks is zero there, pass --missing zero"
    if not any(form and form.inequalities for given in inputs for form in given.sets.forms or ()):
        advice += "; if it was not measured, --missing drop compares the rest"
    columns = inputs[0].options.columns
    ours, theirs = first.coordinates or (), second.coordinates or ()
    odd = odd_names(ours, theirs) + odd_names(theirs, ours)
    if not columns and len(odd) <= 4 and all(re.fullmatch(r"[^\W\d]\S*", name) for name in odd):
        advice += "; to leave it out, pass " + " ".join(
            f"--drop-column {shlex.quote(name)}" for name in odd
        )
    numbered = len({re.sub(r"\d+", "", name) for name in (*ours, *theirs)}) == 1
    unnamed = not (first.generators or second.generators) and first.shape[0] == second.shape[0]
    if not columns and (same_names(first.generators, second.generators) or (numbered and unnamed)):
        advice = f"{_turn(columns)}; otherwise, {advice}"
    return advice


def _turn(columns: bool) -> str:
    if columns:
        return "they would agree without --columns, if one generator is a row"
    return "they would agree with --columns, if one generator is a column"


def _check_dimensions(inputs: Sequence[Input]) -> None:
    first = inputs[0].side(0)
    for number, given in enumerate(inputs, 1):
        arrays = given.sets.arrays
        count = 1 if isinstance(arrays, np.ndarray) else len(arrays)
        own = given.side(0)
        for i in range(count):
            if arrays[i].shape[1] != own.shape[1]:
                fits = len({len(array) for array in arrays}) == 1
                other = f"set {given.sets.names[i]!r} in {arrays[i].shape[1]}"
                cause = f"{own.name} is in dimension {own.shape[1]} and {other}"
                hint = f"; {_turn(given.options.columns)}" if fits else ""
                raise ValueError(
                    cause + (_how_read(given.sets.form(0), given.sets.form(i)) or hint)
                )
        if own.shape[1] != first.shape[1]:
            cause = f"{inputs[0].path} is in dimension {first.shape[1]} and {given.path} in"
            hint = _how_read(inputs[0].sets.form(0), given.sets.form(0)) or _transposition(
                first, own, inputs[0].options.columns, given.options.columns, number
            )
            raise ValueError(f"{cause} {own.shape[1]}{hint}")


def _how_read(*forms: Form | None) -> str:
    """Why a file of cddlib or lrs has the dimension that it has."""
    return "".join(
        f"; {form.source} is a cone in the columns after its first"
        if form.space == "cone"
        else f"; {form.source} is read as the cone over it, in all its columns"
        for form in forms
        if form and form.space
    )


def _transposition(first: Side, other: Side, columns: bool, its: bool, number: int) -> str:
    """The advice to turn both inputs, or one, where their shapes or names would then agree."""
    if not (columns or its):
        for at, turned, kept in (1, first, other), (number, other, first):
            fits = turned.shape[0] == kept.shape[1] != kept.shape[0]
            if same_names(turned.generators, kept.coordinates) or (fits and not turned.generators):
                return f"; if one generator of {turned.name} is a column, pass --for {at} --columns"
    return f"; {_turn(columns)}" if columns == its and first.shape[0] == other.shape[0] else ""
