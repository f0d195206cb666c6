"""Sets as other libraries hold them."""

import json
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import conedist as cd

SETS = np.random.default_rng(0).integers(1, 9, (3, 2, 4)).astype(float)
ROWS = SETS.reshape(-1, 4)
KEYS = np.repeat([10, 20, 30], 2)
COLUMNS = dict(zip("wxyz", ROWS.T, strict=True))


def library(name):
    return pytest.importorskip(name)


def cells(items, shape):
    array = np.empty(len(items), dtype=object)
    for i, item in enumerate(items):
        array[i] = item
    return array.reshape(shape, order="F")


def sparse_rows():
    pytest.importorskip("scipy", "1.13", "older releases have no 1-D sparse arrays")
    return [sparse.coo_array(row) for row in ROWS]


class OnlyDLPack:
    def __init__(self, array):
        self._array = array

    def __dlpack__(self, **settings):
        return self._array.__dlpack__(**settings)

    def __dlpack_device__(self):
        return self._array.__dlpack_device__()


class Image(np.ndarray):
    """Keeps three axes whatever is asked of it, as the ImageArray of Spectral Python does."""

    def __getitem__(self, at):
        return np.asarray(self)[at][None].view(Image)


def in_sparse_chunks(array, make):
    return library("dask.array").from_array(array, 2).map_blocks(make)


ONE_SET = {
    "a Series of arrays": lambda: pd.Series(list(ROWS)),
    "a Series of lists": lambda: pd.Series(ROWS.tolist(), index=list("abcdef")),
    "a frame of vectors": lambda: pd.DataFrame({"id": list("abcdef"), "v": list(ROWS)}),
    "a frame with a constant label": lambda: pd.DataFrame({**COLUMNS, "label": "cup"}),
    "Polars lists": lambda: library("polars").Series(ROWS.tolist()),
    "a Polars frame of arrays": lambda: library("polars").DataFrame({"v": ROWS}),
    "Arrow lists": lambda: library("pyarrow").chunked_array([ROWS[:2].tolist(), ROWS[2:].tolist()]),
    "Zarr": lambda: library("zarr").array(ROWS),
    "Dask": lambda: library("dask.array").from_array(ROWS, 2),
    "Dask, sparse": lambda: in_sparse_chunks(ROWS, sparse.csr_matrix),
    "Dask, COO": lambda: in_sparse_chunks(ROWS, library("sparse").COO),
    "DLPack": lambda: OnlyDLPack(ROWS),
    "unmasked rows": lambda: list(np.ma.array(ROWS)),
    "sparse rows": sparse_rows,
    "rows of several kinds": lambda: [list(map(Fraction, ROWS[0])), pd.Series(ROWS[1]), *ROWS[2:]],
    "cells of columns": lambda: cells([row[:, None] for row in ROWS], (1, 6)),
    "cells of numbers": lambda: cells([np.array([[x]]) for x in ROWS.T.ravel()], ROWS.shape),
    "one cell": lambda: cells([ROWS], (1, 1)),
    "bfloat16": lambda: ROWS.astype(library("ml_dtypes").bfloat16),
}


@pytest.mark.parametrize("make", ONE_SET.values(), ids=ONE_SET)
def test_one_set(make):
    assert np.array_equal(cd.PolyhedralCone(make()).generators, cd.PolyhedralCone(ROWS).generators)


