"""`conedist pairwise` as a large job: checkpoints, kills and full disks."""

import errno
import json
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from conedist import _core
from conedist._cli import main
from conedist._cones import collection
from conedist._jobs import checkpoint
from conedist._jobs.lock import locked_folder
from conedist._matrix.store import Store

STORED = Path(__file__).parents[1] / "stored"
SETS = np.random.default_rng(0).random((12, 3, 60))
FOLDER = Path("d.npy.checkpoint")
STATE = FOLDER / "state.json"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(collection, "BLOCK_CONES", 5)
    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "WORK_A_SAVE", 0)
    np.save("s.npy", SETS)
    np.save("t.npy", SETS[:7])

    def run(line, status=0):
        assert main(["pairwise", "-j", "1", *line.split()]) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def interrupted(run, monkeypatch):
    """Run a command up to its fifth tile."""

    def interrupted(line):
        write, calls = Store.write, iter(range(4))

        def write_four(*arguments):
            if next(calls, None) is None:
                raise KeyboardInterrupt
            write(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(Store, "write", write_four)
            run(line, 130)

    return interrupted


def content(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", lambda: cd.pairwise_distances(SETS)),
        ("--condensed -r 1", lambda: cd.pairwise_distances(SETS, r=1, condensed=True)),
        ("--angles", lambda: cd.pairwise_angles(SETS)),
        ("t.npy", lambda: cd.pairwise_distances(SETS, SETS[:7])),
    ],
)
def test_a_job_carries_on_from_its_finished_tiles(run, interrupted, monkeypatch, flags, expected):
    expected = expected()
    line = f"s.npy {flags} -o d.npy --resume --json"
    interrupted(line)
    assert not Path("d.npy").exists()
    with pytest.raises(ValueError, match="magic string"):
        np.lib.format.open_memmap(FOLDER / "lower.part", "r")
    finished = json.loads(STATE.read_text())["finished"]
    entries, write = [], Store.write
    monkeypatch.setattr(Store, "write", lambda *a: entries.append(a[1].unproved.total) or write(*a))
    captured = run(line)
    assert "% of the matrix is done" in captured.err
    assert sum(entries) + finished == (84 if flags == "t.npy" else 144)
    assert json.loads(captured.out)["proved"] == expected.size
    np.testing.assert_array_equal(np.load("d.npy"), expected)
    assert sorted(os.listdir()) == ["d.npy", "s.npy", "t.npy"]


def test_bounds_and_open_brackets_survive(run, interrupted):
    line = "s.npy -o d.npz --condensed --tol 1e-300 --method local --resume"
    interrupted(line)
    assert "0 of 66 entries proved" in run(line).out
    expected = cd.pairwise_distances(
        SETS, condensed=True, tol=1e-300, method="local", return_bounds=True
    )
    with np.load("d.npz") as stored:
        np.testing.assert_array_equal([stored["matrix"], stored["upper"]], expected)


def test_a_job_of_generator_angles_carries_on_only_as_itself(run, interrupted):
    interrupted("s.npy --reduce min -o d.npy")
    assert "--reduce was min and is now max" in run("s.npy --reduce max -o d.npy --resume", 1).err
    assert "--reduce was min and is now None" in run("s.npy --angles -o d.npy --resume", 1).err
    assert "% of the matrix is done" in run("s.npy --reduce min -o d.npy --resume").err
    expected = cd.pairwise_generator_angles(SETS, reduce="min")
    np.testing.assert_array_equal(np.load("d.npy"), expected)


def test_one_set_has_an_empty_condensed_matrix(run):
    np.save("one.npy", SETS[:1])
    run("one.npy -o d.npy --condensed")
    assert np.load("d.npy").shape == (0,)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("s.npy", "pass --resume to carry on"),
        ("s.npy --resume -r 1", "-r was 2.0 and is now 1.0"),
        ("s.npy --resume --tol 0.1 --method local", "--method was auto and is now local; --tol"),
        ("s.npy --resume --time-limit 9", "--time-limit was inf"),
        ("s.npy --resume --angles", "--angles was False"),
        ("s.npy --resume --reduce mean", "--reduce was None and is now mean"),
        ("s.npy --resume --condensed", "--condensed was False"),
        ("s.npy t.npy --resume", "OTHER was None and is now 7 sets"),
        ("changed.npy --resume", "SETS was 12 sets"),
    ],
)
def test_another_job_is_refused_and_the_checkpoint_kept(run, interrupted, line, message):
    changed = SETS.copy()
    changed[-1, -1, -1] = np.nextafter(changed[-1, -1, -1], 2)
    np.save("changed.npy", changed)
    interrupted("s.npy -o d.npy")
    before = content(FOLDER)
    assert message in run(f"{line} -o d.npy", 1).err
    assert content(FOLDER) == before


def test_another_kernel_is_refused(run, interrupted, monkeypatch):
    interrupted("s.npy -o d.npy")
    kernel = cd.vector_kernel()
    monkeypatch.setattr("conedist._cli.jobs.vector_kernel", lambda: "other")
    assert f"CONEDIST_KERNEL was {kernel}" in run("s.npy -o d.npy --resume", 1).err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 3}, "has format version 3"),
        ({"format": "other"}, "cannot be read as a checkpoint"),
        ({"tiles": []}, "do not add up"),
        ({"tiles": [[0, 13, 0, 13]]}, "is not a tile"),
    ],
)
def test_a_newer_or_damaged_record_is_refused(run, interrupted, changes, message):
    interrupted("s.npy -o d.npy")
    STATE.write_text(json.dumps(json.loads(STATE.read_text()) | changes))
    assert message in run("s.npy -o d.npy --resume", 1).err


