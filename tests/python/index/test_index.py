"""`ConeIndex`: its answers against the sorted matrix, its keys, and its changes."""

import copy
import pickle
import threading
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from test_nearest import FAMILIES, tokens

import conedist as cd

RULES = [{}, {"r": 1}, {"r": np.inf}, {"directed": True}]
RULES += [{"reduce": name} for name in ("mean", "min", "max")]


def matrix_by(rule, X, Y):
    if "reduce" in rule:
        return cd.pairwise_generator_angles(X, Y, **rule)
    return cd.pairwise_angles(X, Y) if "directed" in rule else cd.pairwise_distances(X, Y, **rule)


def assert_answers(index, X, held, rule, k, **keywords):
    """`held` has the sets to be searched by key, in the order in which they were added."""
    matrix, keys = matrix_by(rule, X, list(held.values())), np.array(list(held))
    order = np.argsort(matrix, axis=1, kind="stable")
    values = np.take_along_axis(matrix, order, axis=1)
    keywords |= rule
    distances, found = index.search(X, k, **keywords)
    assert found.tolist() == keys[order[:, :k]].tolist()
    assert np.array_equal(distances, values[:, :k])
    assert np.array_equal(index.search(X, k, return_distance=False, **keywords), found)
    radius = values[0, :k][-1]
    near = zip(*index.within(X, radius, **keywords), values, order, strict=True)
    for distances, found, row, places in near:
        assert distances.tolist() == row[row <= radius].tolist()
        assert found.tolist() == keys[places[row <= radius]].tolist()
    alone = index.within(X, radius, return_distance=False, **keywords)
    assert [found.tolist() for found in alone] == [keys[row <= radius].tolist() for row in matrix]


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("family", FAMILIES[:6])
def test_it_equals_the_sorted_matrix(family, rule, rng):
    sets = family(rng)
    index, held = cd.ConeIndex(sets[2:]), dict(enumerate(sets[2:]))
    for k, n_jobs in ((1, 3), (5, 1)):
        assert_answers(index, sets[:3], held, rule, k, n_jobs=n_jobs)


@pytest.mark.parametrize("seed", range(4))
def test_any_history_of_changes_gives_the_sorted_matrix(seed, tmp_path):
    rng = np.random.default_rng(seed)
    pool = tokens(rng)
    pool += [rows + 10 ** rng.uniform(-9, -3) * rng.normal(size=rows.shape) for rows in pool[:8]]
    index, held, path = cd.ConeIndex(), {}, tmp_path / "index"
    for _ in range(12):
        kinds = rng.choice([np.float16, np.float32, np.float64], 4)
        new = [pool[rng.integers(len(pool))].astype(kind) for kind in kinds[:3]]
        new.append(new[0][::-1] if rng.random() < 0.5 else new[0])
        free = [key for key in rng.permutation(80).tolist() if key not in held][:4]
        held |= dict(zip(index.add(new, free).tolist(), new, strict=True))
        gone = rng.choice(list(held), rng.integers(3), replace=False)
        index.remove(gone)
        held = {key: rows for key, rows in held.items() if key not in gone}
        if (action := rng.integers(4)) < 2:
            index.save(path)
            index = cd.ConeIndex.load(path, mmap=bool(action))
        elif action == 2:
            index = pickle.loads(pickle.dumps(index))
        assert list(index) == index.keys.tolist() == list(held)
        X, rule = [pool[rng.integers(len(pool))], new[0]], RULES[rng.integers(len(RULES))]
        assert_answers(index, X, held, rule, 4, n_jobs=rng.choice([1, 3]))


def test_a_file_of_one_kernel_answers_as_the_matrix_of_another(kernel, rng):
    sets = tokens(rng)
    cd.set_vector_kernel(cd.vector_kernels()[cd.vector_kernels().index(kernel) - 1])
    stored = pickle.dumps(cd.ConeIndex(sets))
    cd.set_vector_kernel(kernel)
    assert_answers(pickle.loads(stored), sets[:3], dict(enumerate(sets)), {}, 4)


def test_sets_and_queries_of_every_shape(rng):
    sets = [rng.random((1, 5)), np.tile(rng.random((2, 5)), (9, 1)), rng.random((1100, 5)) ** 2]
    sets += [np.vstack([np.eye(5), -np.eye(5)[:2]]), np.vstack([np.zeros(5), 1e300 * np.eye(5)[1]])]
    sets += [np.asfortranarray(rng.random((3, 5))), rng.integers(3, size=(4, 5)), np.eye(5) > 0]
    index, held = cd.ConeIndex(sets), dict(enumerate(sets))
    for rule in {}, {"reduce": "mean"}:
        assert_answers(index, sets[:4], held, rule, 3)
    others = [
        cd.Subspace(sets[5]),
        cd.RevolutionCone(sets[0][0], 0.2),
        cd.InequalityCone(np.eye(5)),
    ]
    del held[2]
    assert_answers(index, others, held, {}, 3, among=list(held))
    with pytest.raises(TypeError, match=r"queries\[0\] must be a PolyhedralCone"):
        index.search(others, reduce="mean")


