"""The folders of the core depend on each other one way."""

import re
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3] / "cpp" / "src"
#: From the ground up.
LAYERS = ["conedist", "kernels", "base", "exact", "projection", "frames", "convert", "cones"]
LAYERS += ["bracket", "closed_form", "local", "proof", "kelley", "solve", "batch", "index"]


def test_no_folder_includes_one_above_it():
    files = sorted(SOURCE.glob("*/*.[ch]pp"))
    assert {path.parent.name for path in files} == set(LAYERS[1:])
    upward = [
        f"{path.parent.name}/{path.name} includes {folder}"
        for path in files
        for folder in re.findall(r'#include "(\w+)/', path.read_text(encoding="utf-8"))
        if LAYERS.index(folder) > LAYERS.index(path.parent.name)
    ]
    assert upward == []
