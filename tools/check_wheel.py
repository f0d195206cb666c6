"""Checks an installed wheel with no extras: its files, the demo, and Kelley's loop.

A free-threaded Python has no wheel of nlopt for that loop, and must stay without the GIL.
The arguments name further libraries whose licence it must hold.
"""

import math
import subprocess
import sys
import sysconfig
from importlib.metadata import files
from importlib.util import find_spec

import numpy as np

import conedist as cd
from conedist import _core


def main() -> None:
    paths = [path.as_posix() for path in files("conedist") or []]
    notices = ["LICENSE", "NOTICE.md", *(f"{name}/" for name in ["pybind11", *sys.argv[1:]])]
    for part in ["conedist/py.typed", "conedist/_core.pyi", *(f"licenses/{n}" for n in notices)]:
        assert any(part in path for path in paths), f"the wheel lacks {part}"
    assert not any(path.endswith((".a", ".lib", ".hpp", ".cmake")) for path in paths)

    assert not _core.nlopt_is_linked(), "the wheel depends on the build machine's NLopt"
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        assert not sys._is_gil_enabled(), "importing conedist brought the GIL back"
    else:
        assert find_spec("nlopt"), "a plain install did not bring nlopt"
        result = cd.solve(np.eye(3), -np.eye(3), method="kelley")
        assert math.isclose(result.angle, math.acos(-(3**-0.5)), abs_tol=2e-3), result
    subprocess.run([sys.executable, "-m", "conedist", "demo"], check=True)


if __name__ == "__main__":
    main()
