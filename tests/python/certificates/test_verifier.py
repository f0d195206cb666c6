"""The verifier alone: certificates written by hand, and a forgery against each of its tests."""

import ast
import itertools
import json
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("flint")

from flint import arb, ctx, fmpz_mat

from conedist._certificates.verifier import balls
from conedist._certificates.verifier.bracket import bracket
from conedist._certificates.verifier.cones import Cone, cone_of, integers
from conedist._certificates.verifier.conversion import double_description

ROOT = Path(__file__).resolve().parents[3]
PLANE, SPACE = np.eye(2), np.eye(3)
DIAGONAL = [[1, 1]]
NO_LINES = {"lines": []}


def ends(P, Q, lower=None, upper=None, angle="max-min", forms=(False, False)):
    p, q = map(cone_of, (np.array(P), np.array(Q)), forms)
    return bracket(p, q, {"angle": angle, "lower": lower, "upper": upper})


def tree(proof, rule="direct", P=NO_LINES, Q=NO_LINES):
    return {"rule": rule, "P": P, "Q": Q, "proof": proof}


def residual(weights, sine):
    return {"rule": "residual", "weights": weights, "sine": sine}


def tangent(gamma, weights, multipliers, kept=()):
    node = {"rule": "tangent", "gamma": gamma, "kept": [*kept]}
    return node | {"weights": weights, "multipliers": multipliers}


def copositive(gamma, multipliers, epsilon=(0,)):
    return {"rule": "copositive", "gamma": gamma, "multipliers": multipliers, "epsilon": [*epsilon]}


def containment(weights, axis):
    return {"rule": "containment", "weights": weights, "axis": axis}


def polar(weights, vector, lines=()):
    return {"rule": "polar", "u": {"weights": weights}, "v": {"lines": [*lines], "vector": vector}}


HALF = [[0.5**0.5]] * 2
#: The plane's first quadrant is π/4 from its diagonal.
QUADRANT = copositive(0.49, [0.5, 0.7, 0.7])


def test_it_imports_nothing_else_of_the_package():
    imported = {
        node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
        for file in (ROOT / "python" / "conedist" / "_certificates" / "verifier").glob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, (ast.Import, ast.ImportFrom))
    }
    own = {name for name in imported if name.startswith("conedist")}
    assert own
    assert all(name.startswith("conedist._certificates.verifier") for name in own)


def test_the_example_of_the_manual_proves_what_it_says():
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    content = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    found = ends([[1, 0, 0], [0, 4, 3]], SPACE[:2], content["lower"], content["upper"])
    assert found == pytest.approx((math.asin(0.6), math.asin(0.61)), abs=1e-15)


def test_certificates_by_hand():
    lower, upper = ends(PLANE, DIAGONAL, polar([1, 0], [1, -1.000001]), tree(QUADRANT))
    assert math.pi / 4 - 1e-6 < lower < math.pi / 4
    assert upper == pytest.approx(math.acos(0.7), abs=1e-15)
    assert ends(PLANE, DIAGONAL, upper=tree(residual(HALF, 0.71))) == pytest.approx(
        (0, math.asin(0.71))
    )
    hull = {"rule": "hull", "weights": [1, 1], "z": {"lines": [], "vector": [0, 0]}}
    obtuse = {"rule": "obtuse", "u": {"weights": [1, 1]}}
    assert ends(-PLANE, PLANE, obtuse, hull) == pytest.approx((0.75 * math.pi,) * 2, abs=1e-15)
    lower, upper = ends(PLANE, PLANE)
    assert lower == 0
    assert upper > arb.pi()


def test_the_numbers_are_taken_exactly():
    """(1, 2^62 + 1) is no double. Rounded, it would make a line with the other row."""
    rows = np.array([[1, 2**62 + 1], [-1, -(2**62)]])
    upper = tree(containment([[0, 1]], [-1, -1]), Q={"lines": [0], "weights": [1, 1]})
    assert ends([[0, -1]], rows.astype(float), upper=upper)[1] < 1e-15
    with pytest.raises(ValueError, match=r"too near to the span|its lines"):
        ends([[0, -1]], rows, upper=upper)
    assert integers(np.array([[0.1, -3.0]])) == [[3602879701896397, -3 * 2**55]]
    wide = np.array([[1, 1 + np.finfo(np.longdouble).eps]], np.longdouble)
    assert Fraction(*cone_of(wide).rows[0][::-1]) == 1 + Fraction(
        *np.finfo(wide.dtype).eps.as_integer_ratio()
    )


BEHIND = [[1, 0], [-1, 0.001]]  # nearly a half-plane, and yet its rays are near to a line
LINE, WITH_LINE = [[1, 0], [-1, 0]], {"lines": [0], "weights": [1, 1]}
ON_RAY = containment([[1]], [1, 0])
RAY, ORIGIN = [[1, 0]], {"lines": [], "vector": [0, 0]}
SAME = PLANE.tolist()


