"""The evidence for each end of a bracket. The verifier judges each proposal; the best is kept."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conedist import _core
from conedist._certificates import trees
from conedist._certificates.certificate import Angle, Certificate, Node
from conedist._certificates.frames import (
    Sketch,
    axis_of,
    independent,
    listed,
    nnls,
    some_member,
    unit,
    with_deep_rays,
)
from conedist._certificates.verifier import bracket
from conedist._certificates.verifier.balls import precision, require_room
from conedist._certificates.verifier.cones import Cone
from conedist._input.arrays import Array

RIGHT = math.pi / 2
#: No finer gap is asked of a proof.
FINEST = 1e-9
_MOST_ALTERNATIONS = 300


class Claim(NamedTuple):
    """What the core found, and the settings that it had."""

    angle: Angle
    lower: float
    upper: float
    u: Array
    v: Array
    tol: float
    unlimited: bool
    time_limit: float

    @property
    def gap(self) -> float:
        """The width to aim at."""
        return max(_core.GAP_SHARE * self.tol, self.upper - self.lower, FINEST)

    @property
    def widest(self) -> float:
        """The width that still counts as a proof of the same."""
        return 1.05 * max(self.tol, self.upper - self.lower) + 2 * FINEST


@dataclass
class Ends:
    """The best evidence so far, and what the verifier makes of it."""

    p: Sketch
    q: Sketch
    claim: Claim
    lower: float = 0.0
    upper: float = math.nextafter(math.pi, 4)
    lower_node: Node | None = None
    upper_node: Node | None = None

    @property
    def closed(self) -> bool:
        return self.upper - self.lower <= self.claim.widest

    def offer(self, upper: bool, propose: Callable[[], Node]) -> None:
        with suppress(ValueError):
            node = propose()
            value = bracket.end(self.p.cone, self.q.cone, self.claim.angle, upper, node)
            if upper and value < self.upper:
                self.upper, self.upper_node = value, node
            elif not upper and value > self.lower:
                self.lower, self.lower_node = value, node

    def require_directions(self) -> None:
        """Raises ValueError unless both cones are shown to be more than the origin."""
        with precision():
            for name, sketch in ("P", self.p), ("Q", self.q):
                sketch.cone.require_direction(name, some_member(sketch.cone))

    def certificate(self) -> Certificate:
        return Certificate._of(
            self.claim.angle, {"lower": self.lower_node, "upper": self.upper_node}
        )

    def goal(self, u: Array, angle: float) -> trees.Goal:
        claim = self.claim
        return trees.Goal(u, angle, claim.gap, claim.unlimited, time.monotonic() + claim.time_limit)


def _trees(p: Sketch, q: Sketch, polar: bool, goal: trees.Goal) -> Iterator[Node]:
    with suppress(ValueError):  # A cone has too many rays, or a matrix is too large.
        own, p_frame = p.generated.outer_frame()
        other, q_frame = q.generated.outer_frame() if polar else q.generated.exact_frame()
        for proof in trees.proofs(p_frame, q_frame, polar, goal):
            yield {"P": own, "Q": other, "proof": proof}


def _hull(p: Sketch, q: Sketch, u: Array, angle: float) -> Node:
    """At the optimum, c + u cos(π - Θ) lies in the dual of P, for a c in Q's convex hull."""
    h, target = q.generated.units, min(0.0, math.cos(angle)) * u
    require_room(len(h) * len(p.units))
    if p.cone.inequalities:
        top, slacks = h, -p.units
    else:
        frame = p.outer_frame()[1]
        g = frame._replace(rays=with_deep_rays(frame.rays)).generators
        top, slacks, target = h @ g.T, -np.eye(len(g)), g @ target
    rows = np.block([[top, np.ones((len(h), 1))], [slacks, np.zeros((len(slacks), 1))]])
    lengths = np.linalg.norm(rows, axis=1)
    y = (nnls(rows / lengths[:, None], np.append(target, 1)[None])[0][0] / lengths)[: len(h)]
    return {"rule": "hull", "weights": listed(y), "z": p.dual.member(y @ h)}


