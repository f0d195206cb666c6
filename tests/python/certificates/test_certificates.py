"""Certificates as a user meets them: asked for, saved, loaded and verified."""

import dataclasses
import itertools
import json
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from exact import ExactCone, exact_theta
from reference import METHODS, hard_pair, image_like, non_increasing, run_python, schur
from samples import stored_pickle

pytest.importorskip("flint")

STORED = Path(__file__).parents[1] / "stored"
FUZZ = Path(__file__).resolve().parents[2] / "fuzz"
SOLVERS = {"max-min": cd.solve, "max": cd.max_angle, "min": cd.min_angle}


def rules_in(node):
    if isinstance(node, cd.Certificate):
        node = node._content()
    parts = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    own = {node["rule"]} if isinstance(node, dict) and "rule" in node else set()
    return own.union(*map(rules_in, parts))


def assert_certifies(P, Q, expected, angle="max-min", tol=1e-4, **keywords):
    """Returns the rules that it took."""
    certificate = SOLVERS[angle](P, Q, tol=tol, certificate=True, **keywords).certificate
    lower, upper = cd.verify(P, Q, certificate, angle=angle)
    assert lower - 1e-15 <= expected <= upper + 1e-15
    assert upper - lower <= 1.1 * tol
    return rules_in(certificate)


SCHUR, ORTHANT, DUAL = schur(6), np.eye(6), non_increasing(6)
CONVERSIONS = ["to_generators", "to_inequalities"]
THIN = np.array([[1, 0, 0], [-1, 1e-5, 0], [0, 1, 1]])


@pytest.mark.parametrize(
    ("P", "Q", "expected", "rules"),
    [
        (SCHUR, ORTHANT, np.arcsin(np.sqrt(5 / 6)), {"tangent"}),
        (SCHUR, DUAL, np.pi / 2 - np.pi / 6, {"tangent"}),
        (ORTHANT, np.ones((1, 6)), np.arccos(6**-0.5), {"residual"}),
        (-ORTHANT, ORTHANT, np.arccos(-(6**-0.5)), {"obtuse", "hull"}),
        ([[1, 2]], [[-2, -4]], np.pi, {"obtuse"}),
        (ORTHANT, np.vstack([SCHUR, -SCHUR]), np.pi / 2, {"polar", "hull"}),
        (np.vstack([SCHUR, -SCHUR]), cd.Subspace(ORTHANT), 0, {"containment"}),
        (DUAL, np.vstack([ORTHANT, -np.ones(6)]), 0, {"containment"}),
        (
            cd.Subspace(ORTHANT[:2]),
            cd.Subspace([ORTHANT[0], [0, 3, 4, 0, 0, 0]]),
            np.arccos(0.6),
            set(),
        ),
        (
            np.vstack([SCHUR, SCHUR[1] + SCHUR[2], 3 * SCHUR]),
            np.vstack([ORTHANT] * 2),
            np.arcsin(np.sqrt(5 / 6)),
            {"drop", "shrink"},
        ),
        (THIN, [[1, 1, 0], [-1, 1, 0], [0, 1, 0.5]], np.pi / 4, {"split"}),
    ],
)
def test_known_angles(P, Q, expected, rules):
    assert rules <= assert_certifies(P, Q, expected)


