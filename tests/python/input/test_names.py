"""Where both sides name their coordinates, the names decide."""

import copy
import operator
import pickle

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from samples import stored_pickle

A = pd.DataFrame({"x": [7.0, 4], "y": [1.0, 3], "z": [0.0, 2]}, index=["p", "q"])
B = pd.DataFrame({"x": [1.0, 0, 2], "y": [5.0, 1, 1], "z": [2.0, 6, 2]}, index=["r", "s", "t"])
TURNED = ["z", "x", "y"]  # not its own inverse


def library(name):
    return pytest.importorskip(name)


FRAMES = {
    "pandas": lambda f: f,
    "pandas, nullable": lambda f: f.convert_dtypes(),
    "pandas, names in a column": lambda f: f.reset_index(),
    "pandas, read back": lambda f: f.reset_index(drop=True).reset_index(names="Unnamed: 0"),
    "a list of Series": lambda f: [row for _, row in f.iterrows()],
    "a list of dicts": lambda f: f.to_dict("records"),
    "records": lambda f: f.to_records(index=False),
    "Polars": lambda f: library("polars").DataFrame(f.to_dict("list")),
    "Polars, lazy": lambda f: library("polars").LazyFrame(f.reset_index().to_dict("list")),
    "Arrow": lambda f: library("pyarrow").table(f.to_dict("list")),
    "Arrow, from pandas": lambda f: library("pyarrow").table(
        f.set_axis(np.arange(len(f)) ** 2 + 3)
    ),
    "Arrow, one batch": lambda f: library("pyarrow").RecordBatch.from_pandas(f),
    "xarray": lambda f: library("xarray").DataArray(f),
    "xarray, a data set": lambda f: library("xarray").Dataset(f),
}


@pytest.mark.parametrize("form", FRAMES.values(), ids=FRAMES)
def test_every_library_is_aligned_with_every_other(form):
    assert cd.dis_r(form(A), form(A[TURNED])) == 0
    assert cd.dis_r(A, form(B[TURNED])) == cd.dis_r(A.to_numpy(), B.to_numpy())
    assert cd.PolyhedralCone(form(A[TURNED])).coordinate_names == tuple(TURNED)


CALLS = {
    "solve": lambda P, Q, **k: cd.solve(P, Q, **k).v,
    "theta": cd.theta,
    "theta_hat": cd.theta_hat,
    "dis_r": cd.dis_r,
    "cones": lambda P, Q, **k: cd.dis_r(cd.PolyhedralCone(P), -cd.PolyhedralCone(Q), **k),
    "subspaces": lambda P, Q, **k: cd.theta(P, cd.Subspace.from_data(Q, 2), **k),
    "principal_angles": lambda P, Q, **k: cd.principal_angles(P, cd.Subspace(Q[:2]), **k),
    "set_distance": cd.set_distance,
    "project": lambda P, Q, **k: cd.project(Q, P, **k),
    "support": lambda P, Q, **k: cd.support(Q, P, **k)[1],
    "contains": lambda P, Q, **k: [cd.PolyhedralCone(Q).contains(P, t, **k) for t in (0.1, 0.7, 1)],
    "check": lambda P, Q, **k: cd.check(P, Q, cd.solve(P, Q, **k), **k).angle,
    "one collection": lambda P, Q, **k: cd.pairwise_distances([P, Q, cd.Subspace(Q[:2])], **k),
    "two collections": lambda P, Q, **k: cd.pairwise_angles([P], [cd.PolyhedralCone(Q), P], **k),
    "nearest_cones": lambda P, Q, **k: cd.nearest_cones([P], [Q, P], 2, **k)[0],
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_every_function_aligns_and_names_the_odd_ones(call):
    assert call(A, B[TURNED]) == pytest.approx(call(A.to_numpy(), B.to_numpy()), abs=1e-12)
    other = B.rename(columns={"y": "w"})[["w", "z", "x"]]
    with pytest.raises(ValueError, match=r"""(?=.*has 'y')(?=.*has 'w').*pass missing="zero\""""):
        call(A, other)
    filled = (f.reindex(columns=list("xyzw"), fill_value=0).to_numpy() for f in (A, other))
    assert call(A, other, missing="zero") == pytest.approx(call(*filled), abs=1e-12)
    with pytest.raises(ValueError, match=r"missing must be .*'skip'"):
        call(A, A, missing="skip")


def test_a_vector_may_have_names():
    u = A.iloc[1][TURNED]
    assert u in cd.PolyhedralCone(A)
    assert cd.project(A, u) == pytest.approx(u.to_numpy())
    assert cd.theta(A.iloc[1:], cd.RevolutionCone(u, 0.1)) == 0
    assert cd.theta([A.iloc[0], u], A) == 0
    with pytest.raises(ValueError, match=r"only P\[0\] has 'y'.*DataFrame\(rows\).fillna"):
        cd.theta([A.iloc[0], u[:2]], A)


def test_a_round_cone_cannot_take_more_coordinates():
    round_cone = cd.RevolutionCone(A.iloc[0][:2], 0.1)
    with pytest.raises(ValueError, match=r"^Q is a RevolutionCone.*no longer round"):
        cd.theta(A, round_cone, missing="zero")
    with pytest.raises(ValueError, match=r"^X\[1\] is a RevolutionCone"):
        cd.pairwise_angles([A, round_cone], missing="zero")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("xyz", None),
        ([0, 1, 2], [1, 2, 3]),
        ("xyz", [0, 1, 2]),
        ("xxy", "xxy"),
    ],
)
def test_what_stays_positional(first, second):
    P, Q = (
        pd.DataFrame(frame.to_numpy(), columns=names and list(names))
        for frame, names in ((A, first), (B, second))
    )
    assert cd.dis_r(P, Q) == cd.dis_r(A.to_numpy(), B.to_numpy())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([400, 500, 600], ["400", "500.0", "600"]),
        (range(400, 700, 100), [400.0, 500.0, 600.0]),
        (np.float32([0.1, 0.2, 0.3]), [0.1, 0.2, 0.3]),
        (["é", "b", "c"], ["e\u0301", " b", "C"]),
        (["Co", "CO", "c"], ["Co", "CO", "c"]),
        2 * [pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])],
    ],
)
def test_spellings_of_one_name(first, second):
    assert cd.dis_r(A.set_axis(first, axis=1), A.set_axis(second, axis=1).iloc[:, [2, 0, 1]]) == 0


