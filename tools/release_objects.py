"""What one release stores and a later one must open. against_release.py runs it with each.

`write` pickles an object of every public kind, and saves certificates, in the current folder.
`read` opens and uses them there, and compares the numbers with those that the writer got.
"""

import argparse
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import conedist as cd

PICKLE = Path("objects.pickle")
RNG = np.random.default_rng(0)
SETS = RNG.random((6, 3, 5))
SIGNED = RNG.normal(size=(6, 8, 12)) + 0.8
#: Pairs whose certificates take different rules.
PAIRS = {
    "positive": (SETS[0], SETS[1]),
    "signed": (SIGNED[0], SIGNED[1]),
    "obtuse": (SETS[0] - 0.8, SETS[1]),
    "subspace": (SETS[0], cd.Subspace(SETS[1, :2])),
    "inequalities": (cd.InequalityCone([[1, 0, 0], [0, 1, 0], [1, 1, 3]]), np.eye(3) + 0.25),
}

#: An object's name, how to make it, and the numbers that it gives.
Sample = tuple[str, Callable[[], Any], Callable[[Any], Any]]


def samples() -> Iterator[Sample]:
    P, Q = PAIRS["positive"]

    def angles(cone: Any) -> list[float]:
        return [cd.theta(cone, Q, tol=1e-7), cd.theta(Q, cone, tol=1e-7)]

    yield "polyhedral cone", lambda: cd.PolyhedralCone(P.astype(np.float32)), angles
    yield "integer cone", lambda: cd.PolyhedralCone((9 * P).astype(int)), angles
    yield "inequality cone", lambda: cd.InequalityCone(np.eye(5), [[1, -1, 0, 0, 0]]), angles
    yield "dual cone", lambda: cd.PolyhedralCone(P).dual(), angles
    yield "subspace", lambda: cd.Subspace(P), angles
    yield "revolution cone", lambda: cd.RevolutionCone(P[0], 0.3), angles
    yield "function", lambda: cd.dis_r, lambda dis_r: dis_r(P, Q)
    yield "explanation", lambda: cd.explain(P, Q), lambda found: found.shares
    yield "audit", lambda: cd.check(P, Q, cd.solve(P, Q)), lambda audit: [audit.ok, audit.angle]
    yield (
        "result",
        lambda: cd.solve(P, Q, certificate=True),
        lambda result: [result.angle, result.upper, *cd.verify(P, Q, result.certificate)],
    )
    yield (
        "classifier",
        lambda: cd.learn.ConeClassifier(reduce="mean").fit(SETS[:4], [0, 1, 2, 0]),
        lambda model: model.decision_function(SETS),
    )
    yield (
        "whitener",
        lambda: cd.learn.SetWhitener().fit(SETS),
        lambda model: model.transform(SETS),
    )
    yield (
        "neighbours",
        lambda: cd.learn.NeighborsTransformer(2).fit(SETS),
        lambda model: model.transform(SETS).toarray(),
    )
    for name, pair in PAIRS.items():
        for solver in cd.solve, cd.max_angle, cd.min_angle:
            yield certificate_sample(f"{solver.__name__}-{name}.json", solver, pair)


def certificate_sample(file: str, solver: Callable[..., Any], pair: tuple[Any, Any]) -> Sample:
    def save() -> str:
        solver(*pair, certificate=True).certificate.save(file)
        return file

    return file, save, lambda path: cd.verify(*pair, cd.Certificate.load(path))


def write() -> None:
    stored = {}
    for name, make, use in samples():
        made = make()
        stored[name] = made, use(made)
    PICKLE.write_bytes(pickle.dumps(stored))


def read() -> None:
    stored = pickle.loads(PICKLE.read_bytes())
    for name, _, use in samples():
        made, expected = stored[name]
        assert repr(made), name
        np.testing.assert_allclose(use(made), expected, rtol=0, atol=1e-7, err_msg=name)
    print(f"conedist {cd.__version__} opened {len(stored)} pickles and certificates")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["write", "read"])
    {"write": write, "read": read}[parser.parse_args().action]()