def test_values_that_were_cut_short_are_refused(run, interrupted):
    interrupted("s.npy -o d.npy")
    os.truncate(FOLDER / "lower.part", 200)
    assert "lower.part: is missing or cut short" in run("s.npy -o d.npy --resume", 1).err


def test_a_checkpoint_of_format_1_resumes(run, monkeypatch):
    """Six rays in the plane. A later release warns, but carries on."""
    shutil.copytree(STORED / "checkpoint-v1", ".", dirs_exist_ok=True)
    monkeypatch.setattr("conedist._cli.jobs.vector_kernel", lambda: "baseline")
    captured = run("rays.npy -o d.npy --resume")
    assert "% of the matrix is done" in captured.err
    assert "begun by conedist 0.1.0" in captured.err
    angles = 0.25 * np.abs(np.subtract.outer(range(6), range(6)))
    np.testing.assert_allclose(np.load("d.npy"), 8**0.5 * np.sin(angles / 2), rtol=0, atol=1e-12)


def test_only_another_build_warns_of_the_last_bits(run, interrupted, monkeypatch):
    interrupted("s.npy -o d.npy")
    assert "begun by" not in run("s.npy -o d.npy --resume").err
    interrupted("s.npy -o e.npy")
    begun = f"begun by conedist {cd.__version__}+{_core.source_digest} on"
    monkeypatch.setattr(_core, "source_digest", "0123456789ab")
    warning = run("s.npy -o e.npy --resume").err
    assert begun in warning
    assert f"goes on with conedist {cd.__version__}+0123456789ab on" in warning
    np.testing.assert_array_equal(np.load("e.npy"), np.load("d.npy"))


def test_two_runs_at_once_are_refused(run, interrupted):
    interrupted("s.npy -o d.npy")
    with locked_folder(FOLDER):
        assert "in use by another run" in run("s.npy -o d.npy --resume", 1).err
    assert "% of the matrix is done" in run("s.npy -o d.npy --resume").err


def full(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_full_disk_at_the_start_leaves_the_old_output(run, monkeypatch):
    Path("d.npy").write_text("old")
    monkeypatch.setattr(os, "posix_fallocate", full, raising=False)
    assert "cannot reserve 1.28 kB" in run("s.npy -o d.npy", 1).err
    assert Path("d.npy").read_text() == "old"
    assert not FOLDER.exists()


def test_a_full_disk_at_the_end_loses_no_value(run, monkeypatch):
    expected = cd.pairwise_distances(SETS)
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full)
        assert "d.npz: cannot be written" in run("s.npy -o d.npz", 1).err
    assert not Path("d.npz").exists()
    monkeypatch.delattr(_core, "pairwise")
    run("s.npy -o d.npz --resume")
    with np.load("d.npz") as stored:
        np.testing.assert_array_equal(stored["matrix"], expected)


def test_a_stop_between_the_renaming_and_the_tidying(run, monkeypatch):
    expected = cd.pairwise_distances(SETS)
    with monkeypatch.context() as patch:
        clear = checkpoint.Checkpoint._clear
        patch.setattr(
            checkpoint.Checkpoint, "_clear", lambda self: full() if STATE.exists() else clear(self)
        )
        run("s.npy -o d.npy", 1)
    monkeypatch.delattr(_core, "pairwise")
    assert "144 of 144 entries proved" in run("s.npy -o d.npy --resume").out
    np.testing.assert_array_equal(np.load("d.npy"), expected)
    assert not FOLDER.exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("s.npy --resume", "--resume needs -o"),
        ("s.npy --condensed -o d.csv", "--condensed needs -o"),
        ("s.npy t.npy --condensed -o d.npy", "takes no OTHER"),
        ("s.npy --angles --condensed -o d.npy", "takes no --angles"),
    ],
)
def test_flags_that_do_not_fit(run, line, message):
    assert message in run(line, 1).err


def test_a_matrix_too_large_for_a_mat_file(run):
    pytest.importorskip("scipy")
    np.save("many.npy", np.ones((16_384, 1, 1)))
    assert "up to 2 GiB" in run("many.npy -o d.mat", 1).err


SHORT_TILES = """
import time
from conedist._cli import main
from conedist._jobs import checkpoint, tiles
from conedist._matrix import store
tiles.TILE_SECONDS = checkpoint.SAVE_SECONDS = checkpoint.WORK_A_SAVE = 0
write = store.Store.write
store.Store.write = lambda *arguments: time.sleep(0.003) or write(*arguments)
main("pairwise s.npy -o d.npy --resume -j 2".split())
"""


def test_kills_at_random_moments_change_no_bit(run):
    def record():
        return STATE.stat().st_mtime_ns if STATE.exists() else None

    sets = np.random.default_rng(0).random((80, 2, 100), np.float32)
    np.save("s.npy", sets)
    moments = random.Random(0)
    for _ in range(4):
        before = record()
        with subprocess.Popen([sys.executable, "-c", SHORT_TILES]) as process:
            while record() == before and process.poll() is None:
                time.sleep(0.001)
            time.sleep(moments.uniform(0, 0.02))
            process.kill()
        assert not Path("d.npy").exists()
    assert "% of the matrix is done" in run("s.npy -o d.npy --resume").err
    np.testing.assert_array_equal(np.load("d.npy"), cd.pairwise_distances(sets))
