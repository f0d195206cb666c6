"""Choices that a build makes for platforms other than this one, on mocks of them."""

import os
import runpy
import shutil
import subprocess
import sys
from importlib.metadata import requires
from pathlib import Path

import pytest
from packaging.tags import cpython_tags, sys_tags

ROOT = Path(__file__).resolve().parents[2]
has_wheel = runpy.run_path(str(ROOT / "tools" / "nlopt_requirement.py"))["has_wheel"]
ADVICE = "C++ Clang tools for Windows"


@pytest.mark.parametrize(
    ("abi", "platforms", "expected"),
    [
        ("cp310", ["manylinux_2_28_x86_64", "manylinux_2_17_x86_64", "linux_x86_64"], True),
        ("cp313", ["manylinux_2_28_aarch64", "manylinux_2_24_aarch64"], True),
        ("cp314", ["macosx_14_0_arm64"], True),
        ("cp313", ["macosx_13_0_x86_64"], True),
        ("cp312", ["win_amd64"], True),
        ("cp312", ["musllinux_1_2_x86_64", "linux_x86_64"], False),
        ("cp312", ["manylinux_2_17_ppc64le"], False),
        ("cp312", ["win_arm64"], False),
        ("cp314", ["macosx_13_0_x86_64"], False),
        ("cp313t", ["manylinux_2_17_x86_64"], False),
        ("cp315", ["manylinux_2_17_x86_64"], False),
    ],
)
def test_nlopt_is_required_only_where_it_has_a_wheel(abi, platforms, expected):
    assert has_wheel(cpython_tags((3, int(abi[3:5])), [abi], platforms)) is expected


def test_the_installed_build_made_that_choice():
    assert any(line.startswith("nlopt") for line in requires("conedist")) is has_wheel(sys_tags())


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
