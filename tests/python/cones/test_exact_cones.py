"""Integers and fractions stay exact: in conversions, in containment and in the verifier."""

import math
import pickle
import threading
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import conedist as cd
from conedist._cones.description import Description, primitive
from conedist._cones.membership import includes
from descriptions import metric_and_cut
from polyhedra import generators_within
from reference import rotation
from samples import stored_pickle

HEXAGON = np.array([[0, 0], [2, 0], [3, 1], [3, 3], [1, 3], [0, 2]])


def moments(count, degree):
    return np.arange(1, count + 1)[:, None] ** np.arange(degree + 1)


def over(points, offset):
    return np.array([[1, *(int(x) + offset for x in point)] for point in points], object)


def directions(cone):
    return set(map(primitive, cone._exact.tolist()))


# The counts are those of the upper bound theorem, which cyclic polytopes attain.
@pytest.mark.parametrize(
    ("count", "degree", "facets"), [(12, 10, 36), (20, 6, 800), (16, 8, 660), (20, 10, 4004)]
)
@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_a_cyclic_polytope_has_all_its_facets(count, degree, facets, dtype):
    points = moments(count, degree)
    cone = cd.PolyhedralCone(points.astype(dtype)).to_inequalities()
    assert (len(cone.normals), len(cone.equalities)) == (facets, 0)
    heights = cone._exact.astype(object) @ points.astype(object).T
    assert (heights >= 0).all()
    assert ((heights == 0).sum(axis=1) == degree).all()
    assert cd.dis_r(cone, points) < 1e-9


@pytest.mark.parametrize("offset", [10**7, 10**12, 10**18, 10**400])
def test_a_far_polygon_converts_there_and_back(offset):
    points = over(HEXAGON, offset)
    by_rays = cd.PolyhedralCone(points)
    facets = by_rays.to_inequalities()
    assert (len(facets.normals), len(facets.equalities)) == (6, 0)
    again = cd.InequalityCone(facets._exact)
    assert directions(again.to_generators()) == set(map(tuple, points))
    for first, second in (points, again), (again, points), (-again, -points):
        result = cd.solve(first, second)
        assert result.certified
        assert result.upper < 1e-9
    assert cd.check(by_rays, again, cd.solve(by_rays, again))


def test_many_facets_give_back_their_few_rays():
    cuts = metric_and_cut(6)[1] * np.arange(1, 16) ** 6
    facets = cd.PolyhedralCone(cuts).to_inequalities()
    assert len(facets.normals) == 210
    assert directions(facets.to_generators()) == set(map(primitive, cuts.tolist()))


def test_better_coordinates_give_the_same_list():
    points = moments(14, 6)
    facets = Description.of(points, 0, False).converted()
    assert set(facets._converted_in_better_coordinates().one_sided) == set(
        map(tuple, points.tolist())
    )


def test_rows_beyond_the_range_of_doubles_keep_their_lengths():
    weights = cd.explain([[10**400, 10**400]], [[10**399, 0], [0, 10**402]]).weights
    assert weights[0] == pytest.approx([10, 0.01])


def test_fractions_and_decimals_convert_as_they_are():
    third = cd.PolyhedralCone([[1, Fraction(1, 3), 0], [-3, -1, 0]]).to_inequalities()
    tenth = cd.PolyhedralCone([[1, Decimal("0.1"), 0], [-10, -1, 0]]).to_inequalities()
    assert [(len(cone.normals), len(cone.equalities)) for cone in (third, tenth)] == [(0, 2)] * 2
    plane = cd.Subspace([[1, Fraction(1, 3), 0], [0, Fraction(1, 7), 1], [21, 10, 21]])
    assert directions(plane.to_inequalities()) in ({(7, -21, 3)}, {(-7, 21, -3)})
    assert directions(plane.dual()) == directions(plane.to_inequalities())
    assert len(plane.to_generators().generators) == 4


def test_conversions_are_those_that_subsets_give(rng):
    for _ in range(60):
        n = int(rng.integers(2, 5))
        rows = rng.integers(-1, 2, (rng.integers(n, 8), n)).astype(object) * 10**17
        rows += rng.integers(-1, 2, rows.shape).astype(object)
        found = Description.of(rows, 0, True).converted()
        expected = set(map(primitive, generators_within(rows)))
        if not found.two_sided:
            assert sorted(found.one_sided) == sorted(expected)
        assert len(found.rows) == len(expected)


@pytest.mark.parametrize("seed", range(6))
def test_measured_floats_convert_to_within_the_stated_angle(seed):
    rng = np.random.default_rng(seed)
    thin = moments(9 + seed % 3, 5 + seed) * (1 + 1e-3 * rng.random(6 + seed))
    for rows in thin, (over(HEXAGON, 10 ** (3 + seed)) + 0.1).astype(float) @ rotation(rng, 3):
        facets = cd.PolyhedralCone(rows).to_inequalities()
        result = cd.solve(facets, rows), cd.solve(rows, facets)
        assert max(part.upper for part in result) < 1e-4
        assert max(part.angle for part in result) < 1e-7


