"""Padded and ragged batches, and the files of other libraries that hold them."""

import sys

import numpy as np
import pytest

from conedist._files import ReadOptions, read_sets

TOKENS = np.arange(1, 25, dtype=np.float32).reshape(2, 3, 4)
RIGHT, LEFT = np.array([[1, 1, 0], [1, 0, 0]]), np.array([[0, 1, 1], [0, 0, 1]])
FIRST, LAST = [TOKENS[0, :2], TOKENS[1, :1]], [TOKENS[0, 1:], TOKENS[1, 2:]]
STACKED = np.vstack(FIRST)


def lists(arrays):
    return [array.tolist() for array in arrays]


def save_hdf5(path, arrays):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file.update(arrays)


SAVERS = {
    "npz": lambda path, arrays: np.savez(path, **arrays),
    "mat": lambda path, arrays: pytest.importorskip("scipy.io").savemat(path, arrays),
    "h5": save_hdf5,
    "safetensors": lambda path, arrays: pytest.importorskip("safetensors.numpy").save_file(
        {key: np.ascontiguousarray(array) for key, array in arrays.items()}, path
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(arrays, suffix="npz", **options):
        SAVERS[suffix](path := tmp_path / f"s.{suffix}", arrays)
        return read_sets(path, ReadOptions(**{"set_axis": "first"} | options))

    return read


BATCHES = {
    "sizes": ({"sets": TOKENS, "sizes": [2, 1]}, FIRST),
    "lengths": ({"tokens": TOKENS, "lengths": [2, 1]}, FIRST),
    "a mask": ({"sets": TOKENS, "mask": RIGHT == 1}, FIRST),
    "on the left": ({"last_hidden_state": TOKENS, "attention_mask": LEFT}, LAST),
    "both": ({"tokens": TOKENS, "attention_mask": LEFT, "lengths": [2, 1]}, LAST),
    "NaN as padding": ({"x": np.where(RIGHT[..., None], TOKENS, np.nan), "mask": RIGHT}, FIRST),
    "doclens": ({"embeddings": STACKED, "doclens": [2, 1]}, FIRST),
    "offsets": ({"embeddings": STACKED, "offsets": [0, 2, 3]}, FIRST),
    "starts": ({"embeddings": STACKED, "offsets": [0, 2]}, FIRST),
    "expanded": ({"sets": TOKENS, "mask": LEFT[..., None].repeat(4, 2)}, LAST),
    "expanded, for one set": ({"x": TOKENS[0], "mask": LEFT[0, :, None].repeat(4, 1)}, LAST[:1]),
    "for broadcasting": ({"sets": TOKENS, "attention_mask": LEFT[:, None, None]}, LAST),
    "with a total": ({"sets": TOKENS, "mask": LEFT, "num_tokens": [3], "seq_len": [3]}, LAST),
    "ends of padded sets": ({"sets": TOKENS, "cu_seqlens": [0, 2, 3]}, FIRST),
    "stacked, then masked": (
        {"sets": TOKENS.reshape(6, 4), "sizes": [3, 3], "mask": LEFT.ravel()},
        LAST,
    ),
    "masked, then stacked": ({"sets": STACKED, "cu_seqlens": [0, 2, 3], "mask": RIGHT}, FIRST),
    "one sentence": ({"tokens": TOKENS[0], "attention_mask": LEFT[:1]}, LAST[:1]),
}


@pytest.mark.parametrize("suffix", SAVERS)
@pytest.mark.parametrize(("arrays", "expected"), BATCHES.values(), ids=BATCHES)
def test_padding_does_not_count(read, suffix, arrays, expected):
    assert lists(read(arrays, suffix).arrays) == lists(expected)


def test_a_mask_follows_the_axes(read):
    turned = read({"sets": TOKENS.transpose(0, 2, 1), "mask": LEFT}, columns=True)
    pages = read({"sets": np.moveaxis(TOKENS, 0, 2), "mask": LEFT.T}, "mat", set_axis="last")
    assert lists(turned.arrays) == lists(pages.arrays) == lists(LAST)
    expanded = {"sets": TOKENS.transpose(0, 2, 1), "mask": LEFT[:, None].repeat(4, 1)}
    assert lists(read(expanded, columns=True).arrays) == lists(LAST)


def test_each_array_takes_its_own_mask_and_the_rest_is_named(read):
    arrays = {"query_tokens": TOKENS, "query_mask": LEFT, "doc_tokens": TOKENS, "doc_mask": RIGHT}
    queries = read(arrays, key="query_tokens")
    assert lists(queries.arrays) == lists(LAST)
    assert lists(read(arrays, key="doc_tokens").arrays) == lists(FIRST)
    padding = "3 row(s) of padding, by 'query_mask'"
    assert queries.left_out == (padding, "array 'doc_tokens'", "array 'doc_mask'")


def test_what_only_has_the_name_of_a_mask_is_none(read):
    assert len(read({"data": TOKENS, "shape": [2, 2], "format": "RGB"}, key="data")) == 2
    assert read({"image": TOKENS[0], "mask": TOKENS[1]}).names == ["image", "mask"]


def test_a_mask_that_fits_another_array_is_left_to_it(read):
    arrays = {"tokens": TOKENS, "means": TOKENS.mean(axis=1), "mask": RIGHT, "lengths": [2, 1]}
    sets = read(arrays, key="means")
    assert lists(sets.arrays) == [arrays["means"].tolist()]
    assert sets.left_out == ("array 'tokens'", "array 'mask'", "array 'lengths'")


MISFITS = {
    "too long": ({"mask": np.ones((2, 4))}, r"\(2, 4\), but needs .* 2 set\(s\) of 3 rows"),
    "too short, for the ids": ({"mask": RIGHT[:, :2], "ids": RIGHT[:, :2]}, r"shape \(2, 2\)"),
    "for attention": ({"attention_mask": np.ones((2, 1, 3, 3))}, r"shape \(2, 1, 3, 3\)"),
    "of single entries": ({"mask": TOKENS % 2}, r"shape \(2, 3, 4\)"),
    "additive": ({"mask": (RIGHT - 1) * 1e9}, "must be 1 for the rows to use"),
    "time first": ({"mask": np.ones((3, 2))}, r"second axis counts the sets.*swapaxes\(0, 1\)"),
    "lengths, time first": ({"Lengths": [1, 2, 1]}, "second axis counts the sets"),
    "shares": ({"lengths": [0.5, 1.5]}, "must hold a whole number for each of the 2"),
    "a second mask": ({"attention_mask": LEFT, "mask": RIGHT}, "marks other rows than"),
    "second lengths": ({"sizes": [2, 1], "lens": [1, 1]}, "gives other numbers of rows than"),
    "lengths beside a mask": ({"seq_lens": [2, 1, 1], "mask": RIGHT}, "gives other numbers"),
}


@pytest.mark.parametrize(("beside", "message"), MISFITS.values(), ids=MISFITS)
def test_a_mask_or_a_length_is_never_just_left_out(read, beside, message):
    with pytest.raises(ValueError, match=message) as caught:
        read({"sets": TOKENS, **beside})
    name = str(caught.value).rpartition("pass --drop-column ")[2]
    assert f"array {name!r}" in read({"sets": TOKENS, **beside}, drop_column=(name,)).left_out


@pytest.mark.parametrize(
    "beside", [{"sizes": [2, 1]}, {"mask": np.ones((3, 4))}, {"b_mask": np.eye(3, 4)}]
)
def test_no_mask_is_for_several_arrays(read, beside):
    with pytest.raises(ValueError, match=r"tells the rows of one array.*choose that with --key"):
        read({"a": TOKENS[0], "b": TOKENS[1], **beside})
    assert read({"a": TOKENS[0], "b": TOKENS[1], "sizes": [3, 3]}).left_out == ()


@pytest.mark.parametrize(
    ("tokens", "name", "value", "advised"),
    [
        (TOKENS, "padding_mask", 1 - RIGHT, {"mask": RIGHT}),
        (TOKENS, "padding_mask", np.ones((2, 4)), {"mask": RIGHT}),
        (TOKENS, "doc_lens", [2, 1], {"sizes": [2, 1]}),
        (STACKED, "doc_lens", [2, 1], {"sizes": [2, 1]}),
    ],
)
def test_an_array_that_may_tell_the_padding_is_warned_of(read, tokens, name, value, advised):
    with pytest.warns(UserWarning, match=f"'{name}' is not applied.*'{next(iter(advised))}'"):
        read({"sets": tokens, name: value})
    assert lists(read({"sets": tokens, name: value, **advised}).arrays) == lists(FIRST)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"sets": TOKENS, "mask": 2 * RIGHT}, "must be 1 for the rows to use"),
        ({"sets": TOKENS, "mask": 1 - RIGHT, "lengths": [2, 1]}, "not hold as many ones"),
        ({"sets": TOKENS, "lengths": [4, 1]}, "holds 4, for a set of 3 rows"),
        ({"sets": TOKENS * LEFT[..., None], "lengths": [2, 1]}, "seems to come first; .*'mask'"),
        ({"sets": TOKENS, "mask": RIGHT * [[1], [0]]}, "set '1' is empty"),
        ({"sets": STACKED, "doclens": [2, 2]}, "add up to 3"),
        ({"sets": STACKED, "offsets": [1, 2]}, "add up to 3"),
        ({"sets": STACKED, "lengths": [7, 9, 8]}, "add up to 3"),
        ({"sets": STACKED, "lengths": [2, 2], "images": TOKENS}, "add up to 3"),
        ({"sets": TOKENS.reshape(6, 4), "mask": RIGHT}, r"has shape \(2, 3\), but needs"),
    ],
)
def test_padding_that_does_not_fit_is_refused(read, arrays, message):
    with pytest.raises(ValueError, match=message):
        read(arrays)


