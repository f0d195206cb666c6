"""The manual says truly which code, and how much of it, one trusts in verifying a certificate."""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from pages import PAGES

PACKAGE = Path(cd.__file__).parent
PAGE = PAGES["docs/certificates.md"]
#: It only suggests a vector, which the verifier checks.
UNTRUSTED = {PACKAGE / "_certificates" / "frames.py"}


def rows_of_the_table():
    """For each row, the files that it and those above it name, and the lines that it states."""
    table = re.search(r"^\| To verify .*?\n\n", PAGE, re.MULTILINE | re.DOTALL)[0]
    files, rows = set(), {}
    for line in table.strip().splitlines()[2:]:
        case, lines, code, _ = map(str.strip, line.strip("|").split("|"))
        for part in code.split(";"):
            folder, *names = re.findall(r"`(.+?)`", part)
            files |= {PACKAGE / folder / n for n in names} or set((PACKAGE / folder).rglob("*.py"))
        rows[case] = set(files), int(lines.replace(",", ""))
    return rows


ROWS = rows_of_the_table()


@pytest.mark.parametrize("case", ROWS)
def test_the_count_is_right_to_a_twentieth(case):
    files, stated = ROWS[case]
    counted = sum(len(file.read_bytes().splitlines()) for file in files)
    assert stated == pytest.approx(counted, rel=0.05)


def with_names(names):
    return lambda rows: pd.DataFrame(rows, columns=list(names))


@pytest.mark.parametrize(
    ("case", "first", "second"),
    [
        ("NumPy arrays of floats", np.array, np.array),
        ("lists, exact numbers and data frames", np.ndarray.tolist, np.int64),
        ("lists, exact numbers and data frames", with_names("xyz"), with_names("zyx")),
        ("cone objects", cd.PolyhedralCone, cd.InequalityCone),
    ],
)
def test_no_other_file_runs(case, first, second):
    P, Q = first(np.array([[1, -1, 0], [0, 0.5, -1]])), second(np.eye(3))
    certificate = cd.solve(P, Q, certificate=True).certificate
    called, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code.co_filename))
    try:
        cd.verify(P, Q, certificate)
    finally:
        sys.setprofile(before)
    ours = {file for file in map(Path, called) if file.is_relative_to(PACKAGE)}
    assert PACKAGE / "_certificates" / "verifier" / "bracket.py" in ours
    assert ours - UNTRUSTED <= ROWS[case][0]