def test_exact_rows_that_only_doubles_can_convert_say_so(rng, monkeypatch):
    monkeypatch.setattr("conedist._core.exact_dual", lambda *_: None)
    with pytest.raises(ValueError, match=r"facets cannot be listed.*20000"):
        cd.PolyhedralCone(over(HEXAGON, 0)).to_inequalities()
    rows = rng.integers(0, 256, (3, 30))
    with pytest.warns(cd.PrecisionWarning, match="list is in double precision"):
        assert len(cd.PolyhedralCone(rows).to_inequalities().normals) == 3


@pytest.mark.parametrize("almost", [Decimal("1.00000000000000001"), 1 + Fraction(1, 10**14)])
def test_a_wedge_that_rounding_makes_a_line_draws_a_warning(almost):
    with pytest.warns(cd.PrecisionWarning, match="P: the numbers are exact.*change the lines"):
        cd.theta([[almost, 1], [-1, -1]], [[1, -1]])
    with pytest.warns(cd.PrecisionWarning, match="change the rank"):
        cd.Subspace([[almost, 1], [1, 1]])
    with pytest.warns(cd.PrecisionWarning, match="change the lines"):
        wedge = cd.PolyhedralCone([[almost, 1], [-1, -1]])
    assert [1, -1] in wedge
    assert not wedge.contains([-almost, -1], tol=0)


def test_rays_that_only_seem_to_fill_a_plane_draw_a_warning():
    big = 10**12
    with pytest.warns(cd.PrecisionWarning, match="change the lines"):
        cd.PolyhedralCone([[-big, 1, 0], [big + 1, -1, 0], [-big, 0, 1], [big + 1, 0, -1]])


def test_lines_that_rounding_keeps_draw_none():
    third = Fraction(1, 3)
    assert cd.theta([[1, -3, 0]], [[1, third, 0], [-3, -1, 0]]) == pytest.approx(math.pi / 2)
    assert cd.Subspace([[1, third, 0], [3, 1, 0]]).dim == 1


def test_exact_constraints_that_leave_only_the_origin_are_refused():
    with pytest.raises(ValueError, match="only the origin"):
        cd.InequalityCone(None, [[3, 1], [3 * 10**17 + 1, 10**17]])


def test_containment_near_a_line_is_decided_for_every_kind():
    rows = [[1, 2e6], [1, -3e6]]
    assert [1, 0] in cd.InequalityCone(rows)
    assert cd.Subspace(np.eye(2)).contains(rows)
    assert cd.InequalityCone([[1, 0]]).contains(rows)
    assert [1, 0] in cd.InequalityCone([[0.1, 2e6], [0.1, -3e6]])
    for outer in cd.Subspace(np.eye(2)), cd.InequalityCone([[1, 0]]):
        result = cd.solve([[1, 2e12], [1, -3e12]], outer)
        assert (result.angle, result.certified) == (0, True)
    wedge, half_plane = [[1, 2e12], [1, -3e12]], cd.InequalityCone([[1, 0]])
    assert cd.theta(wedge, half_plane) == 0
    assert cd.dis_r(wedge, cd.InequalityCone([[2e12, -1], [3e12, 1]])) == 0


def test_with_no_tolerance_the_last_digit_counts():
    quadrant = np.eye(2, dtype=int)
    for outer in cd.PolyhedralCone(quadrant), cd.InequalityCone(quadrant):
        assert outer.contains([10**30, 1], tol=0)
        assert outer.contains([10**30, -1])
        assert not outer.contains([10**30, -1], tol=0)
    assert cd.Subspace([[3, 1]]).contains([1, Fraction(1, 3)], tol=0)
    assert not cd.Subspace([[3, 1]]).contains([3 * 10**20, 10**20 + 1], tol=0)


def test_exact_inclusion_agrees_with_enumeration(rng):
    verdicts = []
    for _ in range(150):
        outer, inner = (rng.integers(-2, 3, (rng.integers(1, 6), 3)).astype(object) for _ in "oi")
        by_normals = rng.random(2) < 0.5
        normals = outer if by_normals[0] else generators_within(outer)
        vectors = generators_within(inner) if by_normals[1] else inner
        expected = all(np.dot(a, v) >= 0 for a in normals for v in vectors)
        pair = (
            Description.of(*given) for given in zip((outer, inner), (0, 0), by_normals, strict=True)
        )
        assert includes(*pair, brief=True) == expected
        verdicts.append(expected)
    assert 10 < sum(verdicts) < 140


