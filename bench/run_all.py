"""Builds the data, runs every benchmark, and keeps what each one prints in bench/results.

A script that fails does not stop the others, but makes the exit status 1.
"""

import subprocess
import sys
from pathlib import Path

import common

SCRIPTS = (
    "build_data",
    "speed",
    "generator_angles",
    "vectors",
    "reduced_sets",
    "large_jobs",
    "hard_workloads",
    "overcomplete",
    "questions",
    "neighbours",
    "index",
    "random_cones",
    "inequalities",
    "flux_cone",
    "max_angle",
    "certificates",
    "limits",
    "reading",
    "classification",
    "classification_paper",
)


def run(script: str, data: Path) -> str:
    """Shows and keeps the script's output, and says how it ended."""
    command = [sys.executable, "-u", "-X", "utf8", common.BENCH / f"{script}.py", data]
    pipe = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    skipped = 0
    with (
        common.result_path(f"{script}.md").open("w", buffering=1, encoding="utf-8") as kept,
        subprocess.Popen(command, **pipe) as process,
    ):
        for line in process.stdout:
            print(line, end="", flush=True)
            kept.write(line)
            skipped += line.startswith("skipped ")
    if process.returncode:
        return "failed"
    return f"done, with {skipped} skipped" if skipped else "done"


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=SCRIPTS, default=SCRIPTS, metavar="SCRIPT")
    args = parser.parse_args()
    rows, total = [], 0.0
    for script in args.only:
        print(f"# {script}.py\n", flush=True)
        outcome, seconds = common.timed(run, script, args.data)
        print(f"\n{script}.py took {common.duration(seconds)}\n")
        rows.append([f"{script}.py", common.duration(seconds), outcome])
        total += seconds
    common.print_table(["script", "time", "outcome"], rows)
    print(f"All took {total / 60:.1f} minutes. The output is in {common.result_path('')}.")
    return int(any(outcome == "failed" for *_, outcome in rows))


if __name__ == "__main__":
    sys.exit(main())
