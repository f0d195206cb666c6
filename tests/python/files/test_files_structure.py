"""Links, nulls and second variables are read rightly or refused, and foreign files are named."""

import io
import pickle
import zipfile

import numpy as np
import pytest

import conedist as cd
from conedist._files import ReadOptions, read_sets

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TOKENS = np.arange(1.0, 25).reshape(2, 3, 4)
MASK = np.array([[1, 1, 0], [1, 0, 0]])
KEPT = [TOKENS[0, :2].tolist(), TOKENS[1, :1].tolist()]


def lists(sets):
    return [array.tolist() for array in sets.arrays]


@pytest.fixture
def h5py():
    return pytest.importorskip("h5py")


@pytest.fixture
def hdf5(tmp_path, h5py):
    """Reads a file with the tokens in a group, once `change` has been made to it."""

    def read(change, key="run", **options):
        with h5py.File(tmp_path / "other.h5", "w") as other:
            other.update(m=MASK, t=TOKENS)
        with h5py.File(tmp_path / "s.h5", "w") as file:
            file.update({"run/tokens": TOKENS, "about/m": MASK})
            change(file)
        return read_sets(tmp_path / "s.h5", ReadOptions(key=key, **options))

    return read


WITHIN = {
    "a soft link": lambda h, f: f.update({"run/mask": h.SoftLink("/about/m")}),
    "a second hard link": lambda h, f: f.update({"run/mask": f["about/m"]}),
    "two links": lambda h, f: f.update(
        {"at": h.SoftLink("about"), "run/mask": h.SoftLink("/at/m")}
    ),
    "beside a cycle": lambda h, f: f.update({"run/mask": MASK, "run/again": f["run"]}),
    "an attribute": lambda h, f: f["run/tokens"].attrs.update(lengths=[2, 1]),
    "an attribute of the group": lambda h, f: f["run"].attrs.update(mask=MASK),
    "in the group above": lambda h, f: f.update(attention_mask=MASK),
}


@pytest.mark.parametrize("change", WITHIN.values(), ids=WITHIN)
def test_a_mask_is_found_wherever_the_file_has_it(hdf5, h5py, change):
    assert lists(hdf5(lambda file: change(h5py, file))) == KEPT


def test_a_key_may_lead_through_a_link_and_a_mask_above_may_have_its_own_batch(hdf5, h5py):
    linked = {"run/mask": MASK, "last": h5py.SoftLink("/run")}
    assert lists(hdf5(lambda file: file.update(linked), key="last/tokens")) == KEPT
    assert lists(hdf5(lambda file: file.update(mask=MASK, x=TOKENS))) == TOKENS.tolist()


def test_a_link_is_one_more_set_but_no_second_batch(hdf5, h5py):
    sets = hdf5(lambda file: file.update({"run/view": h5py.SoftLink("tokens")}))
    assert (lists(sets), sets.left_out[0]) == (TOKENS.tolist(), "array 'view'")
    assert hdf5(lambda file: file.update({"about/n": file["about/m"]}), "about").names == ["m", "n"]


def test_a_link_out_of_the_file_is_named_and_not_followed(hdf5, h5py):
    def link(name, target):
        return lambda file: file.update({name: h5py.ExternalLink("other.h5", target)})

    def indirect(file):
        link("far", "/")(file)
        file["run/mask"] = h5py.SoftLink("/far/m")

    for change, key in (link("run/mask", "m"), "run"), (indirect, "run"), (link("x", "/"), "x/t"):
        with pytest.raises(ValueError, match=r"in the file 'other\.h5', which is not opened"):
            hdf5(change, key)
    assert "array 'spare'" in hdf5(link("run/spare", "t"), "run/tokens").left_out


@pytest.mark.parametrize("target", ["/lost", "/run/mask"])
def test_a_link_to_nothing_is_named(hdf5, h5py, target):
    with pytest.raises(ValueError, match=f"'run/mask' is a link to '{target}', which leads to no"):
        hdf5(lambda file: file.update({"run/mask": h5py.SoftLink(target)}))


