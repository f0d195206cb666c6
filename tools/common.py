"""What the scripts of this folder share. The Makefile runs them, with its tools on the PATH."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
WHEELHOUSE = ROOT / "wheelhouse"
#: The libraries in a wheel of build_wheels.py, beside pybind11.
BUNDLED = ["eigen", "libcxx", "libcxxabi", "libunwind", "zig"]

# uv compiles no modules, so without this each of the tests' many interpreters would do it anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def run(*command: str | Path, cwd: Path = ROOT, **environment: str) -> None:
    """Ends the script if the command fails."""
    words = list(map(str, command))
    print("+", shlex.join(words), flush=True)
    if status := subprocess.call(words, cwd=cwd, env=os.environ | environment):
        sys.exit(status)


def interpreter(version: str) -> Path:
    """CPython of a version such as "3.12" or "3.14t", from pyenv or else from the PATH."""
    name, number = f"python{version}", version.removesuffix("t")
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    pattern = f"versions/{number}.*[0-9]{version.removeprefix(number)}/bin/{name}"
    found = max(pyenv.glob(pattern), default=shutil.which(name))
    if found is None:
        sys.exit(f"{name} is neither on the PATH nor in pyenv; PYTHONS names the versions to use")
    return Path(found)


def abi(version: str) -> str:
    return "cp" + version.replace(".", "")


def wheel_pattern(version: str, machine: str) -> str:
    return f"conedist-*-{abi(version.removesuffix('t'))}-{abi(version)}-*_{machine}.whl"


def wheel(version: str, machine: str) -> Path:
    """The wheel that build_wheels.py left."""
    (found,) = WHEELHOUSE.glob(wheel_pattern(version, machine))
    return found


def new_environment(name: str, version: str, *install: str | Path) -> Path:
    """The interpreter of a new environment in build/envs, after `uv pip install` with `install`."""
    folder = BUILD / "envs" / name
    run("uv", "venv", "--quiet", "--clear", "--python", interpreter(version), folder)
    python = folder / "bin" / "python"
    run("uv", "pip", "install", "--quiet", "--python", python, *install)
    return python


def pip_environment(name: str) -> Path:
    """The pip of a new environment in build/envs, made as a user would."""
    folder = BUILD / "envs" / name
    run(sys.executable, "-m", "venv", "--clear", folder)
    return folder / "bin" / "pip"


def commit_url(commit: str) -> str:
    command = ["git", "rev-parse", f"{commit}^{{commit}}"]
    return f"git+{ROOT.as_uri()}@{subprocess.check_output(command, cwd=ROOT, text=True).strip()}"


def installed_commit(name: str, commit: str) -> Path:
    """The interpreter of an environment with a source build of a commit, which is made once."""
    folder, url = BUILD / "envs" / name, commit_url(commit)
    records = folder.glob("lib/*/site-packages/conedist-*.dist-info/direct_url.json")
    if not any(url.rpartition("@")[2] in path.read_text(encoding="utf-8") for path in records):
        run(pip_environment(name), "install", "--quiet", url)
    return folder / "bin" / "python"
