"""Tiled matrices, against one pair at a time and against SciPy's condensed form."""

import itertools
import math
import tracemalloc

import numpy as np
import pytest

import conedist as cd
from conedist import _core
from conedist._cones import collection
from conedist._jobs import tiles
from conedist._jobs.job import Job
from conedist._jobs.local import compute_here
from conedist._jobs.tiles import Tile, TileQueue, TileSizer
from conedist._solve.settings import settings_from


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(collection, "BLOCK_CONES", 4)


@pytest.fixture
def sets():
    return np.random.default_rng(0).random((11, 3, 60))


def mapped(path, shape):
    return np.lib.format.open_memmap(path, "w+", np.float64, shape)


@pytest.mark.parametrize("other", [False, True])
def test_tiles_give_the_values_of_single_pairs(sets, other):
    X = [*sets[:7], cd.Subspace(sets[7]), sets[8, :1], cd.RevolutionCone(sets[9, 0], 0.2)]
    Y = list(sets[5:]) if other else None
    angles = [[cd.theta(p, q) for q in Y or X] for p in X]
    distances = [[cd.dis_r(p, q, r=3) for q in Y or X] for p in X]
    np.testing.assert_allclose(cd.pairwise_angles(X, Y), angles, rtol=0, atol=1e-12)
    np.testing.assert_allclose(cd.pairwise_distances(X, Y, 3), distances, rtol=0, atol=1e-12)


@pytest.mark.parametrize("function", [cd.pairwise_angles, cd.pairwise_distances])
def test_the_bits_do_not_depend_on_the_blocks(sets, monkeypatch, function):
    tiled = function(sets, return_bounds=True, n_jobs=2)
    monkeypatch.setattr(collection, "BLOCK_CONES", 100)
    np.testing.assert_array_equal(tiled, function(sets, return_bounds=True, n_jobs=1))


@pytest.mark.parametrize("count", [1, 2, 4, 11])
def test_condensed_is_scipys_form(sets, count):
    squareform = pytest.importorskip("scipy.spatial.distance").squareform
    square = cd.pairwise_distances(sets[:count], return_bounds=True)
    condensed = cd.pairwise_distances(sets[:count], return_bounds=True, condensed=True)
    np.testing.assert_array_equal(condensed, [squareform(plane) for plane in square])


def test_condensed_takes_no_second_collection(sets):
    with pytest.raises(ValueError, match="Y must be None"):
        cd.pairwise_distances(sets, sets, condensed=True)


def test_no_cones(sets):
    assert cd.pairwise_distances([], sets).shape == (0, 11)
    assert cd.pairwise_angles(sets, []).shape == (11, 0)
    assert cd.pairwise_distances([], condensed=True).shape == (0,)


@pytest.mark.parametrize(("condensed", "counts"), [(False, "110 of 121"), (True, "55 of 55")])
def test_one_warning_counts_the_stored_values(sets, condensed, counts):
    with pytest.warns(cd.UncertifiedWarning, match=counts) as caught:
        cd.pairwise_distances(sets, tol=0, time_limit=1e-9, condensed=condensed)
    assert [warning.filename for warning in caught] == [__file__]


def test_mapped_input_and_output(sets, tmp_path):
    np.save(tmp_path / "sets.npy", sets)
    X = np.load(tmp_path / "sets.npy", mmap_mode="r")
    out = mapped(tmp_path / "lower.npy", (11, 11)), mapped(tmp_path / "upper.npy", (11, 11))
    found = cd.pairwise_angles(X, out=out, return_bounds=True)
    assert found[0] is out[0]
    assert found[1] is out[1]
    stored = [np.load(tmp_path / name) for name in ("lower.npy", "upper.npy")]
    np.testing.assert_array_equal(stored, cd.pairwise_angles(sets, return_bounds=True))


def test_strided_outputs_may_interleave(sets):
    both = np.full((11, 11, 2), np.nan)
    cd.pairwise_distances(sets, out=(both[..., 0], both[..., 1]), return_bounds=True)
    expected = cd.pairwise_distances(sets, return_bounds=True)
    np.testing.assert_array_equal(np.moveaxis(both, 2, 0), expected)


@pytest.mark.parametrize(
    ("out", "bounds", "error", "message"),
    [
        (np.empty((11, 10)), False, ValueError, r"shape \(11, 11\)"),
        (np.empty((11, 11), np.float32), False, ValueError, "float64"),
        (np.broadcast_to(0.0, (11, 11)), False, ValueError, "read-only"),
        ([[0.0] * 11] * 11, False, TypeError, "NumPy array"),
        (np.empty((11, 11)), True, TypeError, "two arrays"),
        (2 * (np.empty((11, 11)),), True, ValueError, r"out\[0\] and out\[1\] overlap"),
    ],
)
def test_a_wrong_output_is_refused(sets, out, bounds, error, message):
    with pytest.raises(error, match=message):
        cd.pairwise_distances(sets, out=out, return_bounds=bounds)