def _members(p: Sketch, q: Sketch) -> Node:
    """Θ <= π/2 if Q holds a line, or meets the dual of P. This needs no list of Q's rays."""
    spanning = independent(q.units, min(q.units.shape))
    if len(spanning) < q.units.shape[1]:
        span = np.linalg.qr(q.units[spanning].T)[0]
        freest = int(np.linalg.norm(span, axis=1).argmin())
        line = np.eye(1, len(span), freest)[0] - span @ span[freest]
        members = [{"lines": spanning, "vector": listed(v)} for v in (line, -line)]
        return {"rule": "members", "v": members, "z": p.dual.member(0 * line)}
    c = axis_of(q.outer_frame()[1].rays)[0]
    for _ in range(_MOST_ALTERNATIONS):
        before, c = c, unit(q.project(p.dual.project(c)))
        if not np.linalg.norm(c - before) > FINEST / 1000:
            break
    return {"rule": "members", "v": [q.member(c)], "z": p.dual.member(c)}


def _offer_witness(ends: Ends, u: Array) -> None:
    p, q = ends.p, ends.q
    if ends.claim.lower > RIGHT:
        ends.offer(False, lambda: {"rule": "obtuse", "u": p.member(u)})
    if ends.lower < RIGHT:
        polar = q.dual.negative
        ends.offer(False, lambda: {"rule": "polar", "u": p.member(u), "v": polar.member(u)})


def _max_min(ends: Ends) -> None:
    p, q, claim = ends.p, ends.q, ends.claim
    _offer_witness(ends, claim.u)
    if claim.lower + claim.gap >= RIGHT:
        if q.cone.inequalities:
            ends.offer(True, lambda: _members(p, q))
        if ends.upper > max(claim.upper, RIGHT) + FINEST:
            ends.offer(True, lambda: _hull(p, q, claim.u, claim.lower))
        if claim.upper >= RIGHT:
            return
    routes = [("direct", p, q)]
    if p.cone.inequalities or q.cone.inequalities:
        routes += [("polar", p, q.dual.negative), ("dual", q.dual, p.dual)]
        routes.sort(key=lambda route: route[1].cone.inequalities + route[2].cone.inequalities)
    for rule, first, second in routes:
        start = first.project(-claim.u) if rule == "dual" else claim.u
        goal = ends.goal(start, max(claim.lower, ends.lower))
        for tree in _trees(first, second, rule == "polar", goal):
            ends.offer(True, ({"rule": rule} | tree).copy)
            if goal.u is not start:
                _offer_witness(ends, p.project(-goal.u) if rule == "dual" else goal.u)
            if ends.closed:
                return


def _extreme(ends: Ends) -> None:
    """The largest angle is π less the least one to -Q."""
    claim = ends.claim
    largest = claim.angle == "max"
    p, q, v = (ends.p, ends.q.negative, -claim.v) if largest else (ends.p, ends.q, claim.v)
    ends.offer(not largest, lambda: {"u": p.member(claim.u), "v": q.member(v)})
    least = math.pi - claim.lower if largest else claim.upper
    if least <= claim.gap:
        return
    goal = ends.goal(claim.u, RIGHT - least)
    for tree in _trees(p, q, True, goal):
        ends.offer(largest, tree.copy)
        if goal.u is not claim.u:
            ends.offer(not largest, lambda: {"u": p.member(goal.u), "v": q.member(goal.u)})
        if ends.closed:
            return


def best_ends(p: Cone, q: Cone, claim: Claim) -> Ends:
    """As much of the claim as can be proved, or whatever else the evidence proves."""
    ends = Ends(Sketch(p), Sketch(q), claim)
    with precision(), suppress(ValueError):
        (_max_min if claim.angle == "max-min" else _extreme)(ends)
    return ends
