"""NumPy and MATLAB files, and folders."""

import struct
from pathlib import Path

import numpy as np
import pytest

from conedist._files import ReadOptions, read_sets

STACK = np.arange(1, 25, dtype=np.float32).reshape(2, 3, 4)
RAGGED = [STACK[0], STACK[1, :2]]


def holds(sets, arrays):
    return [a.tolist() for a in sets.arrays] == [a.tolist() for a in arrays]


def cells(items):
    array = np.empty(len(items), dtype=object)
    for i, item in enumerate(items):
        array[i] = item
    return array


@pytest.mark.parametrize("columns", [False, True])
def test_a_stack_is_mapped_and_keeps_its_type(tmp_path, columns):
    np.save(tmp_path / "s.npy", STACK.transpose(0, 2, 1) if columns else STACK)
    sets = read_sets(tmp_path / "s.npy", ReadOptions(columns=columns))
    assert isinstance(sets.arrays, np.memmap)
    assert sets.arrays.dtype == np.float32
    assert holds(sets, STACK)
    assert sets.names == ["0", "1"]


def test_npz_layouts(tmp_path):
    path = tmp_path / "s.npz"
    np.savez(path, sets=STACK, labels=[3.0, 4.0], names=[b"a", b"b"], other=[1])
    sets = read_sets(path)
    assert holds(sets, STACK)
    assert (sets.names, sets.labels) == (["a", "b"], ["3", "4"])
    np.savez(path, z=RAGGED[0], a=RAGGED[1])
    assert holds(read_sets(path), RAGGED)
    assert read_sets(path).names == ["z", "a"]
    np.savez(path, X=STACK, y=[0, 1])
    assert holds(read_sets(path, ReadOptions(key="X")), STACK)


def test_the_stored_sets_of_version_1_still_open():
    sets = read_sets(Path(__file__).parents[1] / "stored" / "sets-v1.npz")
    assert holds(sets, RAGGED)
    assert (sets.names, sets.labels) == (["cup/1", "pear/1"], ["cup", "pear"])


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"sets": cells(RAGGED)}, "pickled"),
        ({"X": STACK, "y": [0, 1]}, "among X, y with --key"),
        ({"sets": STACK, "labels": [1]}, "2 sets and 1 labels"),
        ({"sets": STACK, "labels": [1, np.nan]}, "entry 2 of 'labels'"),
        ({"sets": STACK * 1j}, "complex"),
        ({"sets": [1, 2]}, r"shape \(2,\)"),
        ({"sets": STACK[:0]}, "no sets"),
        ({}, "no sets"),
        ({"sets": STACK[0], "sizes": [1, 1]}, "add up to 3"),
        ({"a": STACK[0], "b": STACK[0, :, :2]}, "'b' in 2; they would agree with --columns"),
        ({"a": STACK[0], "b": 0 * STACK[0]}, "'b' holds only zeros"),
        ({"a": STACK[0], "b": [[1] * 4, [np.nan] * 4]}, "row 2 of set 'b' holds NaN"),
        ({"sets": STACK, "format": "conedist-sets", "version": 2}, "version 2.*upgrade"),
        ({"matrix": STACK[0], "format": "conedist-matrix", "version": 1}, "holds results"),
    ],
)
def test_bad_archives(tmp_path, entries, message):
    np.savez(tmp_path / "s.npz", **entries)
    with pytest.raises(ValueError, match=r"s\.npz: .*" + message):
        read_sets(tmp_path / "s.npz")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "s.npy", cells([Trap(tmp_path / "unpickled")]))
    with pytest.raises(ValueError, match="pickled Python objects"):
        read_sets(tmp_path / "s.npy")
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize("suffix", ["npy", "npz", "mat"])
@pytest.mark.parametrize("kept", [0, 20, -9])
def test_a_truncated_file_is_named(tmp_path, suffix, kept):
    path = tmp_path / f"s.{suffix}"
    if suffix == "mat":
        pytest.importorskip("scipy.io").savemat(path, {"G": STACK[0]})
    else:
        (np.save if suffix == "npy" else np.savez)(path, STACK)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(ValueError, match=rf"s\.{suffix}: (cannot be read|is not)"):
        read_sets(path)


