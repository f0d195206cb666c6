"""What a build records and requires, and its choices for other platforms, on mocks of them."""

import os
import pickle
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
from importlib import import_module, metadata
from pathlib import Path

import packaging.tags
import pytest
from packaging.requirements import Requirement

import conedist as cd
from conedist import _core

ROOT = Path(__file__).resolve().parents[3]
ADVICE = "C++ Clang tools for Windows"


def test_every_version_is_that_of_pyproject_toml():
    def stated(name, pattern):
        return re.search(pattern, (ROOT / name).read_text(encoding="utf-8"), re.MULTILINE)[1]

    version = stated("pyproject.toml", '^version = "(.*)"')
    assert cd.__version__ == metadata.version("conedist") == version
    assert stated("CHANGELOG.md", "^## (.*)") == version
    assert stated("CITATION.cff", "^version: (.*)") == version


@pytest.fixture
def digest(tmp_path):
    """Runs cmake/source_digest.cmake on a new folder with these files."""
    cmake = shutil.which("cmake") or pytest.skip("needs CMake")

    def digest(files):
        root = tmp_path / str(len(list(tmp_path.iterdir())))
        for name, content in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        (root / "script.cmake").write_text(
            f'include("{ROOT.as_posix()}/cmake/source_digest.cmake")\n'
            'source_digest(digest "${CMAKE_CURRENT_LIST_DIR}")\nmessage("${digest}")\n'
        )
        command = [cmake, "-P", root / "script.cmake"]
        return subprocess.check_output(command, stderr=subprocess.STDOUT, text=True).strip()

    return digest


def test_the_digest_follows_the_code_and_nothing_else(digest):
    names = "cpp/src/a/b.cpp", "cpp/src/a/b.hpp", "cpp/CMakeLists.txt", "python/conedist/a/b.py"
    files = dict.fromkeys(names, b"a[0]; // \xce\x98\nb;\n")
    first = digest(files)
    assert re.fullmatch("[0-9a-f]{12}", first)
    assert re.fullmatch("[0-9a-f]{12}", _core.source_digest)
    assert digest({name: text.replace(b"\n", b"\r\n") for name, text in files.items()}) == first
    others = "README.md", "tests/a.cpp", "cpp/src/._b.cpp", "python/conedist/__pycache__/b.pyc"
    assert digest(files | dict.fromkeys(others, b"c")) == first
    edited = [digest(files | {name: files[name].replace(b";", b"")}) for name in names]
    assert len({first, *edited}) == 1 + len(names)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("_angles", "dis_r"),
        ("_audit", "check"),
        ("_geometry", "project"),
        ("_nearest", "nearest_cones"),
    ],
)
def test_a_function_that_the_first_release_pickled_opens(module, name):
    assert pickle.loads(f"cconedist.{module}\n{name}\n.".encode()) is getattr(cd, name)


def test_the_old_names_hide_no_module():
    for path in (ROOT / "python" / "conedist").glob("_*/__init__.py"):
        name = f"conedist.{path.parent.name}"
        assert name not in sys.modules or sys.modules[name].__name__ == name
    assert import_module("conedist._audit.rays").__package__ == "conedist._audit"


def provided(requirements):
    provider = runpy.run_path(str(ROOT / "tools" / "usual_abi.py"))["dynamic_metadata"]
    return provider({"dependencies": requirements}, {})["dependencies"]


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.10", True),
        ("linux", "aarch64", "3.14", True),
        ("darwin", "arm64", "3.14", True),
        ("darwin", "x86_64", "3.13", True),
        ("win32", "AMD64", "3.12", True),
        ("linux", "ppc64le", "3.12", False),
        ("win32", "ARM64", "3.12", False),
        ("darwin", "x86_64", "3.14", False),
        ("linux", "x86_64", "3.15", False),
    ],
)
def test_nlopt_is_required_only_where_it_has_a_wheel(system, machine, python, has_wheel):
    """By the installed metadata, which is what a lock file records."""
    there = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    declared = [Requirement(line) for line in metadata.requires("conedist")]
    wanted = [one for one in declared if one.name == "nlopt" and one.marker.evaluate(there)]
    assert len(wanted) == (len(provided(["nlopt"])) if has_wheel else 0)


@pytest.mark.parametrize(
    ("platform", "free_threaded", "expected"),
    [
        ("manylinux_2_28_x86_64", None, ["nlopt"]),
        ("manylinux_2_28_x86_64", 1, []),
        ("musllinux_1_2_x86_64", 0, []),
    ],
)
def test_what_no_marker_can_tell(monkeypatch, platform, free_threaded, expected):
    tags = [packaging.tags.Tag("cp314", "none", name) for name in ("linux_x86_64", platform)]
    monkeypatch.setattr(packaging.tags, "sys_tags", lambda: tags)
    monkeypatch.setattr(sysconfig, "get_config_var", {"Py_GIL_DISABLED": free_threaded}.get)
    assert provided(["nlopt"]) == expected


@pytest.fixture
def toolchain(tmp_path):
    """Runs cmake/clang-cl.cmake, and gives its toolset and compiler, or its error."""
    cmake = shutil.which("cmake")
    if cmake is None or sys.platform == "win32":
        pytest.skip("needs CMake, and shell scripts as mock programs")
    script = tmp_path / "script.cmake"
    script.write_text(
        f'include("{ROOT}/cmake/clang-cl.cmake")\n'
        'message("${CMAKE_GENERATOR_TOOLSET}|${CMAKE_CXX_COMPILER}")\n'
    )

    def run(generator, *options, programs=None, **environment):
        for name, output in (programs or {}).items():
            program = tmp_path / name
            program.parent.mkdir(parents=True, exist_ok=True)
            program.write_text(f"#!/bin/sh\necho {output}\n")
            program.chmod(0o700)
        environment |= {"ProgramFiles(x86)": str(tmp_path), "PATH": str(tmp_path / "bin")}
        command = [cmake, f"-DCMAKE_GENERATOR={generator}", *options, "-P", script]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert (done.returncode != 0) == ("CMake Error" in done.stderr)
        return " ".join(done.stderr.replace(f"{tmp_path}{os.sep}", "").split())

    return run


def test_visual_studio_gets_clang_cl_or_advice(toolchain):
    studio, vswhere = "Visual Studio 17 2022", "Microsoft Visual Studio/Installer/vswhere.exe"
    assert toolchain(studio) == "ClangCL|"
    assert toolchain(studio, programs={vswhere: "C:/VS"}) == "ClangCL|"
    assert ADVICE in toolchain(studio, programs={vswhere: ""})
    assert toolchain(studio, "-DCMAKE_GENERATOR_TOOLSET=llvm") == "llvm|"


def test_other_generators_get_clang_cl_or_advice(toolchain, tmp_path):
    prompt = {"VCINSTALLDIR": str(tmp_path / "VC")}
    assert ADVICE in toolchain("NMake Makefiles")
    assert ADVICE in toolchain("Ninja", **prompt)
    assert toolchain("Ninja", CXX="g++", **prompt) == "|"
    bundled = "VC/Tools/Llvm/bin/clang-cl"
    assert toolchain("Ninja", programs={bundled: ""}, **prompt) == f"|{bundled}"
    assert toolchain("Ninja", programs={"bin/clang-cl": ""}, **prompt) == "|bin/clang-cl"
    assert toolchain("Ninja") == "|"