@pytest.mark.parametrize(
    ("P", "Q", "lower", "cause"),
    [
        (PLANE, PLANE, polar([-1, 0], [-1, 0]), "'weights' must not be negative"),
        (PLANE, PLANE, polar([1, 0], [1, 0]), "not in its cone"),
        (PLANE, PLANE, polar([1, 0], [1, 0], [0]), "may be zero"),
        ([[0, 1]], [[1, 0], [-1, 1e-60]], polar([1], [0, 1], [0]), "too near to the span"),
        ([[1, 1]], [[3, 1], [-3, -1], [0, 1]], polar([1], [-1, 3], [0, 1]), "singular"),
        (DIAGONAL, PLANE, {"rule": "obtuse", "u": {"weights": [1]}}, "not at an obtuse angle"),
    ],
)
def test_a_forged_lower_end_is_refused(P, Q, lower, cause):
    with pytest.raises(ValueError, match=f"does not prove its lower end.*{cause}"):
        ends(P, Q, lower=lower)


@pytest.mark.parametrize(
    ("P", "Q", "proof", "cause"),
    [
        (BEHIND, LINE, containment(SAME, [1, 0]), "does not lean towards"),
        (BEHIND, LINE, containment(SAME, [1e-4, 1]), "sine is not below 1"),
        (BEHIND, LINE, residual(SAME, 0.5), "not positive definite"),
        (PLANE, DIAGONAL, residual(HALF, 0.7071067), "not positive definite"),
        (PLANE, DIAGONAL, QUADRANT | {"gamma": 0.5 + 1e-16}, "not positive definite"),
        (PLANE, RAY, copositive(0.1, [-1, 0, 0]), "'multipliers' must not be negative"),
        (PLANE, DIAGONAL, copositive(0.9, [1, 1.4, 1.4], [-0.5]), "'epsilon' must not be negative"),
        (PLANE, DIAGONAL, tangent(0.5 + 1e-15, HALF, [0.5]), "not positive definite"),
        (-PLANE, DIAGONAL, tangent(0.49, [[-(0.5**0.5)]] * 2, [0.5]), "outside 'kept' must not"),
        (-PLANE, DIAGONAL, tangent(0.49, [[-0.7], [-0.7], [1]], [0.49, 0, 0], [0]), "definite"),
        (-PLANE, DIAGONAL, copositive(0, [0, 0, 0]), "'gamma' must lie"),
        (PLANE, RAY, {"rule": "split", "weights": [1, 1], "parts": [ON_RAY]}, "must have 2 items"),
        (PLANE, RAY, {"rule": "split", "weights": [0, 0], "parts": []}, "may be zero"),
        (PLANE, RAY, {"rule": "cut", "normal": [0, 9], "parts": [ON_RAY]}, "must have 2 items"),
        (
            PLANE,
            RAY,
            {"rule": "drop", "keep": [0], "weights": [[0]], "axis": [1, 1]},
            "not below 1",
        ),
        (PLANE, RAY, {"rule": "drop", "keep": [0, -1]}, "numbers from 0 to 1"),
        ([[-1, 0]], RAY, {"rule": "shrink", "keep": [0], "add": [[-1]]}, "must not be negative"),
        (PLANE, RAY, {"rule": "swap", "proof": containment([[1, 0]], [1, 0])}, "must be one of"),
    ],
)
def test_a_forged_tree_is_refused(P, Q, proof, cause):
    with pytest.raises(ValueError, match=f"does not prove its upper end.*{cause}"):
        ends(P, Q, upper=tree(proof))


@pytest.mark.parametrize(
    ("P", "Q", "upper", "cause"),
    [
        (-PLANE, PLANE, {"rule": "hull", "weights": [0, 0], "z": ORIGIN}, "all zero"),
        (
            -PLANE,
            PLANE,
            {"rule": "hull", "weights": [1, 1], "z": ORIGIN | {"vector": [1, 1]}},
            "not in",
        ),
        (-PLANE, PLANE, {"rule": "members", "v": [], "z": ORIGIN}, "one or two"),
        (
            [[-1, 0]],
            [[1, 0], [2, 0]],
            tree(containment([[0, 1]], [-1, 0]), Q=WITH_LINE),
            "its lines",
        ),
    ],
)
def test_a_forged_upper_end_is_refused(P, Q, upper, cause):
    with pytest.raises(ValueError, match=f"does not prove its upper end.*{cause}"):
        ends(P, Q, upper=upper)


def test_a_row_beside_a_line_is_not_taken_for_it():
    """The second row leaves the first one's line by less than a ball can see."""
    cone = Cone(np.array([[10**60, 10**60 + 1], [-1, -1]], object))
    with balls.precision(), pytest.raises(ValueError, match="too near to the span"):
        cone.split([0])


def test_a_polar_tree_bounds_the_least_angle():
    P, Q, pairs = (
        [[1, 1], [1, -1]],
        [[1, 0]],
        {"rule": "pairs", "axis": [1, 0], "other_axis": [1, 0]},
    )
    assert ends(P, -np.array(Q), tree(pairs), angle="min")[0] == pytest.approx(0.75 * math.pi)
    assert ends(P, Q, upper=tree(pairs), angle="max")[1] == pytest.approx(0.25 * math.pi)
    with pytest.raises(ValueError, match="not below 1"):  # They meet, though no two generators do.
        ends(P, Q, tree(pairs), angle="min")


