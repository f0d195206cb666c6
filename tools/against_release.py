"""Holds the wheel against a release: its own Python tests, what it stores, and its unfinished job.

The tests run as they were released, but for the edits in release_changes.py. Those that it lists
must fail, and all others pass. Further arguments go to pytest.
"""

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from common import BUILD, ROOT, installed_commit, new_environment, run, wheel
from release_changes import FAILING, MOVED, UNSTEADY

FOLDER = BUILD / "release"


def unpack_tests(release: str) -> None:
    """The whole release, since tests also read its docs, but with the present package's source."""
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    subprocess.run(
        ["tar", "-x", "--exclude=python/conedist"], input=archive, cwd=FOLDER, check=True
    )
    shutil.copytree(ROOT / "python", FOLDER / "python", dirs_exist_ok=True)
    for path in sorted(FOLDER.glob("tests/*/*.py")):
        text = released = path.read_text(encoding="utf-8")
        for old, new in MOVED.items():
            text = text.replace(old, new)
        if text != released:
            print(f"{path.name} is brought up to date")
            path.write_text(text, encoding="utf-8")


def check_tests(python: Path, arguments: list[str]) -> None:
    report = FOLDER / "report.xml"
    data = Path(os.environ.get("CONEDIST_DATA", ROOT.parent / "shared")).resolve()
    command = [python, "-m", "pytest", "--continue-on-collection-errors", f"--junitxml={report}"]
    environment = os.environ | {"CONEDIST_DATA": str(data)}
    if subprocess.call([*command, *arguments], cwd=FOLDER, env=environment) > 1:
        sys.exit("pytest did not finish")
    surprises = []
    for case in ElementTree.parse(report).iter("testcase"):
        name = f"{case.get('classname', '').rpartition('.')[2]}::{case.get('name')}"
        if name.startswith(UNSTEADY):
            continue
        failed = any(part.tag in ("failure", "error") for part in case)
        reason = next((why for part, why in FAILING.items() if name.startswith(part)), None)
        if failed and reason:
            print(f"{name}: {reason}")
        elif failed or (reason and case.find("skipped") is None):
            surprises.append(f"{name} {'fails' if failed else 'is listed, but passes'}")
    if surprises:
        sys.exit("\n".join(surprises))


def check_objects(old: Path, new: Path, folder: Path) -> None:
    run("uv", "pip", "install", "--quiet", "--python", old, "osqp", "python-flint", "scikit-learn")
    for python, action in (old, "write"), (new, "read"):
        run(python, ROOT / "tools" / "release_objects.py", action, cwd=folder)


def check_resuming(old: Path, new: Path, folder: Path, command: str) -> None:
    """Kills the release in the middle of a matrix or a search, and has the new code finish it."""
    rng, search = np.random.default_rng(0), command == "nearest"
    sets = rng.normal(0.3, 1, (300, 16, 64)) if search else rng.random((300, 41, 1280), np.float32)
    np.save(folder / "sets.npy", sets)
    job = ["-m", "conedist", command, "sets.npy", *["-k", "20"] * search, "-j", "1", "-o"]
    resumed, fresh = (name + (".csv" if search else ".npy") for name in ("resumed", "fresh"))

    def values(file: str) -> np.ndarray:
        if search:  # Names that are numbers are written as ="7", for spreadsheets.
            lines = (folder / file).read_text(encoding="utf-8").splitlines()[1:]
            return np.loadtxt([re.sub('[="]', "", line) for line in lines], delimiter=",")
        return np.load(folder / file)

    def finished() -> int:
        records = folder.glob("resumed*/state.json")
        return sum(json.loads(path.read_text(encoding="utf-8"))["finished"] for path in records)

    with subprocess.Popen([old, *job, resumed, "--resume"], cwd=folder) as process:
        while not finished() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    left = finished()
    if not 0 < left < 300**2:
        sys.exit("the release left no unfinished job")
    said = subprocess.check_output(
        [new, *job, resumed, "--resume"], cwd=folder, stderr=subprocess.STDOUT, text=True
    )
    if f"% of the {'search' if search else 'matrix'} is done" not in said:
        sys.exit(f"the job did not resume: {said}")
    if "the job was begun by conedist" not in said:
        sys.exit(f"the job resumed with no warning of another build: {said}")
    run(new, *job, fresh, cwd=folder)
    apart = np.abs(values(resumed) - values(fresh)).max()
    print(f"resumed after {left} of {300**2} entries; at most {apart:.1e} from a fresh run")
    if not apart <= 1e-9:
        sys.exit("the resumed job is wrong")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", help="its tag or commit")
    args, for_pytest = parser.parse_known_args()
    version = "{}.{}".format(*sys.version_info)
    path = wheel(version, platform.machine())
    python = new_environment("against-release", version, f"{path}[all]", "--group", "test")
    unpack_tests(args.release)
    check_tests(python, for_pytest)
    old = installed_commit("release", args.release)
    with tempfile.TemporaryDirectory() as folder:
        check_objects(old, python, Path(folder))
        for command in "pairwise", "nearest":
            check_resuming(old, python, Path(folder), command)


if __name__ == "__main__":
    main()
