"""The demo: its images obey the physics that it cites, and its words agree with its numbers."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

import conedist as cd
from conedist._cli import demo, demo_scene, main


def test_a_tilted_plane_is_shaded_by_lamberts_law():
    slope = np.tile(np.linspace(-1, 1, 5), (5, 1))  # It rises to the right at 45 degrees.
    lamps = np.array([[0, 0, 1], [-0.6, 0, 0.8], [0, 0.6, 0.8], [0.8, 0, 0.6]])
    expected = np.array([1, 1.4, 0.8, 0]) / np.sqrt(2)
    np.testing.assert_allclose(demo_scene.render(slope, lamps).T, np.tile(expected, (25, 1)))


def test_new_images_lie_near_the_cone_of_their_own_shape_only():
    rng, heights = np.random.default_rng(1), demo_scene.shapes().values()
    known, new = (
        [demo_scene.render(height, demo_scene.random_lamps(rng, count)) for height in heights]
        for count in (60, 10)
    )
    angles = np.degrees(cd.pairwise_generator_angles(new, known))
    assert angles.diagonal().max() < 8 < angles[~np.eye(len(angles), dtype=bool)].min()


def test_a_set_is_not_counted_as_its_own_neighbour():
    places, labels = np.array([0.0, 1, 3, 7]), np.array(list("aabb"))
    assert demo._recognised(abs(places[:, None] - places), labels[:, None] == labels) == 3


def test_the_demo_proves_its_matrix_without_any_extra():
    extras = ["scipy", "sklearn", "matplotlib", "PIL", "h5py", "onnxruntime", "osqp", "dask"]
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({extras}));"
        "from conedist._cli import main; sys.exit(main(['demo']))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "1600 of 1600 entries proved" in done.stdout
    scores = re.findall(r"(\d+) if sets are compared by their (.*)", done.stdout)
    right = {rule: int(count) for count, rule in scores}
    assert right["cones"] == right["two closest images"] == 40 > right["mean images"]
    same, other = map(int, re.findall(r"(\d+) degrees", done.stdout))
    assert 0 < same < other < 90


def test_the_demo_gives_json_and_a_picture(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    assert main(["demo", "--json", "-j", "1", "--plot", str(tmp_path / "demo.svg")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["entries"] == found["proved"] == 1600
    assert found["sets"] == found["same_class"] == 40
    assert 0 <= found["widest_gap"] <= 1e-4
    assert isinstance(found["seconds"], float)
    picture = (tmp_path / "demo.svg").read_text(encoding="utf-8")
    assert all(picture.count(f"<!-- {name} -->") == 3 for name in demo_scene.shapes())