MANY_SETS = {
    "Zarr": lambda: library("zarr").array(SETS, chunks=(2, 2, 2)),
    "Dask": lambda: library("dask.array").from_array(SETS, 2),
    "xarray": lambda: library("xarray").DataArray(SETS),
    "Dask, COO": lambda: in_sparse_chunks(SETS, library("sparse").COO),
    "DLPack": lambda: OnlyDLPack(SETS),
    "a list by DLPack": lambda: list(map(OnlyDLPack, SETS)),
    "an image": lambda: SETS.view(Image),
    "groups by number": lambda: pd.DataFrame({**COLUMNS, "k": KEYS}).groupby("k"),
    "groups by two keys": lambda: pd.DataFrame({"k": KEYS, "j": 1, **COLUMNS}).groupby(["j", "k"]),
    "groups with labels": lambda: pd.DataFrame(
        {"k": KEYS, "label": list("aabbaa"), **COLUMNS}
    ).groupby("k"),
    "groups of some columns": lambda: pd.DataFrame({"k": KEYS, "n": 5, **COLUMNS}).groupby("k")[
        list("wxyz")
    ],
    "groups by an array": lambda: pd.DataFrame(ROWS).groupby(KEYS),
    "groups of vectors": lambda: pd.DataFrame({"k": KEYS, "v": list(ROWS)}).groupby("k"),
    "a grouped Series": lambda: pd.Series(list(ROWS)).groupby(KEYS),
    "a Series of sets": lambda: pd.Series(list(ROWS)).groupby(KEYS).apply(list),
    "Polars groups": lambda: library("polars").DataFrame({"k": KEYS, **COLUMNS}).group_by("k"),
    "Polars groups by an expression": lambda: (
        library("polars").DataFrame({"k": KEYS, "v": ROWS}).group_by(library("polars").col("k"))
    ),
    "Polars lists": lambda: library("polars").Series(SETS.tolist()),
    "Arrow lists": lambda: library("pyarrow").array(SETS.tolist()),
    "xarray groups": lambda: (
        library("xarray").DataArray(ROWS, {"k": ("g", KEYS)}, ["g", "c"]).groupby("k")
    ),
    "a column of cells": lambda: cells(SETS, (3, 1)),
}


@pytest.mark.parametrize("make", MANY_SETS.values(), ids=MANY_SETS)
def test_many_sets(make, monkeypatch):
    expected = cd.pairwise_angles(SETS)
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", 2)
    assert np.array_equal(cd.pairwise_angles(make(), SETS), expected)


@pytest.mark.parametrize("squeeze", [False, True])
def test_the_cell_array_of_loadmat(tmp_path, squeeze):
    sets = [ROWS[:2], sparse.csc_matrix(ROWS[2:5]), ROWS[3:], ROWS]
    io.savemat(tmp_path / "s.mat", {"sets": cells(sets, (2, 2))})
    loaded = io.loadmat(tmp_path / "s.mat", squeeze_me=squeeze)["sets"]
    assert np.array_equal(cd.pairwise_distances(loaded), cd.pairwise_distances(sets))


@pytest.mark.parametrize(
    "holder", [list, tuple, lambda rows: cells(list(rows), 2), lambda rows: [[1, 0], rows[1]]]
)
def test_masked_rows_are_refused_as_a_masked_array_is(holder):
    rows = holder(np.ma.masked_equal([[1, 0], [9, 1]], 9))
    with pytest.raises(ValueError, match=r"^P: row 1 has a masked entry"):
        cd.theta(rows, [[1, 1]])
    with pytest.raises(ValueError, match=r"^X\[0\]: row 1 has a masked entry"):
        cd.pairwise_angles([rows])


