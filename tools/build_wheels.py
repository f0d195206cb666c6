"""Builds manylinux_2_28 wheels into wheelhouse/, with zig's Clang and no container.

All Pythons share one build tree, so the core is compiled once.
"""

import argparse
import platform
import sysconfig
import tempfile
from pathlib import Path

import pybind11

from common import BUILD, ROOT, WHEELHOUSE, abi, interpreter, run, wheel_pattern

GLIBC = "2.28"


def build(version: str, machine: str, folder: Path) -> None:
    """For another processor the headers of this machine's Python serve: both are LP64 Linux."""
    target = f"{machine}-linux-gnu.{GLIBC}"
    suffix = f".cpython-{abi(version)[2:]}-{machine}-linux-gnu.so"
    packages = Path(sysconfig.get_path("purelib"))
    defines = {
        "CMAKE_TOOLCHAIN_FILE": ROOT / "cmake" / "zig.cmake",
        "ZIG": packages / "ziglang" / "zig",
        "ZIG_TARGET": target,
        "CONEDIST_MODULE_SUFFIX": suffix,
        "CONEDIST_LINK_NLOPT": "OFF",
        "CONEDIST_WERROR": "ON",
        # The copies of the isolated build change their place, which would rebuild everything.
        "Eigen3_DIR": packages / "cmeel.prefix" / "share" / "eigen3" / "cmake",
        "pybind11_DIR": pybind11.get_cmake_dir(),
    }
    run(
        *("uv", "build", "--wheel", "--python", interpreter(version), "--out-dir", folder),
        f"-Cbuild-dir={BUILD / target}",
        "-Cbuild.targets=_core",
        *(f"-Ccmake.define.{name}={value}" for name, value in defines.items()),
        _PYTHON_HOST_PLATFORM=f"linux-{machine}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machine", choices=["x86_64", "aarch64"])
    parser.add_argument("pythons", nargs="+", help="versions such as 3.12 or 3.14t")
    args = parser.parse_args()
    policy = f"manylinux_{GLIBC.replace('.', '_')}_{args.machine}"
    if args.machine != platform.machine():
        policy = "auto"  # auditwheel names no other processor's, and takes the widest that fits
    for version in args.pythons:
        for old in WHEELHOUSE.glob(wheel_pattern(version, args.machine)):
            old.unlink()
        with tempfile.TemporaryDirectory() as folder:
            build(version, args.machine, Path(folder))
            (raw,) = Path(folder).glob("*.whl")
            run("auditwheel", "repair", "--plat", policy, "--only-plat", "-w", WHEELHOUSE, raw)


if __name__ == "__main__":
    main()
