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
    lines = PathDistribution(folder).requires
    declared = [Requirement(re.sub(r"; *extra == .*", "", line)) for line in lines]
    declared = [requirement for requirement in declared if requirement.name != "conedist"]
    found = subprocess.check_output(command, input="\n".join(map(str, declared)), text=True)
    names = {canonicalize_name(requirement.name) for requirement in declared}
    pins = [line for line in found.split() if line.partition("==")[0] in names]
    print("The lowest versions:", *pins, flush=True)
    constraints.write_text("\n".join(pins), encoding="utf-8")
    return constraints


def free_threaded_options() -> list[str | Path]:
    """Polars has no wheel for a free-threaded Python, and nothing else is to be compiled either."""
    excluded = BUILD / "excluded.txt"
    excluded.write_text("polars\n", encoding="utf-8")
    return ["--only-binary=:all:", "--excludes", excluded]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pythons", nargs="+", required=True, help="versions such as 3.14t")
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
        options, environment = [f"{path}[all]", "--group", "test", *pins], {}
        if version.endswith("t"):
            options += free_threaded_options()
            environment["PYTHON_GIL"] = "0"  # or the import of some extra would bring it back
        run("uv", "pip", "install", "--quiet", "--python", python, *options)
        run(python, "-m", "pytest", *for_pytest, **environment)


if __name__ == "__main__":
    main()
