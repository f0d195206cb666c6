"""The file of an index: its documented format, damage to it, and the stored samples."""

import json
import os
import pickle
import struct
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import conedist as cd

STORED = Path(__file__).parents[1] / "stored"
SETS = [
    pd.DataFrame([[4.0, 0, 0], [0, 0, 0], [1, 0.1, 0]], list("abc"), list("xyz")),
    np.array([[0, 1, 1], [0, 1, 3]], np.float16),
    np.array([[1, 1, 1], [1, 2, 3], [2, 3, 4], [1, 1, 1]]),
]
KEYS = ["frame", "hälf", "whole"]


@pytest.fixture
def path(tmp_path):
    cd.ConeIndex(SETS, KEYS).save(path := tmp_path / "ïndex")
    return path


def assert_sample(index):
    assert list(index) == KEYS
    assert index["frame"].generator_names == ("a", "c")
    query = [{"z": 2, "y": 1, "x": 0}]
    distances, keys = index.search([query], 2)
    assert keys.tolist() == [["hälf", "whole"]]
    assert distances[0].tolist() == [cd.dis_r([[0, 1, 2]], rows) for rows in SETS[1:]]


def checksum(data):
    def mixed(state, word):
        state = (state ^ word) * 0x9E3779B97F4A7C15 % 2**64
        return state << 29 & 2**64 - 1 | state >> 35

    lanes, state = [1, 2, 3, 4], len(data)
    for words in struct.iter_unpack("<4Q", data + bytes(-len(data) % 32)):
        lanes = list(map(mixed, lanes, words))
    for lane in lanes:
        state = mixed(state, lane)
    return state


def test_the_rows_can_be_read_by_the_documented_format_alone(path):
    data = path.read_bytes()
    magic, version, stated, size, end, count, dim, text, _, note = struct.unpack_from(
        "<16s9Q", data
    )
    assert (magic, version, size, count, dim, text) == (
        b"conedist index\r\n",
        1,
        len(data),
        3,
        3,
        1,
    )
    assert stated == checksum(data[32:end])
    lines, at = list(struct.iter_unpack("<6Q", data[88 : 88 + 48 * count])), 88 + 48 * count
    assert json.loads(data[at : at + note]) == {"coordinates": ["x", "y", "z"]}
    assert data[at + note : at + note + lines[0][0]] == b"frame"
    blocks = []
    for size, stated in [line[2:4] for line in lines] + [line[4:] for line in lines]:
        end += -end % 64
        blocks.append(data[end : (end := end + size)])
        assert checksum(blocks[-1]) == stated
    for record, given in zip(blocks[count:], SETS, strict=True):
        rows, kept, _, stride, entry = struct.unpack_from("<5I", record)
        exponents = np.frombuffer(record, "<i4", rows, 20)
        entries = np.frombuffer(record, f"<f{entry}", offset=-(-(20 + 4 * rows) // 64) * 64)
        nonzero = exponents != -(2**31)
        found = np.ldexp(entries.reshape(kept, stride)[:, :dim], exponents[nonzero, None])
        assert np.array_equal(found, np.asarray(given)[nonzero])


@pytest.mark.parametrize("mmap", [True, False])
def test_the_stored_samples_open(mmap):
    assert_sample(cd.ConeIndex.load(STORED / "index-v1.index", mmap))
    assert_sample(pickle.loads((STORED / "index-v1.pickle").read_bytes()))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot replace a mapped file")
def test_an_index_is_saved_over_the_file_that_it_is_mapped_from(path):
    index, other = cd.ConeIndex.load(path), cd.ConeIndex.load(path)
    index.remove("frame")
    index.add([np.eye(3)], ["new"])
    index.save(path)
    assert_sample(other)
    for changed in index, cd.ConeIndex.load(path):
        assert changed.search([np.eye(3), SETS[1]], 1)[1].tolist() == [["new"], ["hälf"]]
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "cut short: it has 0 bytes"),
        (lambda data: data[:-1], "cut short"),
        (lambda data: data + b"\n", "damaged"),
        (lambda data: data[:16] + b"\2" + data[17:], "format version 2.*upgrade"),
        (lambda data: data.replace(b"frame", b"flame"), "directory fails its checksum"),
        (lambda data: data.replace(b"\r\n", b"\n"), "does not begin as an index file does"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(path, spoil, message):
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(ValueError, match=f"ïndex: .*{message}"):
        cd.ConeIndex.load(path)


def test_a_damaged_cone_is_refused_when_it_is_used_and_is_not_saved_again(path, tmp_path):
    data = bytearray(path.read_bytes())
    data[-2] ^= 1
    path.write_bytes(data)
    index, other = cd.ConeIndex.load(path), tmp_path / "other"
    other.write_text("before")
    for use in (
        lambda: cd.ConeIndex.load(path, mmap=False),
        lambda: index.search([np.eye(3)]),
        lambda: index["whole"],
        lambda: index.save(other),
        lambda: pickle.dumps(index),
    ):
        with pytest.raises(ValueError, match=r"ïndex: .*key 'whole' fails its checksum"):
            use()
    assert other.read_text() == "before"
    index.remove("whole")
    assert index.search([SETS[1]])[1].tolist() == [["hälf", "frame"]]


def test_what_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        cd.ConeIndex.load(tmp_path / "absent")
    with pytest.raises(OSError, match=tmp_path.name):
        cd.ConeIndex.load(tmp_path)
    with pytest.raises(ValueError, match="there is no folder"):
        cd.ConeIndex().save(tmp_path / "absent" / "index")


def test_an_empty_index_and_a_newer_pickle(path):
    cd.ConeIndex().save(path)
    assert cd.ConeIndex.load(path).add([np.eye(2)], ["a"]).tolist() == ["a"]
    with pytest.raises(ValueError, match="format 2"):
        cd.ConeIndex().__setstate__({"format": 2})