def test_an_output_over_the_input_is_refused(sets, tmp_path):
    with pytest.raises(ValueError, match="out overlaps Y"):
        cd.pairwise_angles(sets.copy(), list(sets), out=sets.ravel()[:121].reshape(11, 11))
    path = tmp_path / "both"
    np.concatenate([sets.ravel(), np.zeros(121)]).tofile(path)
    X = np.memmap(path, np.float64, "r", 0, sets.shape)
    with pytest.raises(ValueError, match="out overlaps X"):
        cd.pairwise_angles(X, out=np.memmap(path, np.float64, "r+", sets.nbytes - 8, (11, 11)))
    behind = np.memmap(path, np.float64, "r+", sets.nbytes, (11, 11))
    np.testing.assert_array_equal(cd.pairwise_angles(X, out=behind), cd.pairwise_angles(sets))


@pytest.mark.parametrize(
    ("value", "message"), [(np.nan, "NaN"), (-np.inf, "infinity"), (0, "every row is zero")]
)
def test_a_bad_cone_is_found_before_any_pair(sets, monkeypatch, value, message):
    monkeypatch.delattr(_core, "pairwise")
    bad = sets.copy()
    bad[9] = value
    with pytest.raises(ValueError, match=rf"X\[9\]: .*{message}"):
        cd.pairwise_distances(bad)
    with pytest.raises(ValueError, match=rf"Y\[9\]: .*{message}"):
        cd.pairwise_angles(sets, bad)


def test_a_cone_too_large_for_kelley_is_found_before_any_pair(sets, monkeypatch):
    monkeypatch.delattr(_core, "pairwise")
    large = np.random.default_rng(0).random((301, 60))
    with pytest.raises(ValueError, match=r"Y\[11\]: method 'kelley' takes at most 300"):
        cd.pairwise_distances(sets, [*sets, large], method="kelley")


def test_one_triangle_is_computed_and_few_blocks_prepared(sets, monkeypatch):
    prepared, compared = [], []
    prepare, pairwise = _core.prepare, _core.pairwise
    monkeypatch.setattr(_core, "prepare", lambda *a: prepared.append(a[1][0]) or prepare(*a))
    monkeypatch.setattr(_core, "pairwise", lambda *a: compared.append(a[:2]) or pairwise(*a))
    cd.pairwise_distances(sets)
    assert sum(len(x) * len(y) if y else math.comb(len(x), 2) for x, y in compared) == 55
    assert prepared == ["X[0]", "X[4]", "X[8]", "X[4]", "X[8]"]
    prepared.clear()
    cd.pairwise_distances(sets, sets[:3])
    assert prepared == ["X[0]", "Y[0]", "X[4]", "X[8]"]


def test_working_memory_does_not_grow_with_the_cones(monkeypatch):
    monkeypatch.setattr(collection, "BLOCK_CONES", 32)
    peaks = []
    for count in 64, 64, 320:
        X = np.random.default_rng(0).integers(1, 255, (count, 1, 200), dtype=np.uint8)
        out = np.empty((count, count))
        tracemalloc.start()
        cd.pairwise_distances(X, out=out, n_jobs=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_a_queue_hands_out_each_pair_once(symmetric, seed):
    rng = np.random.default_rng(seed)
    starts, size = [0, 1, 7, 8, 20, 31], 37
    queue = TileQueue([Tile(0, size, 0, size, symmetric)], starts, starts)
    covered = np.zeros((size, size), int)
    while queue.unfinished():
        most, worker = rng.integers(1, 60), str(rng.choice(["", "a", "b"]))
        tile = queue.take(most, worker)
        assert tile.pairs <= most
        assert not any(tile.top < at < tile.bottom or tile.left < at < tile.right for at in starts)
        if rng.random() < 0.2:
            queue.put_back(tile, worker, halved=tile.pairs > 1)
        elif rng.random() < 0.1:
            queue = TileQueue(queue.unfinished(), starts, starts)
        else:
            queue.finish(tile)
            covered[tile.rows, tile.columns] += 1
            if symmetric and not tile.diagonal:
                covered[tile.columns, tile.rows] += 1
    assert (covered == 1).all()


def test_tiles_grow_and_shrink_with_the_time_that_a_pair_takes():
    sizer = TileSizer(threads=1)
    for seconds in 1e-4, 0.1, 100:
        for _ in range(10):
            tile = Tile(0, 1, 0, int(sizer.pairs))
            sizer.finished(tile, tile.pairs * seconds)
        assert sizer.pairs == pytest.approx(max(1, tiles.TILE_SECONDS / seconds))
    assert sizer.timeout(Tile(0, 1, 0, 1)) == math.inf


def test_a_tile_that_turns_slow_is_cut_up(sets, monkeypatch):
    clock, pairwise = itertools.count(), _core.pairwise

    def slow_if_large(x, y, r, settings, poll):
        while y and len(x) * len(y) > 2:
            poll(0)
        return pairwise(x, y, r, settings, None)

    monkeypatch.setattr(_core, "pairwise", slow_if_large)
    monkeypatch.setattr("conedist._jobs.job.time.perf_counter", lambda: 0.1 * next(clock))
    job = Job(sets, sets[:5], 2, settings_from("auto", 1e-4, None, 1e-3, 1), bounds=False)
    sizes = [finished.tile.pairs for finished in compute_here(job, lambda _: None, timed=True)]
    assert (sum(sizes), max(sizes)) == (55, 2)