def test_a_saved_frame_keeps_its_names(read):
    frame = {"data": TOKENS[0], "index": [7, 8, 9], "columns": list("wxyz")}
    for sets in read(frame), read(frame, key="data"):
        assert (sets.coordinates, sets.generators) == ([tuple("wxyz")], [tuple("789")])
    assert read(frame, columns=True).coordinates == [tuple("789")]
    for name, columns in ("columns", False), ("index", True):
        with pytest.warns(UserWarning, match=f"'{name}' holds pickled objects.*array of str"):
            sets = read(frame | {name: np.array(frame[name], object)}, columns=columns)
        assert (sets.coordinates, sets.left_out) == (None, (f"array {name!r}",))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_a_sparse_matrix_of_scipy(tmp_path, layout):
    sparse = pytest.importorskip("scipy.sparse")
    sparse.save_npz(tmp_path / "s.npz", sparse.coo_matrix(RIGHT).asformat(layout))
    assert lists(read_sets(tmp_path / "s.npz").arrays) == [RIGHT.tolist()]


def test_a_sparse_matrix_with_bad_indices_is_refused(read):
    pytest.importorskip("scipy")
    with pytest.raises(ValueError, match="cannot be read as"):
        read({"format": b"csr", "shape": [1, 2], "data": [1], "indices": [10**8], "indptr": [0, 1]})


