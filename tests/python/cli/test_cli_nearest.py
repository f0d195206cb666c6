"""`conedist nearest`: its extents, and its checkpoint."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from conedist._cli import main
from conedist._cones import collection
from conedist._jobs import checkpoint

STORED = Path(__file__).parents[1] / "stored"
SETS = np.random.default_rng(0).normal(size=(12, 4, 20)) + 0.5
FOLDER = Path("n.csv.checkpoint")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(collection, "BLOCK_CONES", 5)
    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "WORK_A_SAVE", 0)
    np.save("s.npy", SETS)

    def run(line, status=0):
        assert main(["nearest", "-j", "1", *line.split()]) == status
        return capsys.readouterr()

    return run


def interrupt(run, monkeypatch, line, saves):
    """Stop after the neighbours of a tile are on disk, and before the record says so."""
    write, calls = checkpoint.write_state, iter(range(saves))

    def write_some(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        write(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "write_state", write_some)
        run(line, 130)


def test_it_lists_what_the_functions_give(run):
    def distances(line):
        return [row["distance"] for row in json.loads(run(f"{line} --json").out)["neighbours"]]

    assert distances("s.npy -k 2") == [*cd.nearest_cones(SETS, k=2)[0].flat]
    assert distances("s.npy --reduce max") == [*cd.nearest_cones(SETS, reduce="max")[0].flat]
    assert distances("s.npy --radius 1.8") == [*np.hstack(cd.cones_within(SETS, radius=1.8)[0])]
    assert distances("s.npy s.npy --radius 0") == [0] * 12
    assert "has 11 others" in run("s.npy -k 12", 1).err
    assert "--resume needs -o" in run("s.npy --resume", 1).err


@pytest.mark.parametrize("saves", [1, 3, 5])
@pytest.mark.parametrize("job", ["-k 3", "s.npy -k 2", "--radius 1.8", "-k 2 --reduce mean"])
def test_it_resumes_to_the_same_table(run, monkeypatch, job, saves):
    run(f"s.npy {job} -o whole.csv")
    interrupt(run, monkeypatch, f"s.npy {job} -o n.csv", saves)
    assert "pass --resume" in run(f"s.npy {job} -o n.csv", 1).err
    assert "% of the search is done" in run(f"s.npy {job} -o n.csv --resume").err
    assert Path("n.csv").read_bytes() == Path("whole.csv").read_bytes()
    assert not FOLDER.exists()


KILLED_AT_A_SAVE = """
import os, signal
from conedist._cli import main
from conedist._cones import collection
from conedist._jobs import checkpoint
collection.BLOCK_CONES = 5
checkpoint.SAVE_SECONDS = checkpoint.WORK_A_SAVE = 0
write, calls = checkpoint.write_state, iter(range(3))
def write_some(*arguments):
    if next(calls, None) is None:
        os.kill(os.getpid(), signal.SIGKILL)
    write(*arguments)
checkpoint.write_state = write_some
main("nearest s.npy -k 3 -o n.csv -j 2".split())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGKILL")
def test_it_resumes_after_a_kill(run):
    assert subprocess.call([sys.executable, "-c", KILLED_AT_A_SAVE]) == -signal.SIGKILL
    assert "% of the search is done" in run("s.npy -k 3 -o n.csv --resume").err
    run("s.npy -k 3 -o whole.csv")
    assert Path("n.csv").read_bytes() == Path("whole.csv").read_bytes()


def test_another_search_or_a_damaged_table_is_refused(run, monkeypatch):
    interrupt(run, monkeypatch, "s.npy -k 3 -o n.csv", 3)
    assert "-k was 3 and is now 2" in run("s.npy -k 2 -o n.csv --resume", 1).err
    np.save(FOLDER / "neighbours.npy", np.full((1, 4), 12.0))
    assert "sets that the job does not have" in run("s.npy -k 3 -o n.csv --resume", 1).err


@pytest.mark.filterwarnings("ignore:the job was begun by")
def test_a_checkpoint_of_format_2_resumes(run, monkeypatch):
    """Six rays in the plane, ever further apart."""
    shutil.copytree(STORED / "checkpoint-v2", ".", dirs_exist_ok=True)
    monkeypatch.setattr("conedist._cli.jobs.vector_kernel", lambda: "baseline")
    assert "% of the search is done" in run("rays.npy -o n.csv --resume").err
    found = np.loadtxt("n.csv", delimiter=",", skiprows=1, usecols=3, encoding="utf-8-sig")
    angles = 0.05 * np.array([1, 1, 3, 5, 7, 9])
    np.testing.assert_allclose(found, 8**0.5 * np.sin(angles / 2), rtol=0, atol=1e-12)
