"""Tests the wheels of wheelhouse/, each in a new environment. Further arguments go to pytest."""

import argparse
import platform
import re
import subprocess
import sys
from importlib.metadata import PathDistribution
from pathlib import Path
from zipfile import Path as ZipPath

from packaging.requirements import Requirement

from common import BUILD, BUNDLED, ROOT, new_environment, run, wheel


def confirm_tag(path: Path) -> None:
    report = " ".join(subprocess.check_output(["auditwheel", "show", path], text=True).split())
    print(report, flush=True)
    found = re.search(r'platform tag: "manylinux_2_(\d+)_', report)
    if "manylinux_2_28_" not in path.name or not found or int(found[1]) > 28:
        sys.exit(f"auditwheel does not confirm manylinux_2_28 for {path.name}")


def lowest_versions(path: Path) -> Path:
    """A file of constraints that pins each requirement of a wheel and its extras to its bound."""
    (folder,) = (part for part in ZipPath(path).iterdir() if part.name.endswith(".dist-info"))
    pins = set()
    for requirement in map(Requirement, PathDistribution(folder).requires or []):
        if requirement.name != "conedist":
            (bound,) = (part.version for part in requirement.specifier if part.operator == ">=")
            pins.add(f"{requirement.name}=={bound}\n")
    constraints = BUILD / "lowest.txt"
    constraints.write_text("".join(sorted(pins)), encoding="utf-8")
    return constraints


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pythons", nargs="+", required=True, help="versions such as 3.12")
    parser.add_argument(
        "--lowest",
        action="store_true",
        help="with the lowest declared versions",
    )
    args, for_pytest = parser.parse_known_args()
    for version in args.pythons:
        path = wheel(version, platform.machine())
        confirm_tag(path)
        pins = ["--constraints", lowest_versions(path)] if args.lowest else []
        python = new_environment(
            f"{'lowest' if args.lowest else 'wheel'}-{version}", version, path, *pins
        )
        run(python, ROOT / "tools" / "check_wheel.py", *BUNDLED)
        run(
            "uv",
            "pip",
            "install",
            "--quiet",
            "--python",
            python,
            f"{path}[all]",
            "--group",
            "test",
            *pins,
        )
        run(python, "-m", "pytest", *for_pytest)


if __name__ == "__main__":
    main()