def test_bfloat16_is_read_where_its_type_is_stored(read, tmp_path):
    narrow = TOKENS.astype(pytest.importorskip("ml_dtypes").bfloat16)
    assert lists(read({"sets": narrow}, "safetensors").arrays) == lists(TOKENS)
    np.save(tmp_path / "s.npy", narrow)
    with pytest.raises(ValueError, match=r"as NumPy saves bfloat16.*astype\(np.float32\)"):
        read_sets(tmp_path / "s.npy")
    np.save(tmp_path / "s.npy", narrow.astype(np.float32))
    assert lists(read_sets(tmp_path / "s.npy").arrays) == lists(TOKENS)


def test_the_groups_of_an_hdf5_file(read):
    train = {"train/x": TOKENS, "train/mask": LEFT, "train/labels": [b"cup", b"pear"]}
    for key in "train", "/train/x":
        sets = read(train | {"test/x": TOKENS}, "h5", key=key)
        assert (lists(sets.arrays), sets.labels) == (lists(LAST), ["cup", "pear"])
        assert sets.left_out[-1] == "array 'test/x'"
    with pytest.raises(ValueError, match=r"choose among test/x, .* with --key"):
        read(train | {"test/x": TOKENS}, "h5")
    with pytest.raises(ValueError, match="has no array 'train/y'"):
        read(train, "h5", key="train/y")


@pytest.mark.parametrize("mark", ["MATLAB_class", "pandas_type", "encoding-type"])
def test_hdf5_in_the_layout_of_another_program_is_not_misread(tmp_path, mark):
    with pytest.importorskip("h5py").File(tmp_path / "s.h5", "w") as file:
        file.create_dataset("x", data=STACKED).attrs[mark] = "any"
    with pytest.raises(ValueError, match=r"suffix \.mat|with to_parquet"):
        read_sets(tmp_path / "s.h5")


@pytest.mark.parametrize(
    ("suffix", "module", "extra"), [("h5", "h5py", "mat"), ("safetensors",) * 3]
)
def test_a_damaged_file_and_a_missing_extra(tmp_path, monkeypatch, suffix, module, extra):
    SAVERS[suffix](path := tmp_path / f"s.{suffix}", {"sets": TOKENS})
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="cannot be read as"):
        read_sets(path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf'pip install "\.\[{extra}\]"'):
        read_sets(path)