def test_with_missing_as_zero_nothing_in_common_is_a_right_angle():
    assert cd.theta(A, A.set_axis(list("abc"), axis=1), missing="zero") == pytest.approx(np.pi / 2)


def test_a_repeated_name_cannot_be_matched():
    for missing in "error", "zero":
        with pytest.raises(ValueError, match="P has several coordinates named 'x'"):
            cd.theta(A[["x", "x", "y"]], A[["x", "y", "x"]], missing=missing)


def test_within_a_collection_each_family_of_names_is_aligned():
    other = A.set_axis(list("abc"), axis=1)
    with pytest.warns(cd.NameWarning, match=r"X\[0\] has 'x'.*X\[1\] has 'a'"):
        found = cd.pairwise_distances([A, other, other[["c", "a", "b"]], A[TURNED], A.to_numpy()])
    assert not found.any()
    stack = library("xarray").DataArray([A, B[:2]], dims=list("sgc"), coords={"c": list("xyz")})
    assert not cd.pairwise_distances(stack, stack.sel(c=TURNED)).diagonal().any()


@pytest.mark.parametrize(
    "form", ["pandas", "pandas, names in a column", "Polars, lazy", "Arrow, one batch", "xarray"]
)
def test_by_columns_the_rows_name_the_coordinates(form):
    first, second = (cd.PolyhedralCone.from_columns(FRAMES[form](f.T)) for f in (A, A[TURNED]))
    assert (first.coordinate_names, first.generator_names) == (("x", "y", "z"), ("p", "q"))
    assert cd.dis_r(first, second) == 0


def test_tables_by_columns_are_pointed_to_from_columns():
    with pytest.raises(ValueError, match=r"only P has 't'.*from_columns"):
        cd.dis_r(B.T, B[:2].T)
    spectra = pd.DataFrame({"wavelength": [400, 500], "s": [1, 2]})
    with pytest.warns(UserWarning, match="'wavelength' is taken as a generator.*index"):
        cd.PolyhedralCone.from_columns(spectra)
    assert cd.PolyhedralCone.from_columns(spectra.set_index("wavelength")).generator_names == ("s",)


def named_cones():
    with_zero = B.mul([1, 0, 1], axis=0).astype(np.float32)
    return cd.PolyhedralCone(with_zero), cd.Subspace(A), cd.RevolutionCone(A.iloc[0], 0.25)


def test_names_follow_the_generators_and_last():
    stored = stored_pickle("cones-v2")
    for cone, kept in zip(named_cones(), stored, strict=True):
        for same in (
            cone,
            kept,
            operator.neg(-cone),
            copy.copy(cone),
            pickle.loads(pickle.dumps(cone)),
        ):
            assert same.coordinate_names == ("x", "y", "z")
            assert getattr(same, "generator_names", ("r", "t")) == ("r", "t")
            assert cd.dis_r(same, cone) < 1e-14