def test_among_filters_and_reranks(rng):
    sets = tokens(rng)
    held = {f"set {i}": rows for i, rows in enumerate(sets)}
    index, X = cd.ConeIndex(sets, held.keys()), sets[:2]
    chosen = {key: held[key] for key in list(held)[3::2]}
    for among in [*chosen][::-1] * 2, set(chosen), np.array([*chosen]), pd.Series([*chosen]):
        assert_answers(index, X, chosen, {}, 3, among=among)
    lists = [["set 5", "set 0", "set 9"], ["set 4", "set 1"]]
    distances, keys = index.search(X, 10, among=lists)
    assert keys[:, 0].tolist() == ["set 0", "set 1"]
    assert distances.shape == (2, 2)
    assert [len(found) for found in index.within(X, 9, among=lists)[1]] == [3, 2]
    assert index.search(X, among=[])[1].shape == (2, 0)
    with pytest.raises(KeyError, match="'set 99' is not in the index"):
        index.search(X, among=["set 99"])
    with pytest.raises(ValueError, match="among holds 3 lists of keys, but there are 2 queries"):
        index.search(X, among=[*lists, []])


def test_too_few_cones_and_no_queries():
    index = cd.ConeIndex()
    assert [part.shape for part in index.search([np.eye(2)])] == [(1, 0), (1, 0)]
    index.add([np.eye(2), [[1, 0]]])
    assert index.search([np.eye(2)], k=10**30)[1].tolist() == [[0, 1]]
    assert index.search([], k=2)[0].shape == (0, 2)
    assert index.within([], 1) == ([], [])
    out = np.empty((1, 2)), np.empty((1, 2), np.int64)
    assert index.search([np.eye(2)], 2, out=out) is out
    assert out[1].tolist() == [[0, 1]]


def test_default_keys_are_never_used_again():
    ray = [[[1.0, 0]]]
    index = cd.ConeIndex(ray * 2)
    index.remove(1)
    assert copy.deepcopy(index).add(ray).tolist() == index.add(ray).tolist() == [2]
    index.add(ray * 2, np.array([-5, 40], np.int16))
    assert index.add(ray).tolist() == [41]
    assert [key in index for key in (np.uint8(40), "40", 40.5, None, 2**70)] == [True] + [False] * 4
    index.add(ray, [2**63 - 1])
    with pytest.raises(ValueError, match="no integer is left"):
        index.add(ray)