def test_numbers_that_lie_elsewhere_are_not_read_as_zeros(hdf5, h5py, tmp_path):
    def virtual(source, name):
        layout = h5py.VirtualLayout(TOKENS.shape, float)
        layout[:] = h5py.VirtualSource(source, name, TOKENS.shape)
        return lambda file: file.create_virtual_dataset("v", layout)

    assert lists(hdf5(virtual(".", "run/tokens"), "v")) == TOKENS.tolist()
    with pytest.raises(ValueError, match=r"'v' is made of 't' in the file 'lost\.h5'"):
        hdf5(virtual("lost.h5", "t"), "v")
    with pytest.raises(ValueError, match="'v' is made of 'lost', which is no plain array"):
        hdf5(virtual(".", "lost"), "v")
    with pytest.raises(ValueError, match=r"'v' has its numbers in the file .*raw"):
        hdf5(lambda f: f.create_dataset("v", data=TOKENS, external=tmp_path / "raw"), "v")


def test_the_attributes_of_netcdf_are_heeded(hdf5):
    def given(**attributes):
        return lambda file: file["run/tokens"].attrs.update(attributes)

    assert lists(hdf5(given(scale_factor=0.5, add_offset=0, _FillValue=-1))) == TOKENS.tolist()
    for packing in {"add_offset": 3.0}, {"scale_factor": -1.0}:
        with pytest.raises(ValueError, match="'run/tokens' is packed with"):
            hdf5(given(**packing))
    with pytest.warns(cd.NoDataWarning, match="generator 3 of set '1' holds 24 in coordinate 4"):
        hdf5(given(missing_value=24))
    assert lists(hdf5(given(missing_value=24, lengths=[2, 1]))) == KEPT


@pytest.fixture
def arrow():
    return pytest.importorskip("pyarrow")


@pytest.fixture
def parquet(tmp_path, arrow):
    def read(**columns):
        pytest.importorskip("pyarrow.parquet").write_table(
            arrow.table(columns), tmp_path / "t.parquet"
        )
        return read_sets(tmp_path / "t.parquet")

    return read


@pytest.mark.parametrize("kind", ["float32", "int64"])
def test_a_null_in_a_tensor_is_no_number(arrow, parquet, kind):
    entries = arrow.array(TOKENS.astype(kind).ravel(), mask=TOKENS.ravel() == 18)
    storage = arrow.FixedSizeListArray.from_arrays(entries, 12)
    tensors = arrow.ExtensionArray.from_storage(
        arrow.fixed_shape_tensor(entries.type, (3, 4)), storage
    )
    with pytest.raises(ValueError, match=r"line 2: the matrix in column 1 \('v'\) holds .* a null"):
        parquet(v=tensors)
    assert lists(parquet(v=tensors, mask=MASK.tolist())) == KEPT
    with pytest.raises(ValueError, match=r"X\[1\]: row 1 holds NaN"):
        cd.pairwise_angles(tensors)
    assert cd.pairwise_angles(tensors[:1], TOKENS[:1]) == 0


@pytest.mark.parametrize("layout", ["list_view", "large_list_view"])
def test_lists_of_every_layout(arrow, parquet, layout):
    view = getattr(pytest.importorskip("pyarrow", "23"), layout)
    vectors = arrow.array(TOKENS[0].tolist(), view(arrow.float32()))
    (found,) = parquet(v=vectors).arrays
    assert (found.dtype, found.tolist()) == (np.float32, TOKENS[0].tolist())
    assert lists(parquet(v=arrow.array(KEPT, view(view(arrow.float64()))))) == KEPT
    assert cd.dis_r(vectors, TOKENS[0]) == 0


def test_a_second_array_in_a_numpy_file_is_not_passed_over(tmp_path):
    saved = io.BytesIO()
    np.save(saved, TOKENS[0])
    (tmp_path / "s.npy").write_bytes(2 * saved.getvalue())
    with pytest.raises(ValueError, match=r"several arrays, one after another.*np\.savez"):
        read_sets(tmp_path / "s.npy")
    (tmp_path / "s.npy").write_bytes(saved.getvalue() + bytes(32))
    assert read_sets(tmp_path / "s.npy").left_out == ("32 byte(s) after the array",)
    with zipfile.ZipFile(tmp_path / "s.npz", "w") as archive:
        archive.writestr("a.npy", saved.getvalue())
        with pytest.warns(UserWarning, match="Duplicate name"):
            archive.writestr("a.npy", saved.getvalue())
    with pytest.raises(ValueError, match="several arrays named 'a'"):
        read_sets(tmp_path / "s.npz")


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sets(tmp_path / name, ReadOptions(**options))

    return read