@pytest.mark.parametrize("forms", list(itertools.product(CONVERSIONS, repeat=2)))
@pytest.mark.parametrize(
    ("P", "Q", "angle", "expected"),
    [
        (SCHUR, ORTHANT, "max-min", np.arcsin(np.sqrt(5 / 6))),
        (ORTHANT, DUAL, "max-min", np.arcsin(np.sqrt(5 / 6))),
        (-ORTHANT, ORTHANT, "max-min", np.arccos(-(6**-0.5))),
        (-ORTHANT[:1], np.vstack([ORTHANT, -ORTHANT[1]]), "max-min", np.pi / 2),
        (ORTHANT[:3], ORTHANT, "max-min", 0),
        (SCHUR, np.vstack([ORTHANT, -ORTHANT]), "max-min", 0),
        (SCHUR, ORTHANT, "max", np.arccos(-np.sqrt(5 / 6))),
        (SCHUR, SCHUR, "max", 5 * np.pi / 6),
        (ORTHANT, np.ones((1, 6)), "max", np.arccos(6**-0.5)),
        (ORTHANT, ORTHANT, "max", np.pi / 2),
        (SCHUR, -SCHUR, "min", np.pi / 6),
        (SCHUR, DUAL, "min", 0),
    ],
)
def test_every_description_and_every_angle(P, Q, angle, expected, forms):
    cones = (
        getattr(cd.PolyhedralCone(rows), form)() for rows, form in zip((P, Q), forms, strict=True)
    )
    assert_certifies(*cones, expected, angle)


def test_inequalities_with_too_many_rays_to_list():
    """The cone over a cube has 2^24 rays."""

    def cube(side):
        return cd.InequalityCone(
            np.hstack([np.full((48, 1), side), np.vstack([np.eye(24), -np.eye(24)])])
        )

    expected = np.arctan(24**0.5 / 4)
    assert "polar" in assert_certifies(
        np.eye(25)[:1] + np.eye(25)[1:2], cube(0.25), np.pi / 4 - np.arctan(0.25)
    )
    assert "dual" in assert_certifies(cube(0.25), cube(0), expected)
    assert "members" in assert_certifies(
        np.eye(25)[:2] - np.eye(25)[2],
        cd.InequalityCone(-np.eye(25)[[0, 1]], np.eye(25)[2:3]),
        np.pi / 2,
    )


def test_small_pairs_against_an_enumeration_of_faces(rng):
    for _ in range(12):
        P, Q = (rng.integers(-2, 4, (rng.integers(2, 5), 3)) for _ in range(2))
        assert_certifies(P, Q, exact_theta(ExactCone(P), ExactCone(Q)))


def test_proofs_that_branch(rng):
    seen = set()
    for n, shift in [(6, 1), (24, 0), (24, 0)] * 40:
        P, Q = rng.normal(size=(2, 16, n)) + shift * np.eye(n)[0]
        if (result := cd.solve(P, Q)).nodes > 1:
            seen |= assert_certifies(P, Q, result.angle + 1e-12)
    assert {"cut", "split"} <= seen


@pytest.mark.parametrize("tol", [1e-2, 1e-7])
def test_the_certificate_follows_tol(tol):
    assert_certifies(SCHUR, ORTHANT, np.arcsin(np.sqrt(5 / 6)), tol=tol)


def test_a_tight_bracket_stays_tight(rng):
    P, Q = image_like(rng, 2)
    lower, upper = cd.verify(P, Q, cd.solve(P, Q, certificate=True).certificate)
    assert 0 < upper - lower < 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_asking_changes_nothing_else_and_open_brackets_have_one(method):
    P, Q = hard_pair(10, 3)
    plain, result = (cd.solve(P, Q, method=method, certificate=c) for c in (False, True))
    assert plain.certificate is None
    np.testing.assert_equal(dataclasses.astuple(plain)[:-1], dataclasses.astuple(result)[:-1])
    lower, upper = cd.verify(P, Q, result.certificate)
    assert lower <= cd.theta(P, Q) + 1e-12 <= upper
    assert upper - lower <= 1.1 * max(1e-4, plain.upper - plain.angle)


def test_lengths_zero_rows_types_and_names_do_not_matter():
    pandas = pytest.importorskip("pandas")
    certificate = cd.solve(SCHUR, ORTHANT, certificate=True).certificate
    expected = cd.verify(SCHUR, ORTHANT, certificate)
    names = list("abcdef")
    for P, Q in [
        (SCHUR * [[1e-300], [3], [1e300], [5e-324], [1]], np.insert(ORTHANT, 2, 0, axis=0)),
        (SCHUR.astype(np.int8), ORTHANT.astype(bool)),
        (SCHUR.astype(np.longdouble), cd.PolyhedralCone(ORTHANT.astype(np.float16))),
        (
            pandas.DataFrame(SCHUR, columns=names),
            pandas.DataFrame(ORTHANT, columns=names)[names[::-1]],
        ),
    ]:
        assert cd.verify(P, Q, certificate) == pytest.approx(expected, abs=1e-15)


