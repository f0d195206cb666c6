"""The witnesses of a result attain its angle, for every two kinds of cone."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import conedist as cd


@pytest.mark.parametrize("method", ["auto", "local"])
def test_at_a_right_angle_v_is_on_the_face_that_attains_it(method):
    P, Q = [[1, -1]], cd.InequalityCone([[0, 1], [-1, 1]])
    result = cd.solve(P, Q, method=method)
    assert result.angle == pytest.approx(np.pi / 2)
    assert result.v == pytest.approx([0.5**0.5] * 2)
    assert cd.check(P, Q, result)


def test_a_short_search_passes_the_audit():
    script = Path(__file__).resolve().parents[2] / "fuzz" / "search_witnesses.py"
    done = subprocess.run([sys.executable, script, "0", "72"], capture_output=True, text=True)
    assert (done.returncode, "results: 144" in done.stdout) == (0, True), done.stdout + done.stderr