def octave(name, kind="matrix", sizes="# rows: 2\n# columns: 3\n", rows=" 5 0 2\n 4 7 1\n"):
    return f"# name: {name}\n# type: {kind}\n{sizes}{rows}\n\n"


def test_octaves_text_is_a_table_only_if_it_holds_one_full_matrix(read):
    title = "# Created by Octave 9.2.0, Mon Jan 05 10:00:00 2026 UTC <me@home>\n"
    assert lists(read("t.txt", title + octave("A"))) == [[[5, 0, 2], [4, 7, 1]]]
    for body in (
        octave("A") + octave("B"),
        octave("A", "sparse matrix", "# nnz: 2\n# rows: 2\n# columns: 3\n", "1 1 5\n2 3 4\n"),
        octave("A", "diagonal matrix", rows="5\n7\n"),
        octave("A", sizes="# ndims: 3\n 1 2 1\n", rows=" 5\n 7\n"),
    ):
        with pytest.raises(ValueError, match=r"Octave's variables 'A'.*save them with -v7"):
            read("t.txt", title + body)


@pytest.mark.parametrize("delimiter", " \t,;")
def test_a_line_of_sizes_is_no_generator_in_the_plane(read, delimiter):
    text = "3 2\n7 0\n4 1\n2 5\n".replace(" ", delimiter)
    with pytest.raises(ValueError, match=r"line 1: 3 2 may be the numbers of rows.*--skip-rows 1"):
        read("t.txt", text)
    assert lists(read("t.txt", text, skip_rows=1)) == [[[7, 0], [4, 1], [2, 5]]]
    assert len(read("t.txt", text, header="no").arrays[0]) == 4
    assert lists(read("t.txt", "1 2\n3 4\n")) == [[[1, 2], [3, 4]]]


def zipped(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, pickle.dumps([1]))
    return file.getvalue()


MARKET = "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 0.5\n2 3 0.25\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("s.pt", b"any", "a file of PyTorch.*never loaded; .*save_file"),
        ("s.bin", zipped("s/data.pkl"), "a file of PyTorch"),
        ("s.npy", pickle.dumps([1]), "a pickle, which is never loaded"),
        ("s.h5ad", b"\x89HDF\r\n\x1a\n", r"an AnnData object; save its to_df\(\)"),
        ("s.mat", "# Created by Octave 9.2.0\n" + octave("A"), "Octave's own format; .*-v7"),
        ("s.mat", b"\x89HDF\r\n\x1a\n", r"an HDF5 file; give it the suffix \.h5"),
        ("s.csv", b"\x93NUMPY\x01\x00", r"a NumPy file; give it the suffix \.npy"),
        ("s.txt", MARKET, "a Matrix Market file"),
        ("s.npz", "version https://git-lfs.github.com/spec/v1\n", "a pointer of Git LFS"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[:2] == "s." else "",
)
def test_a_file_of_another_kind_is_called_what_it_is(read, name, content, message):
    if name.endswith(".mat"):
        pytest.importorskip("h5py")
    with pytest.raises(ValueError, match=f"{name}: is {message}"):
        read(name, content)


def test_floats_of_eight_bits_are_named(read):
    pytest.importorskip("safetensors")
    header = b'{"w":{"dtype":"F8_E4M3","shape":[1,2],"data_offsets":[0,2]}}'
    with pytest.raises(ValueError, match=r"'w' holds F8_E4M3, .*save it as float32"):
        read("s.safetensors", len(header).to_bytes(8, "little") + header + b"88")


def test_labels_that_only_some_sheets_have_are_named_as_left_out(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in ("a", [["label", "x"], ["cup", 5]]), ("b", [["x"], [7]]):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    sets = read_sets(tmp_path / "t.xlsx")
    assert (sets.labels, sets.left_out) == (
        None,
        ("the labels, which only some of the sheets have",),
    )