@pytest.fixture
def parquet(tmp_path):
    arrow, writer = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")

    def read(options=None, **columns):
        for name, column in columns.items():
            if isinstance(column, np.ndarray):
                columns[name] = arrow.FixedShapeTensorArray.from_numpy_ndarray(column)
        writer.write_table(arrow.table(columns), tmp_path / "s.parquet", row_group_size=1)
        return read_sets(tmp_path / "s.parquet", options)

    return read


def test_each_matrix_of_a_parquet_column_is_a_set(parquet):
    sets = parquet(set=["a", "b"], label=[5, 6], v=TOKENS)
    assert (sets.names, sets.labels, lists(sets.arrays)) == (["a", "b"], ["5", "6"], lists(TOKENS))
    assert sets.arrays[0].dtype == np.float32
    sets = parquet(text=["one", "two"], v=lists(FIRST))
    assert (sets.names, lists(sets.arrays)) == (["one", "two"], lists(FIRST))
    assert parquet(v=lists(FIRST)).names == ["0", "1"]
    assert lists(parquet(set=["a", "a"], v=lists(FIRST)).arrays) == [STACKED.tolist()]
    assert lists(parquet(v=STACKED).arrays) == [STACKED.tolist()]


def test_what_repeats_joins_no_matrices_and_tokens_are_no_numbers(parquet):
    assert parquet(word=["a", "a"], v=lists(FIRST)).names == ["0", "1"]
    sets = parquet(token=["1984", "7"], x=[5, 2], y=[1, 7])
    assert (sets.generators, lists(sets.arrays)) == ([("1984", "7")], [[[5, 1], [2, 7]]])


def test_tensors_of_varying_shape(tmp_path):
    arrow, writer = pytest.importorskip("pyarrow", "26"), pytest.importorskip("pyarrow.parquet")
    parts = {"data": arrow.list_(arrow.float32()), "shape": arrow.list_(arrow.int32(), 2)}
    mark = {"ARROW:extension:name": "arrow.variable_shape_tensor", "ARROW:extension:metadata": "{}"}
    schema = arrow.schema([arrow.field("v", arrow.struct(parts), metadata=mark)])
    cells = [{"data": rows.ravel(), "shape": rows.shape} for rows in FIRST]
    writer.write_table(arrow.table({"v": cells}, schema), tmp_path / "s.parquet")
    assert lists(read_sets(tmp_path / "s.parquet").arrays) == lists(FIRST)


def test_padding_in_parquet(parquet):
    for mask in LEFT, LEFT.tolist():
        assert lists(parquet(attention_mask=mask, v=TOKENS).arrays) == lists(LAST)
    assert lists(parquet(v=lists(TOKENS), length=[2, 1]).arrays) == lists(FIRST)
    with pytest.raises(ValueError, match="delete the rows that are padding, and then pass"):
        parquet(attention_mask=[1, 1, 0], v=TOKENS[0])
    with pytest.raises(ValueError, match="may be a mask; delete the rows that are padding"):
        parquet(x=[5, 2, 7], y=[3, 1, 4], mask=[1, 1, 0])
    with pytest.raises(ValueError, match=r"'mask' has shape \(2, 2\).*--drop-column mask"):
        parquet(v=TOKENS, mask=RIGHT[:, :2].tolist())
    assert len(parquet(ReadOptions(drop_column=("mask",)), v=TOKENS, mask=[[1], [0]])) == 2
    columns = {"input_ids": RIGHT.tolist(), "attention_mask": RIGHT.tolist(), "v": TOKENS}
    with pytest.raises(ValueError, match=r"column 1 \('input_ids'\) has no place.*--drop-column 1"):
        parquet(**columns)
    assert lists(parquet(ReadOptions(drop_column=("1",)), **columns).arrays) == lists(FIRST)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([[[1, 2]], [[1, 2], [3]]], "line 2: the matrix .* unequal length"),
        ([[[1, 2]], None], "line 2: the matrix .* is empty"),
        ([[[1, 2]], [[1, None]]], "line 2: the matrix .* missing entry"),
        ([[[1, 2]], [[1, np.nan]]], "row 1 of set '1' holds NaN"),
        (TOKENS.reshape(2, 3, 2, 2), r"tensors of shape \(3, 2, 2\).*reshape"),
    ],
)
def test_bad_matrices_in_parquet(parquet, column, message):
    with pytest.raises(ValueError, match=message):
        parquet(v=column)