def test_plain_arrays_and_pickles_of_format_1_have_no_names():
    cones = stored_pickle("cones-v1")[:3]
    for cone in *cones, cd.PolyhedralCone(np.eye(3)), cd.PolyhedralCone(pd.DataFrame(np.eye(3))):
        assert cone.coordinate_names is None
        assert getattr(cone, "generator_names", None) is None


def test_a_function_that_was_pickled_by_its_first_module_opens():
    for module, name in ("_angles", "dis_r"), ("_pairwise", "pairwise_distances"):
        assert pickle.loads(f"cconedist.{module}\n{name}\n.".encode()) is getattr(cd, name)
    assert pickle.dumps(cd.dis_r, 0).startswith(b"cconedist\ndis_r\n")


@pytest.mark.parametrize(("pool", "subspace_dim"), [(True, None), (True, 1), (False, None)])
def test_a_fitted_classifier_aligns(pool, subspace_dim):
    sets = [A, B[TURNED], 2 * A[["y", "x", "z"]]]
    model = library("conedist.learn").ConeClassifier(pool=pool, subspace_dim=subspace_dim)
    expected = model.fit([s[list("xyz")].to_numpy() for s in sets], list("aba")).decision_function(
        [A, B]
    )
    assert not hasattr(model, "feature_names_in_")
    model = pickle.loads(pickle.dumps(model.fit(sets, list("aba"))))
    assert model.feature_names_in_.tolist() == list("xyz")
    assert model.decision_function([A[TURNED], B.to_numpy()]) == pytest.approx(expected)
    queries = [A.assign(w=0)[["w", *TURNED]], B]
    with pytest.raises(ValueError, match=r"only X\[0\] has 'w'.*missing"):
        model.predict(queries)
    assert model.set_params(missing="zero").predict(queries).tolist() == ["a", "b"]
    assert model.decision_function(queries) == pytest.approx(expected)


def test_the_whitener_aligns():
    model = library("conedist.learn").SetWhitener().fit([A, B[TURNED]])
    assert np.array_equal(*model.transform([B[TURNED], B.to_numpy()]))
    for missing in "error", "zero":
        with pytest.raises(ValueError, match="'w', which SetWhitener was not fitted on; drop"):
            model.set_params(missing=missing).transform([A.assign(w=1)])
    assert np.array_equal(*model.transform([A[["y", "x"]], A.assign(z=0)]))


def test_estimators_stored_in_format_2_open():
    """The file holds a classifier and a whitener with missing="zero", fitted on [A, B]."""
    library("sklearn")
    classifier, whitener = stored_pickle("estimators-v2")
    assert classifier.predict([B[TURNED], A[["y", "x"]]]).tolist() == ["b", "a"]
    assert np.array_equal(*whitener.transform([B[TURNED], B.to_numpy()]))


def test_names_with_nothing_in_common_go_by_position_with_one_warning():
    other, expected = B.set_axis(list("abc"), axis=1), cd.dis_r(A.to_numpy(), B.to_numpy())
    with pytest.warns(cd.NameWarning, match="P has 'x', 'y', 'z'; Q has 'a', 'b', 'c'") as caught:
        assert cd.dis_r(A, other) == expected
    assert [warning.filename for warning in caught] == [__file__]
    assert cd.dis_r(A, other, missing="position") == expected
    with pytest.raises(ValueError, match="Nothing is left to compare"):
        cd.dis_r(A, other, missing="drop")


@pytest.mark.parametrize("name", CALLS)
def test_every_function_can_ignore_names_or_drop_the_odd_ones(name):
    call, other = CALLS[name], B.assign(w=[4, 1, 9])[["w", "z", "x", "y"]]
    plain = call(A.to_numpy(), other.iloc[:, :3].to_numpy())
    assert call(A, other.iloc[:, :3], missing="position") == pytest.approx(plain, abs=1e-12)
    if name in ("subspaces", "principal_angles", "one collection"):
        with pytest.raises(ValueError, match="not given by generators, so coordinates cannot"):
            call(A, other, missing="drop")
    else:
        plain = call(A.to_numpy(), B.to_numpy())
        assert call(A.assign(v=8), other, missing="drop") == pytest.approx(plain, abs=1e-12)


def test_dropping_keeps_the_weights_and_spares_inequalities():
    found = cd.explain(A, cd.PolyhedralCone(B.assign(w=1000)), missing="drop")
    assert found.weights == pytest.approx(cd.explain(A, B).weights)
    spans = cd.principal_angles(A.assign(w=3), B[:2], missing="drop")
    assert spans == pytest.approx(cd.principal_angles(A, B[:2]), abs=1e-12)
    with pytest.raises(ValueError, match="Q is not given by generators"):
        cd.theta(A, cd.InequalityCone(B.assign(w=1)), missing="drop")
    assert cd.theta(B.assign(w=1), cd.InequalityCone(A), missing="drop") == 0


