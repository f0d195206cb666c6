"""Fuzz the table reader:  python tests/fuzz/fuzz_tables.py COUNT [--seed FIRST] [--typed]

Each seed draws sets and saves them in a random style, and then makes three checks:
the file is read exactly, or refused; with one cell spoilt it is refused;
and with random bytes changed it is refused or read, but raises nothing else.
The files are text, or with --typed workbooks, Parquet, .npz, HDF5 and safetensors.
"""

import argparse
import csv
import gzip
import io
import random
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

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
    """A suffix and bytes in the case's style; `spoil` is a row, a column and the text for there."""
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
        if delimiter != " " and prefix and rng.random() < 0.3:
            header.append("remark")
            for i, row in enumerate(rows):
                row.append(rng.choice(["blurred", "see run 2", "ok, again"] + [""] * i))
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
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))
    return (".csv.gz", gzip.compress(data, mtime=0)) if rng.random() < 0.2 else (".csv", data)


def save_typed(case, spoil=None):
    """The same in a format with types, where a cell is spoilt by NaN."""
    rng = random.Random(case.style_seed)
    values = np.array(case.values)
    if spoil:
        values[spoil[:2]] = np.nan
    sets = Case(case.names, values.tolist(), 0).expected()
    longest = max(map(len, sets.values()))
    mask = np.array([np.arange(longest) < len(rows) for rows in sets.values()])
    mask = mask[:, :: rng.choice([1, -1])].copy()
    padded = np.full((*mask.shape, values.shape[1]), rng.choice([7.0, np.nan]))
    padded[mask] = stacked = np.vstack(list(sets.values()))
    layouts = {"v": padded, "mask": mask}, {"v": stacked, "doclens": mask.sum(axis=1)}
    arrays, file = rng.choice(layouts), io.BytesIO()
    suffix = rng.choice([".npz", ".h5", ".safetensors", ".parquet", ".xlsx"])
    if suffix == ".npz" and len(sets) == 1:
        from scipy import sparse

        sparse.save_npz(file, sparse.coo_matrix(values).asformat(rng.choice(["csr", "coo"])), False)
    elif suffix == ".npz":
        np.savez(file, **arrays)
    elif suffix == ".h5":
        import h5py

        with h5py.File(file, "w") as root:
            root.update(arrays)
    elif suffix == ".safetensors":
        import safetensors.numpy

        file.write(safetensors.numpy.save(arrays))
    elif suffix == ".parquet":
        import pyarrow.parquet

        tensors = pyarrow.FixedShapeTensorArray.from_numpy_ndarray(padded)
        layouts = {"v": list(sets.values())}, {"v": tensors, "mask": mask.tolist()}
        pyarrow.parquet.write_table(pyarrow.table(rng.choice(layouts)), file)
    else:
        import openpyxl

        book = openpyxl.Workbook()
        book.active.append(["set", *(f"f{j}" for j in range(values.shape[1]))])
        for i, rows in enumerate(sets.values()):
            for j, row in enumerate(rows):
                # openpyxl writes 16 digits, so a number that needs more is text.
                cells = [x if float(f"{x:.16g}") == x else repr(x) for x in row]
                book.active.append([None if j else f"s{i}", *cells])
            last = book.active.max_row
            book.active.merge_cells(f"A{last - len(rows) + 1}:A{last}")
        book.save(file)
    return suffix, file.getvalue()


def damage(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 5, 50])] = rng.choice([*NOISE, b"", rng.randbytes(1)])
    return bytes(data)


def overwrite(rng, data):
    """Damage that moves nothing, which a binary format is slower to notice."""
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def read(path, data):
    """The sets by name, or None if the file is refused."""
    path.write_bytes(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sets = read_sets(path)
    except (FileError, MemoryError):
        return None
    return {name: array.tolist() for name, array in zip(sets.names, sets.arrays, strict=True)}


def fuzz(count, first_seed=0, typed=False):
    """Return how often each outcome occurred, and the findings as (seed, what, bytes)."""
    outcomes, findings = Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + count):
            rng = random.Random(seed)
            case = draw_case(rng)
            cell = rng.randrange(len(case.values)), rng.randrange(len(case.values[0]))
            saved = save_typed if typed else save
            suffix, clean = saved(case)
            path, expected = Path(folder, f"table{suffix}"), case.expected()
            files = {
                "clean": clean,
                "spoilt": saved(case, (*cell, rng.choice(SPOILT)))[1],
                "damaged": (overwrite if typed else damage)(rng, clean),
            }
            for kind, data in files.items():
                try:
                    sets = read(path, data)
                except Exception as error:
                    findings.append((seed, f"{kind} file raised {error!r}", data))
                    continue
                outcomes[f"{kind} {'refused' if sets is None else 'read'}"] += 1
                if sets and typed:  # These files number their sets.
                    sets = dict(zip(expected, sets.values(), strict=kind == "clean"))
                if sets and (kind == "spoilt" or (kind == "clean" and sets != expected)):
                    findings.append((seed, f"{kind} file misread", data))
    return outcomes, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="the number of seeds; each makes three files")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--typed", action="store_true", help="the formats that are not text")
    args = parser.parse_args()
    outcomes, findings = fuzz(args.count, args.seed, args.typed)
    for seed, what, data in findings[:20]:
        print(f"seed {seed}: {what}: {data[:300]!r}")
    print(f"{3 * args.count} files, {len(findings)} findings; {dict(sorted(outcomes.items()))}")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
