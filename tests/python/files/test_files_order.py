"""What is paired by position keeps the order that its writer meant."""

import numpy as np
import pytest

from conedist._files import ReadOptions, read_sets
from conedist._files.order import natural

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SERIES = [f"take{i}" for i in range(1, 14)]
WORDS = ["pear", "apple", "cup"]


def arrays_named(names, /, **others):
    """The first entry of each set is its label."""
    sets = {name: np.array([[i, 1.0]]) for i, name in enumerate(names)}
    return sets | {"labels": np.arange(len(names))} | others


def are_paired(sets):
    return [str(int(array[0, 0])) for array in sets.arrays] == sets.labels


@pytest.fixture
def read(tmp_path):
    def read(suffix, arrays, **settings):
        path = tmp_path / f"s.{suffix}"
        if suffix == "h5":
            with pytest.importorskip("h5py").File(path, "w", **settings) as file:
                file.update(arrays)
        elif suffix == "safetensors":
            pytest.importorskip("safetensors.numpy").save_file(arrays, path)
        elif suffix == "npz":
            np.savez(path, **arrays)
        else:
            sort = settings.get("by_matlab")
            pytest.importorskip("scipy.io").savemat(
                path, dict(sorted(arrays.items())) if sort else arrays
            )
            if sort:
                path.write_bytes(
                    b"MATLAB 5.0 MAT-file, Platform: GLNXA64".ljust(116) + path.read_bytes()[116:]
                )
        return read_sets(path)

    return read


FORMATS = [
    *((suffix, {}) for suffix in ("npz", "mat", "h5", "safetensors")),
    ("h5", {"track_order": True}),
    ("mat", {"by_matlab": True}),
]


@pytest.mark.parametrize(("suffix", "settings"), FORMATS)
@pytest.mark.parametrize("names", [SERIES, [f"run2_{i}x" for i in range(120)]], ids=["13", "120"])
def test_numbered_arrays_get_their_own_labels(read, suffix, settings, names):
    sets = read(suffix, arrays_named(names), **settings)
    assert sets.names == names
    assert are_paired(sets)


@pytest.mark.parametrize(("suffix", "settings"), [FORMATS[0], FORMATS[1], FORMATS[4]])
@pytest.mark.parametrize("names", [WORDS, sorted(WORDS), SERIES[::-1]])
def test_an_order_that_the_file_keeps_is_used(read, suffix, settings, names):
    sets = read(suffix, arrays_named(names), **settings)
    assert sets.names == names
    assert are_paired(sets)


@pytest.mark.parametrize(("suffix", "settings"), [FORMATS[2], FORMATS[3], FORMATS[5]])
def test_an_order_that_is_lost_is_warned_of_where_labels_depend_on_it(read, suffix, settings):
    with pytest.warns(UserWarning, match="does not keep the order.*labels are taken to be for '"):
        read(suffix, arrays_named(WORDS), **settings)
    alike = read(suffix, arrays_named(WORDS, labels=np.ones(3)), **settings)
    assert alike.names == sorted(WORDS)
    assert "in natural order" in alike.sources["sets"]


def test_where_the_arrays_lie_in_hdf5_confirms_an_order_or_contradicts_it(read):
    assert are_paired(read("h5", arrays_named(sorted(WORDS))))
    assert are_paired(read("h5", arrays_named(["a10", "a9", "b"])))
    with pytest.warns(UserWarning, match="'pear', 'apple', 'cup' in turn"):
        assert are_paired(read("h5", arrays_named(WORDS)))
    with pytest.warns(UserWarning, match="'take1', 'take2', .* in turn, which may be wrong"):
        read("h5", arrays_named(sorted(SERIES)))


@pytest.mark.parametrize("suffix", ["npz", "h5"])
def test_names_that_list_the_arrays_give_their_order(read, suffix):
    arrays = dict(sorted(arrays_named(WORDS, names=np.array(WORDS, "S")).items()))
    sets = read(suffix, arrays)
    assert sets.names == WORDS
    assert are_paired(sets)


def test_a_matrix_of_labels_has_no_order(read):
    with pytest.raises(ValueError, match=r"'labels' has shape \(2, 2\); save one entry for each"):
        read("npz", arrays_named(SERIES[:4], labels=[[0, 1], [2, 3]]))


def test_natural_order_takes_numbers_of_any_length():
    names = ["a", "a2", "a02b", "a10", "a" + "9" * 5000, "b1"]
    assert sorted(names[3:] + names[2::-1], key=natural) == names


@pytest.fixture
def parts(tmp_path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")

    def parts(tables, folder="t.parquet"):
        for name, columns in tables.items():
            (path := tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
            parquet.write_table(arrow.table(columns), path)
        return tmp_path / folder

    return parts


def test_the_parts_of_a_table_come_in_the_order_of_their_numbers(parts):
    tables = {f"part.{i}.parquet": {"set": [f"s{i}"], "x": [i], "y": [1]} for i in range(11)}
    (folder := parts(tables)).joinpath("_SUCCESS").touch()
    assert read_sets(folder).names == [f"s{i}" for i in range(11)]


def test_folders_of_parts_stand_for_a_column(parts):
    sets = read_sets(parts({f"set={i}/0.parquet": {"x": [i], "y": [1]} for i in (10, 9)}))
    assert (sets.names, [a.tolist() for a in sets.arrays]) == (["9", "10"], [[[9, 1]], [[10, 1]]])


@pytest.mark.parametrize("wider", ["0.parquet", "1.parquet"])
def test_a_column_that_only_some_parts_have_is_refused(parts, wider):
    tables = {name: {"x": [5.0], "y": [1.0]} for name in ("0.parquet", "1.parquet")}
    tables[wider]["w"] = [2.0]
    with pytest.raises(ValueError, match=rf"{wider} has the column\(s\) 'w', and \d.parquet lacks"):
        read_sets(parts(tables))


def test_parts_may_differ_in_order_type_and_index_and_lose_nothing(parts):
    tables = {
        "0.parquet": {"x": np.float32([0.5]), "y": [7]},
        "1.parquet": {"y": [0.25], "x": [0.1], "__index_level_0__": [4]},
        "2.parquet": {"x": []},
    }
    assert read_sets(parts(tables)).arrays[0].tolist() == [[0.5, 7], [0.1, 0.25]]


def test_a_table_in_parts_is_one_file_of_a_folder(parts, tmp_path):
    for name in "a", "b":
        parts({f"{i}.parquet": {"x": [5 + i], "y": [1]} for i in range(2)}, f"{name}.parquet")
    sets = read_sets(tmp_path, ReadOptions())
    assert (sets.names, sets.labels, len(sets.arrays[1])) == (["a", "b"], None, 2)
