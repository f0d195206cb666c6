"""The time and the memory that reading a long CSV takes, beside NumPy's `loadtxt`.

Each table has 50,000 rows of 128 numbers. Every reading runs in a new process, whose processor
time for the call and whose peak memory are given. The memory is measured on Linux only.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import common

#: For each layout: the delimiter, the decimal mark, and the heading and the cell of a first column.
LAYOUTS = {
    "numbers alone": (",", ".", None),
    "a header and an index": (",", ".", ("", "{row}")),
    "a column of sets": (",", ".", ("set", "s{owner}")),
    "quoted names": (",", ".", ("name", '"row {row}"')),
    "semicolons and decimal commas": (";", ",", ("name", "r{row}")),
    "blanks": (" ", ".", None),
}
CALLS = {
    "loadtxt": "np.loadtxt(path, delimiter=',')",
    "conedist": "read_sets(path)",
}
CHILD = """
import json, sys, time
from pathlib import Path
import numpy as np
from conedist._files import read_sets

path, status = Path(sys.argv[1]), Path("/proc/self/status")
start = time.process_time()
{call}
seconds = time.process_time() - start
peak = status.read_text().partition("VmHWM:")[2].split()[0] if status.exists() else "nan"
print(json.dumps([seconds, 1024 * float(peak)]))
"""


def write(path: Path, lines: list[str], layout: str) -> None:
    delimiter, decimal, first = LAYOUTS[layout]
    marks = str.maketrans(",.", delimiter + decimal)
    with path.open("w") as file:
        if first:
            headings = (f"f{j}" for j in range(lines[0].count(",") + 1))
            print(first[0], *headings, sep=delimiter, file=file)
        for row, line in enumerate(lines):
            start = first[1].format(row=row, owner=row // 50) + delimiter if first else ""
            print(start + line.translate(marks), file=file)


def measure(reader: str, path: Path) -> tuple[float, float]:
    """Seconds and bytes."""
    command = [sys.executable, "-c", CHILD.format(call=CALLS[reader]), path]
    seconds, peak = json.loads(subprocess.check_output(command))
    return seconds, peak


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--rows", type=common.positive, default=50_000)
    parser.add_argument("--rounds", type=common.positive, default=3, help="the best one counts")
    parser.add_argument("--only", nargs="+", choices=LAYOUTS, default=LAYOUTS, metavar="LAYOUT")
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    numbers = np.random.default_rng(0).random((args.rows, 128))
    lines = [",".join(["%.8f"] * len(row)) % tuple(row) for row in numbers]
    table = []
    with tempfile.TemporaryDirectory() as folder:
        plain, path = Path(folder, "plain.csv"), Path(folder, "table.csv")
        write(plain, lines, "numbers alone")
        for layout in args.only:
            write(path, lines, layout)
            # They take turns, so that a slow spell hits both.
            rounds = [
                (measure("loadtxt", plain), measure("conedist", path)) for _ in range(args.rounds)
            ]
            (floor, _), (seconds, peak) = map(min, zip(*rounds, strict=True))
            sizes = (f"{size / 1e6:.0f} MB" for size in (path.stat().st_size, peak))
            times = common.duration(seconds), common.duration(floor), common.ratio(seconds / floor)
            table.append([layout, *sizes, *times])
    header = ["table", "file", "peak memory", "time", "loadtxt, numbers alone", "ratio"]
    common.print_table(header, table)


if __name__ == "__main__":
    main()
