"""Which columns of a table hold the numbers, and which name its rows, its sets and their labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from conedist._files.arrays.padding import is_mask, may_tell_sizes
from conedist._files.names import (
    DOUBTFUL_HEADING,
    INDEX_HEADING,
    LABEL_HEADINGS,
    NAME_HEADING,
    SET_HEADINGS,
    SUMMARIES,
    unprotect,
)
from conedist._files.sets import ReadOptions
from conedist._files.tables.clues import (
    are_text,
    counts_from,
    fractional,
    has_words,
)
from conedist._files.tables.table import Table
from conedist._input.arrays import Rows
from conedist._input.axes import LONG, are_ordered, axis_named, find_axis, leads_as_axis
from conedist._input.columns import ITEM_HEADING, Sorted, sort_columns, tell_apart, ways_to_name
from conedist._input.names import AXIS_HEADING
from conedist._input.numerals import is_number
from conedist._system.errors import FileError

#: How many columns a doubtful one is held against.
_NEIGHBOURS = 8


@dataclass(frozen=True)
class Roles:
    """The positions of a table's columns, by what they hold. `names` together name the rows."""

    numbers: list[int]
    sets: int | None
    labels: int | None
    names: list[int]
    not_dropped: frozenset[str]
    #: Whether text stands before the numbers.
    worded: bool = False


def find_roles(table: Table, options: ReadOptions) -> Roles:
    # Another input may have the heading, so whether any has is checked once all are read.
    absent = frozenset(
        n for n in options.drop_column if not n.isdecimal() and not _headed(table, n)
    )
    dropped = {_locate(table, n, "--drop-column") for n in options.drop_column if n not in absent}
    asked = {
        "--set-column": options.set_column,
        "--label-column": options.label_column,
        "--name-column": options.name_column,
    }
    chosen = {flag: _locate(table, name, flag) for flag, name in asked.items() if name is not None}
    taken = {*dropped, *chosen.values(), *table.spent}
    free = [i for i in range(len(table.columns)) if i not in taken]
    for flag, headings in ("--set-column", SET_HEADINGS), ("--label-column", LABEL_HEADINGS):
        found = [i for i in free if table.title(i).lower() in headings]
        if found and flag not in chosen:
            if len(found) > 1:
                both = " and ".join(map(table.describe, found[:2]))
                raise FileError(table.path, f"{both} have the same role; choose with {flag}")
            chosen[flag] = found[0]
            free.remove(found[0])
    sets = chosen.get("--set-column")
    # A sum of generators adds nothing to their cone, so one may well be called "mean".
    named = None if options.columns else chosen.get("--name-column")
    _check_last_row(table, {chosen.get("--label-column"), named})

    first = free[0] if free else None
    indexes = [] if options.no_index else [i for i in free if _is_index(table, i, i == first)]
    kinds = _sorted(table, free, indexes, sets, options)
    free, text = kinds.data, [i for i in kinds.names if i not in indexes]
    if "--name-column" in chosen:
        names = [chosen["--name-column"]]
    else:
        spare = sorted(dropped - {*chosen.values()}) if options.columns else []
        names = _naming_columns(table, indexes, text, spare, free, sets)
        _check_names(table, kinds, names, options)
        names = names or [i for i in kinds.remarks if NAME_HEADING.fullmatch(table.title(i))][:1]
    if not options.no_index:
        for i in free:
            _refuse_if_doubtful(table, i, free, options, i == first)
    return Roles(free, sets, chosen.get("--label-column"), names, absent, worded=bool(text))


def _sorted(
    table: Table, free: list[int], indexes: list[int], sets: int | None, options: ReadOptions
) -> Sorted:
    """The columns by the rules of frames. Text is left out only where it is clearly no data."""

    def cells(index: int) -> Sequence[str] | None:
        column = table.columns[index]
        lone = table.header is None and len(table.lines) == 1
        return None if isinstance(column, np.ndarray) or lone else column

    groups = None if sets is None else table.cells(sets)
    if sets is not None and groups and "" in groups:
        raise table.error(f"{table.describe(sets)} is empty", groups.index(""))
    found = sort_columns({i: table.title(i) for i in free}, indexes, cells, are_text, groups)
    for index in (i for i in found.data if not any(cells(i) or "0")):
        advice = f"to leave it out, pass --drop-column {index + 1}"
        raise table.error(f"{table.describe(index)} is empty in every row; {advice}", 0)
    if not found.data:
        raise FileError(table.path, "has no column of coordinates")
    text = sorted({*found.names, *found.constant, *found.remarks}.difference(indexes))
    leading = [i for i in text if i < found.data[0]]
    # Without a header, the first row may be one. "5 metres" may be meant as a number.
    headed = table.header is not None and len(table.lines) > 1
    for index in text[len(leading if options.columns else leading[:1]) :]:
        if not headed or _starts_like_numbers(table.cells(index)):
            raise _text_error(table, index, "holds text", options)
    return found