def test_verify_calls_nothing_of_the_core(monkeypatch):
    certificate = cd.solve(SCHUR, DUAL, certificate=True).certificate
    for name in [name for name in vars(cd._core) if not name.startswith("_")]:
        monkeypatch.delattr(cd._core, name)
    assert cd.verify(SCHUR, DUAL, certificate)[0] == pytest.approx(np.pi / 3)


def test_there_is_none_for_a_round_cone_or_a_line_by_rounding(rng):
    round_cone = cd.RevolutionCone([1, 1], 0.1)
    assert cd.solve(round_cone, np.eye(2), certificate=True).certificate is None
    with pytest.raises(ValueError, match="RevolutionCone"):
        cd.verify(
            round_cone, np.eye(2), cd.solve(np.eye(2), np.eye(2), certificate=True).certificate
        )
    rows = rng.normal(size=(4, 6))
    centred = rows - rows.mean(axis=0)
    result = cd.solve(centred, cd.Subspace(centred), certificate=True)
    assert result.certified
    assert result.certificate is None


def test_a_warning_tells_where_the_exact_numbers_have_another_angle(rng):
    """The core takes Q for a half-space. Where rounding tips a + b out of its plane, it is R³."""
    warned = 0
    for _ in range(20):
        a, b = rng.normal(size=(2, 3))
        P, Q = [a - np.cross(a, b)], [a, b, -a - b, np.cross(a, b)]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = cd.solve(P, Q, certificate=True)
        for warning in caught:
            assert warning.category is cd.PrecisionWarning
            assert "for the numbers exactly as given, and not in" in str(warning.message)
            assert result.certificate is None
            assert exact_theta(ExactCone(P), ExactCone(Q)) < 1e-15
            warned += 1
    assert warned > 0


def test_a_certificate_of_other_cones_or_another_angle_is_refused():
    certificate = cd.solve(SCHUR, ORTHANT, certificate=True).certificate
    for P, Q in [(ORTHANT, SCHUR), (-SCHUR, ORTHANT), (SCHUR, cd.InequalityCone(DUAL))]:
        with pytest.raises(ValueError, match="the certificate does not prove"):
            cd.verify(P, Q, certificate)
    with pytest.raises(ValueError, match="of the angle 'max-min', not 'max'"):
        cd.verify(SCHUR, ORTHANT, certificate, angle="max")


def test_bad_arguments():
    result = cd.solve(SCHUR, ORTHANT, certificate=True)
    for wrong, hint in [(None, "certificate=True"), (result, ".certificate"), ("p.json", "load")]:
        with pytest.raises(TypeError, match=f"must be a Certificate.*{hint}"):
            cd.verify(SCHUR, ORTHANT, wrong)
    for Q, cause in [
        (0 * ORTHANT, "Q: every row is zero"),
        (np.nan * ORTHANT, "Q: row 0 holds NaN"),
        (np.eye(3), "different dimensions"),
    ]:
        with pytest.raises(ValueError, match=cause):
            cd.verify(SCHUR, Q, result.certificate)
    for solver in SOLVERS.values():
        with pytest.raises(TypeError, match=r"True or False.*save"):
            solver(SCHUR, ORTHANT, certificate="proof.json")


def test_the_extra_is_needed_only_for_certificates():
    code = """
        import sys
        sys.modules["flint"] = None
        import conedist as cd

        print(cd.solve([[1, 0]], [[1, 1]]).certificate)
        certificate = cd.Certificate.load(sys.argv[1])
        for call in (
            lambda: cd.solve([[1]], [[1]], certificate=True),
            lambda: cd.verify([[1]], [[1]], certificate),
        ):
            try:
                call()
            except ImportError as error:
                print(error)
    """
    printed = run_python(code, STORED / "certificate-v1.json")
    assert printed.startswith("None\n")
    assert printed.count('pip install ".[verify]"') == 2


