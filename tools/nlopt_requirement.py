"""For scikit-build-core: a wheel of conedist requires `nlopt` only if that has a wheel to match.

nlopt has no sdist, so elsewhere the requirement would block the install. Environment markers cannot
say this: they tell neither musl from glibc nor a free-threaded Python from the usual one.
"""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatch
from typing import Any

from packaging.tags import Tag, sys_tags

#: For each platform, the last CPython 3.x with a wheel in some release of nlopt.
LAST_PYTHON = {
    "manylinux_2_17_x86_64": 14,
    "manylinux_2_24_aarch64": 14,
    "macosx_*_arm64": 14,
    "macosx_*_x86_64": 13,
    "win_amd64": 14,
}


def has_wheel(tags: Iterable[Tag]) -> bool:
    """Whether nlopt has a wheel for an interpreter that accepts these tags."""
    return any(
        fnmatch(tag.platform, platform) and tag.abi == f"cp3{minor}"
        for tag in tags
        for platform, last in LAST_PYTHON.items()
        for minor in range(10, last + 1)
    )


def dynamic_metadata(settings: Mapping[str, str], project: Mapping[str, Any]) -> dict[str, Any]:
    return {"dependencies": [settings["requirement"]] if has_wheel(sys_tags()) else []}


def dynamic_wheel(settings: Mapping[str, str]) -> dict[str, bool]:
    """The sdist's list does not bind the wheels that are built from it."""
    return {"dependencies": True}
