"""Fuzz the table reader:  python tests/fuzz/fuzz_tables.py COUNT [--seed FIRST]

Each seed draws sets and saves them in a random style, and then makes three checks:
the file is read exactly, or refused; with one cell spoilt it is refused;
and with random bytes changed it is refused or read, but raises nothing else.
"""

import argparse
import csv
import io
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from conedist._files import read_sets
from conedist._files.names import protect
from conedist._system.errors import FileError

NAMES = ["a", "b 2", "007", "1e5", "café", "x,y", "x;y", 'q"', "#1", "=cmd", "nan", "3", "-", "set"]
SPOILT = ["", "NaN", "inf", "n/a", "#DIV/0!", "1.2.3", "1e999", "1_0", "--1", "3kg", "one", "٣"]
NOISE = [b'"', b",", b";", b"\t", b" ", b"\n", b"\r", b"\0", b"\xff", b"# ", b".", b"e", b"sep="]


@dataclass
class Case:
    names: list[str] | None  # The set of each row.
    values: list[list[float]]
    style_seed: float

    def expected(self):
        names = self.names or ["table"] * len(self.values)
        sets = {}
        for name, row in zip(names, self.values, strict=True):
            sets.setdefault(name, []).append(row)
        return sets


def draw_case(rng):
    height, width = rng.randint(2, 7), rng.randint(2, 5)
    draw = rng.choice(
        [
            lambda: float(rng.randint(-1, 3)),
            lambda: float(rng.randint(0, 2000)),
            lambda: round(rng.uniform(-200, 200), rng.randint(0, 3)),
            lambda: round(rng.uniform(1, 9), 3),
            lambda: rng.gauss(0, 1) * 10.0 ** rng.randint(-200, 200),
        ]
    )
    values = [[draw() for _ in range(width)] for _ in range(height)]
    names = rng.choices(rng.sample(NAMES, 3), k=height) if rng.random() < 0.5 else None
    return Case(names, values, rng.random())


def save(case, spoil=None):
    """The bytes of the case in its style; `spoil` is a row, a column and the text to put there."""
    rng = random.Random(case.style_seed)
    delimiter = rng.choice(",;\t| ")
    decimal = "." if delimiter == "," else rng.choice(".,")
    ending = rng.choice(["", ".0"])
    rows = [
        [(repr(x).removesuffix(".0") + ending * (repr(x)[-2:] == ".0")) for x in row]
        for row in case.values
    ]
    rows = [[cell.replace(".", decimal) for cell in row] for row in rows]
    if spoil:
        rows[spoil[0]][spoil[1]] = spoil[2]
    prefix = rng.choice(["f", "", "Größe "] + [None] * (case.names is None))
    header = [f"{prefix}{j}" for j in range(len(rows[0]))]
    if case.names:
        at = rng.choice([0, len(header)])
        header.insert(at, "set")
        for name, row in zip(case.names, rows, strict=True):
            row.insert(at, protect(name))
    if prefix is not None:
        if delimiter != " " and rng.random() < 0.3:
            header, rows = ["", *header], [[str(i), *row] for i, row in enumerate(rows)]
        rows.insert(0, header)
    if rng.random() < 0.3:
        rows.insert(0, ["Measured features"])
    if rng.random() < 0.3:
        rows.insert(rng.randint(0, len(rows)), [""] * rng.choice([0, len(header)]))
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL])
    newline = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=newline).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))


def damage(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 5, 50])] = rng.choice([*NOISE, b"", rng.randbytes(1)])
    return bytes(data)


def read(path, data):
    """The sets by name, or None if the file is refused."""
    path.write_bytes(data)
    try:
        sets = read_sets(path)
    except FileError:
        return None
    return {name: array.tolist() for name, array in zip(sets.names, sets.arrays, strict=True)}


def fuzz(count, first_seed=0):
    """Return how often each outcome occurred, and the findings as (seed, what, bytes)."""
    outcomes, findings = Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for seed in range(first_seed, first_seed + count):
            rng = random.Random(seed)
            case = draw_case(rng)
            cell = rng.randrange(len(case.values)), rng.randrange(len(case.values[0]))
            files = {
                "clean": save(case),
                "spoilt": save(case, (*cell, rng.choice(SPOILT))),
                "damaged": damage(rng, save(case)),
            }
            for kind, data in files.items():
                try:
                    sets = read(path, data)
                except Exception as error:
                    findings.append((seed, f"{kind} file raised {error!r}", data))
                    continue
                outcomes[f"{kind} {'refused' if sets is None else 'read'}"] += 1
                if sets and (kind == "spoilt" or (kind == "clean" and sets != case.expected())):
                    findings.append((seed, f"{kind} file misread", data))
    return outcomes, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="the number of seeds; each makes three files")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    args = parser.parse_args()
    outcomes, findings = fuzz(args.count, args.seed)
    for seed, what, data in findings[:20]:
        print(f"seed {seed}: {what}: {data!r}")
    print(f"{3 * args.count} files, {len(findings)} findings; {dict(sorted(outcomes.items()))}")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
