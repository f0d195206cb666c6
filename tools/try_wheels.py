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
from packaging.utils import canonicalize_name

from common import BUILD, BUNDLED, ROOT, interpreter, new_environment, run, wheel


def confirm_tag(path: Path) -> None:
    report = " ".join(subprocess.check_output(["auditwheel", "show", path], text=True).split())
    print(report, flush=True)
    found = re.search(r'platform tag: "manylinux_2_(\d+)_', report)
    if "manylinux_2_28_" not in path.name or not found or int(found[1]) > 28:
        sys.exit(f"auditwheel does not confirm manylinux_2_28 for {path.name}")


def lowest_versions(version: str) -> Path:
    """Constraints that pin each requirement to the lowest version that fits all the others."""
    constraints = BUILD / "lowest.txt"
    command = ["uv", "pip", "compile", "--quiet", "-", "--python", interpreter(version)]
    command += ["--resolution=lowest-direct", "--only-binary=:all:", "--no-annotate", "--no-header"]
    archive = ZipPath(wheel(version, platform.machine()))
    (folder,) = (part for part in archive.iterdir() if part.name.endswith(".dist-info"))
    declared = [Requirement(line.partition(";")[0]) for line in PathDistribution(folder).requires]
    declared = [requirement for requirement in declared if requirement.name != "conedist"]
    found = subprocess.check_output(command, input="\n".join(map(str, declared)), text=True)
    names = {canonicalize_name(requirement.name) for requirement in declared}
    pins = [line for line in found.split() if line.partition("==")[0] in names]
    print("The lowest versions:", *pins, flush=True)
    constraints.write_text("\n".join(pins), encoding="utf-8")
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
        pins = ["--constraints", lowest_versions(version)] if args.lowest else []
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
