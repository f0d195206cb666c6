"""Makes a lock file here, in build/lock, and has uv plan its install on each platform."""

import argparse
import os
import shutil
import subprocess
import sys

from common import BUILD, ROOT, interpreter, run

FOLDER = BUILD / "lock"
#: For each platform, the last Python 3.x for which nlopt has a wheel.
PLATFORMS = {
    "x86_64-manylinux_2_28": 14,
    "aarch64-manylinux_2_28": 14,
    "x86_64-apple-darwin": 13,
    "aarch64-apple-darwin": 14,
    "x86_64-pc-windows-msvc": 14,
    "aarch64-pc-windows-msvc": 0,
}
#: Where the newest ONNX Runtime for that Python has no wheel, so that `embed` is left out.
WITHOUT_ONNX_RUNTIME = ("x86_64-apple-darwin", "aarch64-pc-windows-msvc 3.10")


def lock() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    (FOLDER / "tools").mkdir(parents=True)
    for name in ("pyproject.toml", "README.md", "LICENSE", "NOTICE.md", "tools/usual_abi.py"):
        shutil.copy(ROOT / name, FOLDER / name)
    run("uv", "lock", "--quiet", "--python", sys.executable, cwd=FOLDER)


def plan(platform: str, version: str, *options: str) -> str:
    """What uv would install. Ends the script if it cannot."""
    command = ["uv", "sync", "--frozen", "--dry-run", "--python-platform", platform, *options]
    command += ["--python", str(interpreter(version))]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}  # as ONNX Runtime's wheels ask
    done = subprocess.run(
        command, cwd=FOLDER, env=environment, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(f"{' '.join(command)}\n{done.stderr}")
    return done.stderr


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="+", help="versions such as 3.12")
    args = parser.parse_args()
    lock()
    for platform, last in PLATFORMS.items():
        for version in args.pythons:
            where = f"{platform} {version}"
            nlopt = "+ nlopt==" in plan(platform, version)
            if nlopt != (int(version.partition(".")[2]) <= last):
                sys.exit(f"{where}: a plain install {'brings' if nlopt else 'lacks'} nlopt")
            embed = not where.startswith(WITHOUT_ONNX_RUNTIME)
            left_out = [] if embed else ["--no-extra=embed", "--no-extra=all"]
            plan(platform, version, "--all-extras", *left_out)
            extras = "all extras" if embed else "all extras but embed"
            print(f"{where}: {'with' if nlopt else 'without'} nlopt, and with {extras}")


if __name__ == "__main__":
    main()