def _starts_like_numbers(cells: Sequence[str]) -> bool:
    starts = [bool(re.match(r"\W*\d", cell)) for cell in cells if cell]
    return 2 * sum(starts) >= len(starts)


def _check_last_row(table: Table, exempt: set[int | None]) -> None:
    for i, column in enumerate(table.columns):
        if i in exempt or isinstance(column, np.ndarray) or _names_words(table, i):
            continue
        if (cell := column[-1]).lower() in SUMMARIES and column.count(cell) == 1:
            cause = f'{cell!r} looks like a summary; delete the line, or write ="{cell}" for a name'
            raise table.error(cause, -1)


def _check_names(table: Table, found: Sorted, names: list[int], options: ReadOptions) -> None:
    """Refuse text that may name sets or coordinates, where it is not taken to."""
    for index in found.names:
        cells = table.cells(index)
        if "" in cells and not (_is_marked(table, index) or _names_words(table, index)):
            advice = f"if it names nothing, pass --drop-column {index + 1}"
            raise table.error(f"{table.describe(index)} is empty; {advice}", cells.index(""))
    if found.repeating:
        twice = Counter(table.cells(found.names[0])).most_common(1)[0][0]
        raise _text_error(table, found.names[0], f"has {twice[:40]!r} more than once", options)
    if options.columns and found.remarks and not names:
        raise _text_error(table, found.remarks[0], "holds text", options)


def _text_error(table: Table, index: int, fault: str, options: ReadOptions) -> FileError:
    header = "" if table.header else "if this line is a header, pass --header yes; otherwise "
    advice = header + advice_on(table, index, options)
    return table.error(f"{table.describe(index)} {fault}; {advice}", 0)


def _names_words(table: Table, index: int) -> bool:
    """Whether the heading says that any text at all may stand under it."""
    return bool((found := ITEM_HEADING.fullmatch(table.title(index))) and found["word"])


def _headed(table: Table, name: str) -> list[int]:
    headings = [unprotect(cell) for cell in table.header or []]
    exact = [i for i, heading in enumerate(headings) if heading == name]
    return exact or [i for i, heading in enumerate(headings) if heading.lower() == name.lower()]


def _locate(table: Table, name: str, flag: str) -> int:
    width = len(table.columns)
    if name.isdecimal() and 1 <= int(name) <= width:
        return int(name) - 1
    if len(found := _headed(table, name)) == 1:
        return found[0]
    cause = f"{flag} {name} names no single column; give a heading, or a position from 1 to {width}"
    raise FileError(table.path, cause)


def _is_marked(table: Table, index: int) -> bool:
    heading = table.heading(index)
    return heading is not None and bool(INDEX_HEADING.fullmatch(heading))


def _is_doubtful(table: Table, index: int) -> bool:
    return bool(DOUBTFUL_HEADING.fullmatch(table.title(index)))


def _counts_rows(cells: Sequence[str]) -> bool:
    return counts_from(cells, 0) or counts_from(cells, 1)


def _is_index(table: Table, index: int, leading: bool) -> bool:
    """Whether a column is marked as numbering or naming the rows."""
    if index in table.index_columns:
        return True
    if _is_marked(table, index) and not (
        table.holds_vectors(index) and index + 1 == len(table.columns)
    ):
        cells = table.cells(index)
        whole = all(cell.isdecimal() or not is_number(cell) for cell in cells)
        placed = leading or bool(table.heading(index))
        return not any(cells) or (whole and placed and len(set(cells)) == len(cells))
    if leading and _is_doubtful(table, index):
        return len(table.lines) > 2 and _counts_rows(table.cells(index))
    return False


def _distinct(table: Table, columns: list[int], sets: int | None) -> bool:
    """Whether these columns tell the rows of each set apart."""
    return tell_apart([table.cells(i) for i in (*columns, sets) if i is not None])


def _naming_columns(
    table: Table,
    indexes: list[int],
    text: list[int],
    dropped: list[int],
    free: list[int],
    sets: int | None,
) -> list[int]:
    """As few columns as tell the rows apart, and text before numbers.

    A column that is dropped from the generators still says which coordinate a row is.
    """
    worded = sorted([*text, *(i for i in (*indexes, *dropped) if has_words(table.cells(i)))])
    candidates = ways_to_name(worded)
    candidates += [
        [i]
        for i in dropped
        if _is_marked(table, i)
        or _is_doubtful(table, i)
        or AXIS_HEADING.fullmatch(table.title(i))
        or (i < free[0] and _leads_as_axis(table, i, free, _first_set(table, sets)))
    ]
    candidates += [[i] for i in reversed(indexes) if not text]
    # Names that repeat cannot be matched, but still show whether two tables have one order.
    repeating = [i for i in worded if i in dropped and i < free[0] and len(set(table.cells(i))) > 1]
    repeating = text or repeating
    return next((found for found in candidates if _distinct(table, found, sets)), repeating)