def test_files_and_pickles_keep_it(tmp_path):
    result = cd.max_angle(SCHUR, ORTHANT, certificate=True)
    expected = cd.verify(SCHUR, ORTHANT, result.certificate)
    result.certificate.save(file := tmp_path / "proof.json")
    content = json.loads(file.read_text())
    assert (content["kind"], content["format"], content["angle"]) == (
        "conedist certificate",
        2,
        "max",
    )
    copies = [cd.Certificate.load(str(file)), pickle.loads(pickle.dumps(result)).certificate]
    for encoding in ("utf-8-sig", "utf-16"):  # as an editor may save it
        file.write_text(json.dumps(content, indent=2), encoding, newline="\r\n")
        copies.append(cd.Certificate.load(file))
    assert [cd.verify(SCHUR, ORTHANT, copy) for copy in copies] == [expected] * 4


HEAD = b'{"kind": "conedist certificate", '


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is JSON, and this is not"),
        (pickle.dumps([1]), "is JSON, and this is not"),
        (HEAD, "is JSON, and this is not"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[1]", "not a certificate"),
        (HEAD + b'"format": "1"}', "whole number"),
        (HEAD + b'"format": 3}', "format 3, by a newer conedist"),
        (HEAD + b'"format": 1, "angle": []}', '"angle"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_certificate(data, cause, tmp_path):
    (file := tmp_path / "proof.json").write_bytes(data)
    with pytest.raises(ValueError, match=f"proof.json: .*{cause}"):
        cd.Certificate.load(file)


def test_paths_that_cannot_be_used(tmp_path):
    for path, cause in [
        (tmp_path / "absent.json", "No such file"),
        (tmp_path, "not a regular file"),
    ]:
        with pytest.raises(ValueError, match=cause):
            cd.Certificate.load(path)
    with pytest.raises(ValueError, match="there is no folder"):
        cd.Certificate.load(STORED / "certificate-v1.json").save(tmp_path / "absent" / "proof.json")


def test_stored_certificates_of_format_1_verify():
    lower, upper = cd.verify(SCHUR, DUAL, cd.Certificate.load(STORED / "certificate-v1.json"))
    assert upper - 1e-4 < lower <= np.pi / 3 + 1e-15 < upper
    seen = set()
    for sample in json.loads((STORED / "certificate-rules-v1.json").read_text()):
        certificate = cd.Certificate(json.dumps(sample["certificate"]))
        P, Q = (getattr(cd, kind)(rows) for kind, rows in sample["cones"])
        assert cd.verify(P, Q, certificate) == pytest.approx(sample["bracket"], abs=1e-14)
        seen |= rules_in(certificate)
    assert len(seen) == 15  # all that there are in that format


def test_a_stored_certificate_of_format_2_verifies():
    certificate = cd.Certificate.load(STORED / "certificate-v2.json")
    assert "tangent" in rules_in(certificate)
    lower, upper = cd.verify(SCHUR, DUAL, certificate)
    assert upper - 1e-4 < lower <= np.pi / 3 + 1e-15 < upper


def test_stored_results_of_both_formats_open():
    assert stored_pickle("cones-v1")[-1].certificate is None
    result = stored_pickle("result-v2")
    assert cd.verify(SCHUR, DUAL, result.certificate) == pytest.approx((result.angle, result.upper))


@pytest.mark.parametrize(
    ("script", "count", "lines"),
    [
        ("search_certificates.py", 120, {"CONTRADICTED brackets: 0", "pairs: 120"}),
        ("fuzz_certificates.py", 250, {"FAULTS: 0", "alterations: 250"}),
    ],
)
def test_a_short_search_finds_nothing(script, count, lines):
    command = [sys.executable, FUZZ / script, "0", str(count)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert lines <= set(done.stdout.splitlines())