@pytest.mark.parametrize(
    ("sets", "keys", "error", "message"),
    [
        ([np.eye(2)] * 2, ["c", "a"], ValueError, "the key 'a' is in the index already"),
        ([np.eye(2)] * 2, ["c", "c"], ValueError, "the key 'c' is given twice"),
        ([np.eye(2)] * 2, ["c", 3], ValueError, "keys of this index are strings, but one is 3"),
        ([np.eye(2)] * 2, None, ValueError, "keys of this index are strings; give them"),
        ([np.eye(2)] * 2, "cd", ValueError, "there are 2 sets, but 1 keys"),
        ([np.eye(2)] * 2, {"c", "d"}, TypeError, "in the order of the sets"),
        ([np.eye(2)], [1.5], TypeError, "a key is an integer or a string"),
        ([np.eye(2)], [True], TypeError, "a key is an integer or a string"),
        ([np.eye(2)], [2**63], ValueError, "64 signed bits"),
        ([np.eye(2)], ["\udc80"], ValueError, "not valid Unicode"),
        ([np.eye(3)], ["c"], ValueError, r"\(3, 3\), but the index holds vectors of length 2"),
        ([np.eye(2), [[np.nan, 1]]], ["c", "d"], ValueError, r"sets\[1\]: row 0 holds NaN"),
        ([np.eye(2), cd.Subspace([[1, 0]])], ["c", "d"], TypeError, r"sets\[1\] is <Subspace"),
        ([cd.InequalityCone(np.eye(2))], ["c"], TypeError, "InequalityCone.*to_generators"),
    ],
)
def test_a_failed_add_changes_nothing(sets, keys, error, message, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", 1)
    index = cd.ConeIndex([[[1, 0]], [[0, 1]]], ["a", "b"])
    before = pickle.dumps(index)
    with pytest.raises(error, match=message):
        index.add(sets, keys)
    assert pickle.dumps(index) == before


def test_a_failed_first_add_settles_nothing_and_a_failed_removal_removes_nothing():
    index = cd.ConeIndex()
    with pytest.raises(ValueError, match="every row is zero"):
        index.add([[{"x": 1, "y": 0}], [{"x": 0, "y": 0}]], ["a", "b"])
    assert index.add([np.eye(3)] * 2).tolist() == [0, 1]
    assert index[0].coordinate_names is None
    with pytest.raises(KeyError, match="the key 2 is not in the index"):
        index.remove([0, 2])
    assert len(index) == 2


def test_a_cone_comes_back_as_it_was_added(rng):
    frame = pd.DataFrame([[0, 0, 0], [300.5, 1, 2], [1e-9, 0, 0]], list("oab"), list("xyz"))
    exact = np.array([[Fraction(1, 3), 2**70, 0], [0, 1, 1]], object)
    sets = [frame, exact, rng.random((2, 3)).astype(np.float16), rng.integers(1, 9, (2, 3))]
    cones = list(map(cd.PolyhedralCone, sets))
    index = pickle.loads(pickle.dumps(cd.ConeIndex([*sets, *pickle.loads(pickle.dumps(cones))])))
    for key in index:
        found, given = index[key].__getstate__(), cones[key % 4].__getstate__()
        assert found.pop("coordinate_names") == ("x", "y", "z")
        for name, value in found.items():
            assert np.array_equal(value, given[name]), (key, name)


def test_named_coordinates_are_matched():
    index = cd.ConeIndex([[{"x": 1, "y": 0}], [{"y": 1, "x": 0}]])
    index.add([[{"y": 1, "x": 1}]])
    assert index.search([[{"y": 9, "x": 1}]], 3)[1].tolist() == [[1, 2, 0]]
    assert index.search([[{"y": 9}]], 1, missing="zero")[1].tolist() == [[1]]
    assert index.search([[{"z": 5, "x": 9, "y": 1}]], 1, missing="drop")[1].tolist() == [[0]]
    with pytest.raises(ValueError, match="the index and queries"):
        index.search([[{"x": 1, "z": 1}]])
    with pytest.raises(ValueError, match="missing='zero' would leave 3 coordinates"):
        index.search([[{"x": 1, "z": 1}]], missing="zero")


def test_threads_search_beside_changes(rng):
    sets = tokens(rng)
    index, found = cd.ConeIndex(sets), []
    expected = index.search(sets[:2], 3, among=range(24))

    def search():
        for _ in range(5):
            found.append(index.search(sets[:2], 3, among=range(24)))
            found.append(index.search(sets[:2], 3))

    threads = [threading.Thread(target=search) for _ in range(3)]
    for thread in threads:
        thread.start()
    for _ in range(20):
        index.remove(index.add([-sets[0], -sets[1]]))
    for thread in threads:
        thread.join()
    assert len(found) == 30
    assert all(np.array_equal(answer, expected) for answer in found)


def test_an_open_neighbour_warns_and_one_that_is_surely_within_does_not(rng):
    sets = rng.normal(size=(3, 12, 12))
    index = cd.ConeIndex(sets[1:])
    for keywords in {}, {"return_distance": False}:
        with pytest.warns(cd.UncertifiedWarning, match="^2 of 2 "):
            index.within(sets[:1], 2.5, time_limit=1e-9, **keywords)
    assert index.within(sets[:1], 3, time_limit=1e-9, return_distance=False)[0].tolist() == [0, 1]


def test_several_indexes_are_searched_as_one(rng):
    sets = tokens(rng)
    shards = [cd.ConeIndex(sets[i : i + 8], range(i, i + 8)) for i in (0, 8, 16)]
    for Y in shards, cd.ConeIndex(sets):
        for ask in (
            lambda Y: cd.nearest_cones(sets[:3], Y, 9),
            lambda Y: ([np.concatenate(part) for part in cd.cones_within(sets[:3], Y, radius=1.5)]),
        ):
            assert np.array_equal(ask(Y), ask(sets))
    with pytest.raises(TypeError, match="either cones or indexes"):
        cd.nearest_cones(sets, [shards[0], sets[0]])


@pytest.mark.parametrize("name", ["eth80/resnet18", "sets/news", "sets/friction", "sets/hands"])
def test_on_real_collections(shared, name):
    with np.load(shared / f"{name}.npz") as file:
        sets = file["sets"]
        sets = list(sets) if sets.ndim == 3 else np.split(sets, np.cumsum(file["sizes"])[:-1])
    held = dict(enumerate(sets[:60]))
    assert_answers(cd.ConeIndex(sets[:60]), sets[:2], held, {}, 5)