def test_estimators_drop_what_they_were_not_fitted_on():
    learn = library("conedist.learn")
    model = learn.ConeClassifier(missing="drop").fit([A.assign(v=1), B], ["a", "b"])
    assert model.predict([B.assign(w=50), A[["y", "x"]]]).tolist() == ["b", "a"]
    whitener = learn.SetWhitener(missing="drop").fit([A, B])
    assert np.array_equal(whitener.transform([A.assign(w=1)]), whitener.transform([A]))
    with pytest.raises(ValueError, match="lacks the coordinates 'z'"):
        whitener.transform([A[["x", "y"]]])


@pytest.mark.parametrize("kind", [int, str, "column_{}".format])
@pytest.mark.parametrize("missing", ["error", "zero", "drop"])
def test_default_numbers_out_of_order_are_names(rng, kind, missing):
    frame = pd.DataFrame(rng.random((3, 12))).rename(columns=kind)
    mixed = frame[sorted(frame.columns, key=str)]
    for P, Q in (frame, mixed), (mixed, frame), (cd.PolyhedralCone(frame), mixed):
        assert cd.dis_r(P, Q, missing=missing) == 0
        assert not cd.pairwise_distances([P, Q], [Q, P], missing=missing).any()
    assert cd.dis_r(*(cd.PolyhedralCone.from_columns(f.T) for f in (frame, mixed))) == 0
    assert cd.dis_r(mixed.to_numpy(), mixed) == 0  # A plain array has no numbers to go by.
    assert cd.project(frame, mixed.iloc[0]) == pytest.approx(mixed.iloc[0].to_numpy())


def test_estimators_that_were_fitted_on_default_numbers():
    learn, sets = library("conedist.learn"), [pd.DataFrame(f.to_numpy()) for f in (A, B)]
    mixed = [frame[[2, 0, 1]] for frame in sets]
    model = learn.ConeClassifier().fit([*sets, sets[0]], list("aba"))
    assert model.decision_function(mixed) == pytest.approx(model.decision_function(sets))
    whitener = learn.SetWhitener().fit(sets)
    with pytest.warns(cd.NameWarning, match="numbered out of order.*sort them"):
        whitener.transform(mixed)
    assert np.array_equal(*whitener.transform([mixed[0].sort_index(axis=1), A.to_numpy()]))


def test_case_is_ignored_where_names_overlap_in_part_unless_it_tells_two_apart():
    mouse = A.rename(columns=str.upper).assign(Xist=0)
    assert cd.dis_r(A, mouse, missing="zero") == cd.dis_r(A, mouse, missing="drop") == 0
    with pytest.raises(ValueError, match=r"coordinates: only Q has 'Xist'\."):
        cd.dis_r(A, mouse)
    gases = pd.DataFrame({"Co": [1], "CO": [0], "H2": [1]})
    assert cd.theta(gases, gases[["H2", "Co"]], missing="zero") == 0


@pytest.mark.parametrize(
    ("name", "respelt", "cause"),
    [
        ("SEPT2", "2-Sep", "dates"),
        ("MARCH1", "Mar-01", "dates"),
        ("DEC1", "2024-12-01 00:00:00", "dates"),
        ("HLA-A", "HLA.A", "R writes"),
        ("7SK", "X7SK", "R writes"),
        ("ENSG00000101", "ENSG00000101.4", "version"),
        ("400.1", "400.100006", "rounding"),
    ],
)
def test_names_that_a_program_respelt_are_shown_and_no_way_round_is_advised(name, respelt, cause):
    P, Q = (A.rename(columns={"y": spelling}) for spelling in (name, respelt))
    shown = f"'{name}' may be '{respelt}' .*{cause}"
    with pytest.raises(ValueError, match=f"{shown}.*spell them alike in both$"):
        cd.dis_r(P, Q)
    for missing in "zero", "drop":
        with pytest.warns(cd.NameWarning, match=shown):
            cd.dis_r(P, Q, missing=missing)
    assert cd.dis_r(P, Q.rename(columns={respelt: name})) == 0


@pytest.mark.parametrize("gap", [pd.NA, pd.NaT, None, np.nan])
def test_a_missing_label_is_no_class(gap):
    with pytest.raises(ValueError, match=r"y\[0\] is .*must be text or a whole number"):
        library("conedist.learn").ConeClassifier().fit([A, B], pd.Series([gap, gap], dtype=object))
