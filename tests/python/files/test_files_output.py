"""Atomic output, and names that survive a spreadsheet."""

import csv
import errno

import numpy as np
import pytest

from conedist._files import MATRIX_SUFFIXES, read_sets, write_matrix
from conedist._system.atomic import atomic_path, check_target

NAMES = ["007", "1e5", "1-2", "=cmd", "TRUE", "SEPT2", " x", 'a"b;c,d', "# 1", "id", "Total", "é/1"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
def test_names_and_values_read_back_unchanged(tmp_path, suffix):
    matrix = np.random.default_rng(0).random((len(NAMES), len(NAMES)))
    for names in NAMES, [*NAMES[:-2], "set", "Total"]:
        write_matrix(tmp_path / f"d{suffix}", matrix, names, names, {})
        sets = read_sets(tmp_path / f"d{suffix}")
        assert sets.names == names
        assert np.array_equal(np.concatenate(sets.arrays), matrix)


def test_only_names_that_a_spreadsheet_would_change_become_formulas(tmp_path):
    write_matrix(tmp_path / "d.csv", np.ones((1, len(NAMES))), ["cup 1"], NAMES, {})
    with (tmp_path / "d.csv").open(encoding="utf-8-sig", newline="") as file:
        header, row = csv.reader(file)
    assert header[1:8] == [f'="{name}"' for name in NAMES[:7]]
    assert (row[0], header[-1]) == ("cup 1", "é/1")


def test_binary_results(tmp_path):
    matrix = np.array([[1.0, 2.0]])
    loadmat = pytest.importorskip("scipy.io").loadmat
    for suffix in "NPY", "npz", "mat":
        write_matrix(tmp_path / f"d.{suffix}", matrix, ["a"], ["007", "b"], {"upper": matrix + 1})
    assert np.array_equal(np.load(tmp_path / "d.NPY"), matrix)
    with np.load(tmp_path / "d.npz") as archive:
        for stored in archive, loadmat(tmp_path / "d.mat", squeeze_me=True):
            assert (stored["format"], stored["version"]) == ("conedist-matrix", 1)
            assert list(stored["column_names"]) == ["007", "b"]
            assert np.ravel(stored["upper"]).tolist() == [2, 3]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), ValueError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised):
    def write():
        with atomic_path(target) as temporary:
            temporary.write_text("half")
            raise failure

    target = tmp_path / "d.csv"
    target.write_text("old")
    with pytest.raises(raised):
        write()
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "old")]


def test_a_replaced_file_keeps_its_mode_and_links(tmp_path):
    target, link = tmp_path / "d.csv", tmp_path / "link.csv"
    target.touch(mode=0o600)
    mode = target.stat().st_mode
    link.symlink_to(target)
    with atomic_path(link) as temporary:
        temporary.write_text("new")
    assert (target.read_text(), target.stat().st_mode) == ("new", mode)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("d.xlsx", "unknown output format"),
        ("missing/d.npy", "there is no folder"),
        ("folder.npy", "not a regular file"),
        ("in.npy", "also an input"),
    ],
)
def test_bad_targets(tmp_path, name, message):
    (tmp_path / "folder.npy").mkdir()
    (tmp_path / "in.npy").touch()
    with pytest.raises(ValueError, match=message):
        check_target(tmp_path / name, MATRIX_SUFFIXES, [tmp_path / "in.npy"])