def test_a_dropped_ray_counts_against_the_bound():
    P = [[1, 0], [1, 0.01]]
    drop = {"rule": "drop", "keep": [0], "weights": [[1]], "axis": [1, 0], "proof": ON_RAY}
    assert math.atan(0.01) <= ends(P, [[1, 0]], upper=tree(drop))[1] < 0.0101


def test_a_cut_holds_on_one_side_only():
    """The second ray alone is π/2 away. The proof for the first one's side fails on the other."""
    near = copositive(0.3, [0, 0.99, 0, 0, 0, 0])
    for normal in ([-3, 3], [3, -3]):
        with pytest.raises(ValueError, match="not positive definite"):
            ends(
                PLANE, [[1, 0]], upper=tree({"rule": "cut", "normal": normal, "parts": [near] * 2})
            )


@pytest.mark.parametrize("bad", [None, "1", True, [1], {}, math.nan, math.inf, 10**400])
def test_a_number_is_a_finite_number(bad):
    with pytest.raises(ValueError, match="'sine' must hold finite numbers"):
        ends(PLANE, DIAGONAL, upper=tree(residual(HALF, bad)))


def test_a_deep_tree_is_refused_and_the_precision_restored():
    proof, before = ON_RAY, ctx.prec
    for _ in range(2000):
        proof = {"rule": "split", "weights": [1], "parts": [proof]}
    with pytest.raises(ValueError, match="too deep"):
        ends([[1, 0]], [[1, 0]], upper=tree(proof))
    assert ctx.prec == before


def test_definiteness_is_decided_beyond_double_precision(rng):
    """Singular matrices of integers, which Cholesky's method in floats often accepts."""
    with balls.precision():
        for _ in range(200):
            rows = rng.integers(-9, 10, (6, 5))
            with pytest.raises(ValueError, match="not positive definite"):
                balls.require_definite(balls.balls(rows @ rows.T))
            balls.require_definite(balls.balls(rows @ rows.T + 1e-9 * np.eye(6)))


def test_floats_are_rounded_outwards():
    with balls.precision():
        for x in (arb(1) / 3, -arb.pi(), arb(2) ** -2000):
            assert balls.below(x) < x < balls.above(x)
        assert balls.below(arb(0.5)) == balls.above(arb(0.5)) == 0.5
        for x in (arb(2) ** 2000, arb("nan"), arb(0, "inf")):
            with pytest.raises(ValueError, match="out of range"):
                balls.above(x)


def rays_by_enumeration(normals, dim):
    """Of a pointed cone: the null vectors of dim - 1 normals that meet the others."""
    found = set()
    for subset in itertools.combinations(normals, dim - 1):
        null, nullity = fmpz_mat(list(subset)).nullspace()
        if nullity == 1:
            ray = np.array([int(null[k, 0]) for k in range(dim)])
            ray //= math.gcd(*ray)
            found |= {tuple(r) for r in (ray, -ray) if (np.array(normals) @ r >= 0).all()}
    return found


def test_the_conversion_lists_every_ray_and_line(rng):
    with_lines = with_rays = 0
    for _ in range(300):
        dim = int(rng.integers(2, 6))
        normals = rng.integers(-1, 3, (rng.integers(1, 10), dim))
        normals = np.vstack([normals, -normals[: rng.integers(2)]])
        listed = np.array(double_description(normals.tolist(), dim), int).reshape(-1, dim)
        nullity = dim - np.linalg.matrix_rank(normals)
        lines, rays = listed[:nullity], listed[2 * nullity :]
        assert (listed[nullity : 2 * nullity] == -lines).all()
        assert not (normals @ lines.T).any()
        assert fmpz_mat(lines.tolist()).rank() == nullity
        # Beside the lines, a ray is known by the direction of its heights.
        pointed = np.vstack([normals, lines, -lines]).tolist()
        expected = [normals @ ray for ray in rays_by_enumeration(pointed, dim)]
        assert sorted(integers(rays @ normals.T)) == sorted(integers(np.array(expected)))
        with_lines, with_rays = with_lines + (nullity > 0), with_rays + (len(rays) > dim)
    assert min(with_lines, with_rays) > 20


def test_a_conversion_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr("conedist._certificates.verifier.conversion.MOST_STEPS", 10_000)
    cube = np.hstack(
        [np.ones((24, 1), int), np.vstack([np.eye(12, dtype=int), -np.eye(12, dtype=int)])]
    )
    with pytest.raises(ValueError, match="too many rays"):
        double_description(cube.tolist(), 13)


def test_the_tangent_rule_gives_a_line_no_weight_of_one_sign():
    proof = tree(tangent(0.49, HALF, [0.5]))
    assert ends(PLANE, DIAGONAL, upper=proof)[1] == pytest.approx(np.arccos(0.7))
    forged = tree(tangent(0.9, [[1]], []), P={"lines": [0]})
    with pytest.raises(ValueError, match="must be 0 for a line"):
        ends([[1, 0], [-1, 0]], [[1, 0]], upper=forged)