def test_advice_on_frames_can_be_followed():
    frame = pd.DataFrame({"set": list("aabbcc"), **COLUMNS})
    with pytest.raises(ValueError, match=r"'set' repeats.*drop the column.*group by it"):
        cd.PolyhedralCone(frame)
    with pytest.raises(ValueError, match=r"is one table; .*group the table"):
        cd.pairwise_distances(frame)
    with pytest.raises(TypeError, match="many cones: pass them to pairwise_distances"):
        cd.PolyhedralCone(frame.groupby("set"))
    assert cd.dis_r(frame.drop(columns="set"), ROWS) == 0
    assert np.array_equal(cd.pairwise_distances(frame.groupby("set")), cd.pairwise_distances(SETS))

    frame = pd.DataFrame({"score": KEYS, "v": list(ROWS)})
    with pytest.raises(ValueError, match=r"'v' holds vectors.*pass it alone"):
        cd.PolyhedralCone(frame)
    with pytest.raises(ValueError, match=r"if X is one cone, write it as \[cone\]"):
        cd.pairwise_distances(frame["v"])
    assert cd.pairwise_distances([frame["v"]], [ROWS]) == 0

    texts = pd.Series(map(json.dumps, ROWS.tolist()))
    for given in texts, texts.to_frame():
        with pytest.raises(ValueError, match=r"row 0 holds '\[.*json.loads"):
            cd.PolyhedralCone(given)
    assert cd.dis_r(texts.map(json.loads), ROWS) == 0


def test_polars_headings_are_no_patterns():
    frame = library("polars").DataFrame({"^d$": ROWS[:, 0], "*": ROWS[:, 1], "^k$": KEYS})
    cone = cd.PolyhedralCone(frame)
    assert cone.coordinate_names == ("^d$", "*", "^k$")
    assert cd.dis_r(cone, np.column_stack([ROWS[:, :2], KEYS])) == 0
    groups = frame.rename({"^k$": "k"}).group_by("k")
    assert np.array_equal(cd.pairwise_angles(groups), cd.pairwise_angles(SETS[:, :, :2]))


@pytest.mark.parametrize("maker", ["pandas", "polars"])
def test_tokens_name_rows_whatever_they_are(maker):
    tokens = ["the", "1984", "the", ",", "[CLS]", "mean"]
    cone = cd.PolyhedralCone(library(maker).DataFrame({"token": tokens, **COLUMNS}))
    assert cone.generator_names == tuple(tokens)
    assert cd.dis_r(cone, ROWS) == 0


def test_the_tensors_of_arrow_are_sets_and_not_long_vectors():
    arrow = library("pyarrow")
    tensors = arrow.FixedShapeTensorArray.from_numpy_ndarray(np.ascontiguousarray(SETS))
    table = arrow.table({"v": tensors})
    for given in tensors, table["v"]:
        assert np.array_equal(cd.pairwise_angles(given), cd.pairwise_angles(SETS))
    for given in tensors, table:
        with pytest.raises(ValueError, match=r"must be 2-D.*\(3, 2, 4\)"):
            cd.PolyhedralCone(given)


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_matrix])
@pytest.mark.parametrize("real", [True, False], ids=["anndata", "a stand-in"])
def test_an_anndata_object_brings_its_names(monkeypatch, stored, real):
    cells, genes = pd.Index(list("abcdef")), pd.Index(list("zyxw"))
    if real:
        axes = pd.DataFrame(index=cells), pd.DataFrame(index=genes)
        data = library("anndata").AnnData(stored(ROWS[:, ::-1]), *axes)
    else:
        monkeypatch.setitem(sys.modules, "anndata", SimpleNamespace(AnnData=SimpleNamespace))
        data = SimpleNamespace(X=stored(ROWS[:, ::-1]), obs_names=cells, var_names=genes)
    assert cd.PolyhedralCone(data).generator_names == tuple("abcdef")
    assert cd.dis_r(data, pd.DataFrame(COLUMNS)) == 0
    assert cd.pairwise_distances([data, pd.DataFrame(COLUMNS)])[0, 1] == 0


@pytest.mark.parametrize("part", ["raw", "backed", "backed X", "backed raw", "lazy"])
def test_the_parts_of_anndata_and_those_on_disk(tmp_path, part):
    anndata, path = library("anndata"), tmp_path / "s.h5ad"
    data = anndata.AnnData(sparse.csr_matrix(ROWS), var=pd.DataFrame(index=list("wxyz")))
    data.raw = data
    data.write_h5ad(path)
    if part == "lazy":
        library("dask.array")
        if not hasattr(anndata.experimental, "read_lazy"):
            pytest.skip("this release of anndata reads nothing lazily")
        data = anndata.experimental.read_lazy(path)
    elif "backed" in part:
        data = anndata.read_h5ad(path, backed="r")
    cone = cd.PolyhedralCone(data.raw if "raw" in part else data.X if "X" in part else data)
    assert cd.dis_r(cone, ROWS) == 0
    assert cone.coordinate_names == (None if "X" in part else tuple("wxyz"))