def _first_set(table: Table, sets: int | None) -> Any:
    """The rows on which an axis is judged, since it starts again with each set."""
    if sets is None:
        return slice(None)
    owners = list(table.cells(sets))
    return [i for i, owner in enumerate(owners) if owner == owners[0]]


def _leads_as_axis(table: Table, index: int, free: list[int], rows: Any) -> bool:
    """Whether a first column of numbers may say where each row was measured."""
    heading, others = table.heading(index), [i for i in free if i != index][:_NEIGHBOURS]
    if not others or (heading and _stem(table, index) == _stem(table, others[0])):
        return False
    if heading and NAME_HEADING.fullmatch(heading):
        return True
    first, rest = table.rough(index)[rows], np.array([table.rough(i)[rows] for i in others])
    if heading:
        numbered = len(others) > 1 and len({_stem(table, i) for i in others}) == 1
        enough = numbered or (len(first) >= 10 and not are_ordered(rest[0]))
    else:
        enough = len(first) >= LONG and 2 * are_ordered(rest).sum() <= len(rest)
    return bool(enough and are_ordered(first)) or leads_as_axis(first, rest, bool(heading))


def refuse_axes(table: Table, roles: Roles, first: Rows, options: ReadOptions) -> None:
    """Refuse a generator of the `first` set that may be an axis, or describe the points of one."""
    free, axis = roles.numbers, axis_named(first.coordinates)
    for index in (i for i in free if AXIS_HEADING.fullmatch(table.title(i))):
        raise _doubt(table, index, options)
    rows = _first_set(table, roles.sets)
    if axis is None and not roles.worded and _leads_as_axis(table, free[0], free, rows):
        raise _doubt(table, free[0], options)
    values = first.values.astype(float, copy=False)
    if not (found := find_axis(values, axis)):
        return
    # Where each spectrum brings the axis with it, one message names every copy.
    copies = [free[i] for i in np.flatnonzero((values == values[found.row]).all(axis=1))]
    drop = " ".join(f"--drop-column {i + 1}" for i in copies)
    advice = None if axis is None else f"pass {drop}"
    raise _doubt(table, free[found.row], options, f", since {found.trait}", advice)


def _refuse_if_doubtful(
    table: Table, index: int, free: list[int], options: ReadOptions, leading: bool
) -> None:
    if table.holds_vectors(index):
        return
    doubtful = _is_marked(table, index) or _is_doubtful(table, index)
    if leading and not doubtful and len(free) > 1 and not _heads_a_series(table, index):
        cells = table.cells(index)
        others = [c for i in range(index + 1, len(table.columns)) for c in table.cells(i, slice(2))]
        long_enough = len(cells) > 2 or (len(cells) == 2 and fractional(others))
        doubtful = long_enough and _counts_rows(cells)
    if doubtful:
        raise _doubt(table, index, options)
    masks = is_mask(table.title(index)) and may_tell_sizes(table.title(index))
    if masks and np.isin(table.rough(index), (0, 1)).all():
        advice = f"delete the rows that are padding, and then pass --drop-column {index + 1}"
        cause = f"{table.describe(index)} may be a mask; {advice}, or pass --no-index if it is data"
        raise table.error(cause, 0)


def _doubt(
    table: Table, index: int, options: ReadOptions, reason: str = "", advice: str | None = None
) -> FileError:
    what = "a generator" if options.columns else "a coordinate"
    advice = advice or advice_on(table, index, options)
    if any(map(is_number, table.cells(index))):
        advice += ", or --no-index if it is one"
    return table.error(f"{table.describe(index)} may not be {what}{reason}; {advice}", 0)


def advice_on(table: Table, index: int, options: ReadOptions) -> str:
    """The options that give a column another role than that of numbers."""
    at, rows = index + 1, "coordinates" if options.columns else "rows"
    ways = [f"--name-column {at} if it names the {rows}"]
    if not (options.columns and _distinct(table, [index], None)):
        ways += [f"--set-column {at} if it names the sets"]
    if not options.columns:
        ways += [f"--label-column {at} if it labels them"]
    return f"pass {', '.join(ways)}, or else --drop-column {at}"


def _stem(table: Table, index: int) -> str:
    return re.sub(r"\d+", "", table.title(index).lower())


def _heads_a_series(table: Table, index: int) -> bool:
    """Whether the heading and the next belong together, as x and y or f1 and f2 do."""
    if not table.heading(index) or index + 1 == len(table.columns):
        return False
    this, following = _stem(table, index), _stem(table, index + 1)
    return this == following or (this, following) in (("x", "y"), ("a", "b"))