def test_pickles_and_negation_keep_the_numbers():
    points = over(HEXAGON, 10**18) * Fraction(1, 3)
    by_rays = cd.PolyhedralCone(points)
    for cone in by_rays, by_rays.to_inequalities(), cd.Subspace([[1, Fraction(1, 3), 0]]):
        again = pickle.loads(pickle.dumps(cone))
        assert again._exact.tolist() == cone._exact.tolist()
        assert np.array_equal(again._prepared.definition(), cone._prepared.definition())
    assert (-by_rays)._exact.tolist() == (-points).tolist()
    assert (-cd.PolyhedralCone(np.array([[-128, 1]], np.int8)))._exact.tolist() == [[128, -1]]


def test_stored_cones_of_format_3_open():
    rays, facets, line, measured = stored_pickle("cones-v3")
    assert directions(rays) == directions(facets.to_generators())
    assert directions(rays) == set(map(tuple, over(HEXAGON, 10**18)))
    assert line.contains([3, 1, 0], tol=0)
    assert measured.generators == pytest.approx(np.array([[0.6, 0.8]]))


class TestVerifier:
    #: That Q holds the span of its rows 0 and 2, which is true if they are independent.
    PLANE = """{"kind": "conedist certificate", "format": 1, "angle": "max-min", "lower": null,
      "upper": {"rule": "direct", "P": {"lines": []},
        "Q": {"lines": [0, 2], "weights": [1, 1, 1, 1]},
        "proof": {"rule": "copositive", "gamma": 0.999999, "multipliers": [], "epsilon": [0, 0]}}}
    """

    @pytest.fixture(autouse=True)
    def flint(self):
        return pytest.importorskip("flint")

    @pytest.mark.parametrize("prepare", [list, cd.PolyhedralCone])
    @pytest.mark.parametrize(
        ("row", "multiple"),
        [
            ([1, Fraction(1, 3)], [3, 1]),
            ([1, Decimal("0.1")], [10, 1]),
            ([3 * (2**55 + 1), 2**55 + 1], [3, 1]),
            ([3 * (2**55 + 3), 2**55 + 3], [3.0, 1.0]),
        ],
    )
    def test_no_number_is_rounded_first(self, row, multiple, prepare):
        P, certificate = [[multiple[1], -multiple[0]]], cd.Certificate(self.PLANE)
        Q = [row, [-x for x in row], multiple, [-x for x in multiple]]
        with pytest.raises(ValueError, match="does not prove its upper end"):
            cd.verify(P, prepare(Q), certificate)
        made = cd.solve(P, Q, certificate=True).certificate
        assert cd.verify(P, prepare(Q), made) == pytest.approx((math.pi / 2,) * 2)

    def test_that_certificate_is_true_of_the_rounded_numbers(self):
        Q = [[1, 1 / 3], [-1, -1 / 3], [3, 1], [-3, -1]]
        assert cd.verify([[1, -3]], Q, cd.Certificate(self.PLANE))[1] < 0.002

    def test_a_subspace_is_the_span_of_its_exact_rows(self):
        rows = [[1, Fraction(1, 3), 0, 2], [0, Fraction(1, 7), 1, 10**3]]
        plane, ray = cd.Subspace(rows), [[21, 10, 21, 21_042]]
        assert cd.verify(ray, plane, cd.solve(ray, plane, certificate=True).certificate)[1] < 1e-4
        from conedist._certificates.exact import exact_cone

        spanning = Description.of(exact_cone(plane, "Q").rows, 0, False)
        assert includes(spanning, plane._description(), brief=True)
        assert includes(plane._description(), spanning, brief=True)

    @pytest.mark.parametrize("function", [cd.solve, cd.min_angle, cd.max_angle])
    @pytest.mark.parametrize("order", [1, -1])
    def test_the_origin_has_no_angles(self, function, order):
        pair = (cd.InequalityCone(None, [[0.3, 0.1], [3, 1]]), [[1, 0]])[::order]
        with pytest.warns(cd.PrecisionWarning, match="only the origin.*no certificate"):
            assert function(*pair, certificate=True).certificate is None
        for angle in ("max-min", "min", "max"):
            with pytest.raises(ValueError, match="only the origin"):
                cd.verify(*pair, cd.Certificate._of(angle, {"lower": None, "upper": None}))

    def test_threads_share_the_precision(self, flint):
        from conedist._certificates.verifier.balls import precision

        P, Q = [[1, -1, 0], [0, 1, -1]], np.eye(3)
        certificate = cd.solve(P, Q, certificate=True).certificate
        expected, before = cd.verify(P, Q, certificate), flint.ctx.prec
        entered, release = threading.Event(), threading.Event()

        def other():
            with precision():
                entered.set()
                release.wait()

        thread = threading.Thread(target=other)
        thread.start()
        entered.wait()
        with precision():  # The thread that came first leaves first.
            release.set()
            thread.join()
            assert flint.ctx.prec == 128
            assert cd.verify(P, Q, certificate) == expected
        assert flint.ctx.prec == before