@pytest.mark.parametrize("maker", ["numpy.array", "xarray.DataArray", "torch.tensor"])
def test_a_tensor_of_no_dimensions_is_its_number(maker):
    module, name = maker.split(".")
    box = getattr(library(module), name)
    assert cd.RevolutionCone([1, 0], box(0.25)).half_angle == 0.25
    assert cd.nearest_cones(SETS, k=box(2))[1].shape == (3, 2)
    found, expected = (cd.cones_within(SETS, radius=r)[1] for r in (box(0.75), 0.75))
    assert list(map(list, found)) == list(map(list, expected))
    model = library("conedist.learn").ConeClassifier().fit(SETS, [box(i) for i in (7, 5, 9)])
    assert model.predict(SETS).tolist() == [7, 5, 9]
    for wrong in box(2.5), box(True), box([2]), np.ma.masked:
        with pytest.raises(TypeError, match="k must be an integer"):
            cd.nearest_cones(SETS, k=wrong)


def test_an_image_of_spectral_python(tmp_path):
    envi = library("spectral.io.envi")
    envi.save_image(str(tmp_path / "s.hdr"), SETS)
    image = envi.open(str(tmp_path / "s.hdr")).load()
    assert np.array_equal(cd.pairwise_angles(image), cd.pairwise_angles(SETS))
    assert cd.dis_r(image.reshape(6, 4), ROWS) == 0


def test_a_missing_vector_is_named():
    for gap, message in (None, "row 1 holds None"), (np.nan, r"row 1 has \(\)"):
        with pytest.raises(ValueError, match=message):
            cd.PolyhedralCone(pd.Series([ROWS[0], gap]))


TENSORS = {
    "bfloat16": lambda torch, t: t.bfloat16(),
    "float8": lambda torch, t: t.to(torch.float8_e4m3fn),
    "with a gradient": lambda torch, t: t.requires_grad_() * 1,
    "sparse": lambda torch, t: t.bfloat16().to_sparse(),
    "a list with gradients": lambda torch, t: list(t.requires_grad_()),
}


@pytest.mark.parametrize("form", TENSORS.values(), ids=TENSORS)
def test_tensors(form):
    torch = library("torch")
    assert cd.dis_r(form(torch, torch.tensor(ROWS)), ROWS) == 0
    assert np.array_equal(
        cd.pairwise_angles(form(torch, torch.tensor(SETS))), cd.pairwise_angles(SETS)
    )


class StubbornTensor:
    """Gives its numbers only as a sparse bfloat16 tensor with a gradient does."""

    is_meta = is_nested = is_quantized = False
    shape, dtype = ROWS.shape, "bfloat16"

    def __init__(self, layout="torch.sparse_coo", size=2):
        self.layout, self.size = layout, size

    def is_floating_point(self):
        return True

    def element_size(self):
        return self.size

    def to_dense(self):
        return StubbornTensor("torch.strided", self.size)

    def float(self):
        return StubbornTensor(self.layout, 4)

    def numpy(self, force=False):
        assert (force, self.layout, self.size) == (True, "torch.strided", 4)
        return np.float32(ROWS)


def test_tensors_without_pytorch(monkeypatch):
    torch = SimpleNamespace(Tensor=StubbornTensor, finfo=lambda _: SimpleNamespace(eps=2**-7))
    monkeypatch.setitem(sys.modules, "torch", torch)
    assert cd.dis_r(StubbornTensor(), ROWS) == 0