def save_v73(path, variables):
    """Lay out variables as MATLAB's -v7.3 does."""
    h5py = pytest.importorskip("h5py")

    def put(root, name, value):
        if isinstance(value, str):
            kind, data = "char", np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
        elif value.dtype == object:
            items = [put(root, f"#refs#/{name}{i}", item).ref for i, item in enumerate(value)]
            kind, data = "cell", np.array(items, dtype=h5py.ref_dtype)[:, None]
        else:
            kind, data = "single", value.T
        node = root.create_dataset(name, data=data)
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as root:
        for name, value in variables.items():
            put(root, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.fixture(params=["7", "7.3"])
def mat(request, tmp_path):
    save = pytest.importorskip("scipy.io").savemat if request.param == "7" else save_v73

    def mat(**variables):
        save(tmp_path / "s.mat", variables)
        return tmp_path / "s.mat"

    return mat


def test_matlab_cells(mat):
    path = mat(G=cells([array.T for array in RAGGED]), labels=cells(["thé", "cup"]))
    sets = read_sets(path, ReadOptions(columns=True))
    assert holds(sets, RAGGED)
    assert (sets.names, sets.labels) == (["1", "2"], ["thé", "cup"])


def test_matlab_pages_need_a_count_or_an_axis(mat):
    pages = np.moveaxis(STACK, 0, 2)
    assert holds(read_sets(mat(G=pages, labels=np.array([[1.0], [2.0]]))), STACK)
    with pytest.raises(ValueError, match="3 sets or 2; pass --set-axis"):
        read_sets(mat(G=pages))
    assert holds(read_sets(mat(G=pages), ReadOptions(set_axis="last")), STACK)


def test_matlab_sparse_and_structures(tmp_path):
    io, sparse = pytest.importorskip("scipy.io"), pytest.importorskip("scipy.sparse")
    io.savemat(tmp_path / "s.mat", {"G": sparse.csc_matrix(STACK[0].astype(float)), "s": {"a": 1}})
    assert holds(read_sets(tmp_path / "s.mat", ReadOptions(key="G")), STACK[:1])
    with pytest.raises(ValueError, match=r"'s' holds .*structure"):
        read_sets(tmp_path / "s.mat")


def test_class_folders(tmp_path):
    for name in "cup", "pear":
        (tmp_path / name).mkdir()
    np.save(tmp_path / "cup" / "s10.npy", STACK[1])
    np.savetxt(tmp_path / "cup" / "s2.TXT", STACK[0])
    np.savetxt(tmp_path / "pear" / "s1.csv", RAGGED[1], delimiter=",")
    for name in "README.txt", "cup/._s2.txt", "cup/Thumbs.db", "cup/s3.xlsx":
        (tmp_path / name).write_text("x")
    with pytest.warns(UserWarning, match=r"skipped 1 file.*s3\.xlsx"):
        sets = read_sets(tmp_path)
    assert holds(sets, [*STACK, RAGGED[1]])
    assert (sets.names, sets.labels) == (["cup/s2", "cup/s10", "pear/s1"], ["cup", "cup", "pear"])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "holds no files"),
        (["a.csv", "a.txt"], "2 sets would be named 'a'"),
        (["a.csv", "c/b.csv"], "not equally deep"),
        (["c/d/a.csv"], "nested too deeply"),
    ],
)
def test_bad_folders(tmp_path, files, message):
    for file in files:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text("3,4\n")
    with pytest.raises(ValueError, match=message):
        read_sets(tmp_path)


def test_only_the_variable_that_is_asked_for_is_read(tmp_path):
    h5py = pytest.importorskip("h5py")
    path = tmp_path / "s.mat"
    save_v73(path, {"G": STACK[0]})
    with h5py.File(path, "r+") as root:
        for name, data in ("z", np.ones(1, [("real", "f8"), ("imag", "f8")])), ("damaged", []):
            group = root.create_group(name)
            group.attrs["MATLAB_sparse"] = 2
            group.update(data=data, ir=[1], jc=[0, 1])
    assert holds(read_sets(path, ReadOptions(key="G")), STACK[:1])
    with pytest.raises(ValueError, match="'z' holds complex numbers"):
        read_sets(path, ReadOptions(key="z"))


def matlab_string(name):
    """The element by which a version 7 file refers to an object of the class `string`."""

    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def flags(matlab_class):
        return element(6, struct.pack("<II", matlab_class, 0))

    numbers = element(5, struct.pack("<ii", 1, 1)) + element(1, b"") + element(6, bytes(4))
    texts = b"".join(element(1, text) for text in (name.encode(), b"MCOS", b"string"))
    return element(14, flags(17) + texts + element(14, flags(13) + numbers))


@pytest.mark.parametrize("name", ["labels", "names"])
def test_a_matlab_string_is_not_passed_over(tmp_path, name):
    path = tmp_path / "s.mat"
    pytest.importorskip("scipy.io").savemat(path, {"sets": cells(RAGGED)})
    path.write_bytes(path.read_bytes() + matlab_string("note"))
    assert holds(read_sets(path), RAGGED)
    path.write_bytes(path.read_bytes() + matlab_string(name) + matlab_string("format"))
    with pytest.raises(ValueError, match=rf"use cellstr\({name}\)"):
        read_sets(path)
