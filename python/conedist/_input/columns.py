"""Which columns of a table are data. The rules are the same for frames and for files."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

#: Headings of a column that names each row, whatever the names look like and however often.
ITEM_HEADING = re.compile(
    r"(?:(?P<word>token|(sub)?word|term|lemma)|gene)s?([_ .]?(name|symbol|text|str(ing)?))?",
    re.IGNORECASE,
)


class Sorted(NamedTuple):
    """The positions of the columns, by what they hold.

    Attributes:
        data: Numbers or vectors, or what is to be refused for being neither.
        names: The index, and the text before the first data.
        constant: Text that is the same in every row, and so says nothing of any.
        remarks: Other text.
        repeating: Whether `names` fail to tell the rows apart, and may rather name groups.
    """

    data: list[int]
    names: list[int]
    constant: list[int]
    remarks: list[int]
    repeating: bool = False


def sort_columns(
    headings: dict[int, str],
    index: Collection[int],
    cells: Callable[[int], Sequence[Any] | None],
    are_words: Callable[[Sequence[Any]], bool],
    groups: Sequence[Any] | None = None,
) -> Sorted:
    """Sort the columns at these positions.

    Args:
        index: Those that their source marks as naming the rows.
        cells: The entries of a column, or None if its type is one of numbers.
        are_words: Whether entries are text, and not numbers that are spelt out or spoilt.
        groups: The set of each row, within which the names have to differ.
    """
    items = {j for j, heading in headings.items() if ITEM_HEADING.fullmatch(heading)}
    text = {}
    for j in headings:
        if j not in index and (column := cells(j)) is not None and len(column):
            worded = any(are_words([c]) for c in column) if j in items else are_words(column)
            if worded:
                text[j] = column
    data = [j for j in headings if j not in index and j not in text]
    leading = list(takewhile(lambda j: j not in data, headings))
    # Where each set is one row, only the place of a text shows whether it is a name.
    sets = len(set(groups)) if groups else 1
    same = [j for j, column in text.items() if len(set(column)) == 1]
    constant = [j for j in same if j not in leading or (len(text[j]) > sets and j not in items)]
    names = [j for j in headings if j in index or (j in leading and j not in constant)]
    remarks = [j for j in text if j not in names and j not in constant]
    if not data:
        return Sorted(list(text), [j for j in headings if j in index], [], [])
    if not names or not text.keys() >= set(names) or items.intersection(names):
        return Sorted(data, names, constant, remarks)
    keys = [*(text[j] for j in names), *([groups] if groups else [])]
    return Sorted(data, names, constant, remarks, not tell_apart(keys))


def tell_apart(columns: Sequence[Sequence[Any]]) -> bool:
    """Whether no two rows agree in all of these columns."""
    return len(set(zip(*columns, strict=True))) == len(columns[0])


def ways_to_name(text: list[int]) -> list[list[int]]:
    """Each column of text alone, and then ever more of them together.

    The first that tell the rows apart name them. So a table with a column of identifiers is matched
    with one that also has their descriptions.
    """
    return [[j] for j in text] + [text[:count] for count in range(2, len(text) + 1)]
