"""For scikit-build-core: requirements that hold for all but musl and free-threaded Pythons.

Environment markers say everything else about a platform, but cannot tell these two.
"""

import sysconfig
from collections.abc import Mapping
from typing import Any

from packaging.tags import sys_tags


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
    musl = any(tag.platform.startswith("musllinux") for tag in sys_tags())
    return {"dependencies": [] if free_threaded or musl else settings["dependencies"]}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    """The sdist's list does not bind the wheels that are built from it."""
    return {"dependencies": True}
