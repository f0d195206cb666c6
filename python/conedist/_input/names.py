"""The names of coordinates and of generators. They are kept as text."""

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

#: An axis that a frame has only numbered has the names (); that of a plain array has None.
Names: TypeAlias = tuple[str, ...]

#: Headings of a column that says where each row of some spectra or signals was measured.
AXIS_HEADING = re.compile(
    r"(wave[ _.-]?(length|number)|wave?l?|wl|wvl|wn|lambda|λ|freq(uency)?|[kmg]?hz|[nuµμ]m|cm\^?-1"
    r"|1/cm|m[/_.]?z|ppm|(raman|chemical)[ _.-]?shift|2[ _-]?theta|energy|k?ev|time|channel|band"
    r"|bin|pos(ition)?|mass|year|date|day|hour|depth|angle|temperature|coordinate)s?"
    r"([ _.]*[(\[].*|[ _./]+([nuµμm]m|[kmg]?hz|k?ev|m?s|min|cm.*))?",
    re.IGNORECASE,
)
#: What pandas calls an index without a name, in a CSV file that it reads back and in Arrow.
UNNAMED_INDEX = re.compile(r"unnamed: \d+(\.\d+)?|__index_level_\d+__", re.IGNORECASE)


def names_from(labels: Iterable[Any]) -> Names:
    """Labels as text. The numbers that a frame has by default give none, if they are in order."""
    array = np.asarray(labels) if hasattr(labels, "dtype") else None
    if array is not None and array.dtype.kind in "iu" and (array == np.arange(len(array))).all():
        return ()
    # NumPy's scalars print with the digits of their own type: 400.1, not 400.1000061.
    names = tuple(map(_text, array if array is not None and array.dtype.kind == "f" else labels))
    return () if names[:1] in (("0",), ("column_0",)) and in_order(names) == names else names


def in_order(names: Names) -> Names | None:
    """The names sorted, if they are the default numbers of pandas, R or Polars."""
    for prefix, start in ("", 0), ("", 1), ("column_", 0):
        if names and names[0].removeprefix(prefix).isdecimal():
            numbers = tuple(f"{prefix}{i + start}" for i in range(len(names)))
            if set(numbers) == set(names):
                return numbers
    return None


def _text(label: Any) -> str:
    if type(label) is str:
        return label
    if isinstance(label, tuple):  # several levels, or several columns of names
        return ", ".join(map(_text, label))
    if isinstance(label, bytes):
        return label.decode(errors="backslashreplace")
    if isinstance(label, (float, np.floating)):
        return str(label).removesuffix(".0")
    return str(label)


def listing(names: Iterable[str], most: int = 8) -> str:
    """Some names for a message."""
    quoted = [repr(name[:40]) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
