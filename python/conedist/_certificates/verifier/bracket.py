"""The two ends of a bracket. Each function returns a true bound, or raises ValueError."""

import math

import numpy as np
from flint import arb

from conedist._certificates.verifier import fields, pieces
from conedist._certificates.verifier.balls import (
    Balls,
    above,
    arccos,
    below,
    dot,
    longest,
    precision,
    require,
    unit,
)
from conedist._certificates.verifier.cones import Cone


def angle_between(p: Cone, q: Cone, node: object) -> float:
    """At least the angle between a vector of P and one of Q; so at least their least angle."""
    u, v = unit(p.member(fields.field(node, "u"))), unit(q.member(fields.field(node, "v")))
    return above(arccos(dot(u, v.T).item()))


def tree_bound(p: Cone, q: Cone, polar: bool, node: object) -> float:
    """At least Θ(P, Q); or if `polar`, at least π/2 less the least angle between P and Q.

    A larger P can only raise either, and a larger Q the second.
    """
    own, other = p.generated.outer_frame(fields.field(node, "P")), fields.field(node, "Q")
    target = q.generated.outer_frame(other) if polar else q.generated.exact_frame(other)
    return pieces.bound(pieces.whole(own, target, polar), fields.field(node, "proof"))


def theta_lower(p: Cone, q: Cone, node: object) -> float:
    """At most the angle from a vector u of P to Q."""
    if fields.choice(node, "rule", "polar", "obtuse") == "polar":
        # -v is at least π/2 from all of Q if v is in the dual, and near to u.
        return below(arb.pi() / 2 - angle_between(p, q.dual.negative, node))
    # If every unit generator has <u, h> <= c <= 0, so has every unit vector of Q: Σy >= 1.
    u = unit(p.member(fields.field(node, "u")))
    c = max(map(above, dot(q.generated.units, u.T).flat), default=1.0)
    require(c <= 0, "the witness is not at an obtuse angle")
    return below(arb.pi() - arccos(-c))


def hull_bound(p: Cone, c: Balls, total: arb, node: object) -> float:
    """At least Θ(P, Q), where c = Σ y_j v_j for unit v_j of Q, and weights y >= 0 of this total.

    For a unit u of P and any z of its dual, <u, c> >= <u, c - z> >= -|c - z|. So one of the v_j has
    <u, v_j> >= -|c - z| / Σy.
    """
    require(total > 0, "'weights' are all zero")
    return above(arccos(-longest(c - p.dual.member(fields.field(node, "z"))) / total))


def theta_upper(p: Cone, q: Cone, node: object) -> float:
    """At least Θ(P, Q)."""
    rule = fields.choice(node, "rule", "direct", "dual", "polar", "hull", "members")
    if rule == "direct":
        return tree_bound(p, q, False, node)
    if rule == "hull":
        y = fields.weights(node, "weights", len(q.generated.rows))
        return hull_bound(p, dot(y[None], q.generated.units), y.sum(), node)
    if rule == "members":
        members = fields.items(node, "v")
        require(len(members) in (1, 2), "'v' must have one or two items")
        v = np.vstack([unit(q.member(member)) for member in members])
        return hull_bound(p, v.sum(axis=0, keepdims=True), arb(len(v)), node)
    # sin min(Θ, π/2) is the largest <u, w>, or 0, over unit u of P and unit w of the polar of Q.
    # That is symmetric in P and the polar of Q, whose polar is Q again.
    if rule == "dual":
        found = tree_bound(q.dual, p.dual, False, node)
    else:
        found = tree_bound(p, q.dual.negative, True, node)
    require(found < arb.pi() / 2, "the bound is not acute")
    return max(found, 0.0)


def end(p: Cone, q: Cone, angle: str, upper: bool, node: object) -> float:
    """One end of the bracket on the angle "max-min", "max" or "min". None claims nothing."""
    with precision():
        if node is None:
            return above(arb.pi()) if upper else 0.0
        if angle == "max-min":
            return theta_upper(p, q, node) if upper else max(0.0, theta_lower(p, q, node))
        if angle == "max":  # It is π less the least angle between P and -Q.
            rest = arb.pi() - end(p, q.negative, "min", not upper, node)
            return above(rest) if upper else max(0.0, below(rest))
        if upper:
            return angle_between(p, q, node)
        return max(0.0, below(arb.pi() / 2 - tree_bound(p, q, True, node)))


def bracket(
    p: Cone, q: Cone, node: object, members: tuple[object, object] = (None, None)
) -> tuple[float, float]:
    """What a parsed certificate proves about two cones of one space.

    `members` may suggest a vector of each cone, which spares listing its rays.
    """
    angle = fields.choice(node, "angle", "max-min", "max", "min")
    with precision():
        p.require_direction("P", members[0])
        q.require_direction("Q", members[1])
    ends = []
    for name in ("lower", "upper"):
        try:
            ends.append(end(p, q, angle, name == "upper", fields.field(node, name)))
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, ValueError) else "its tree is too deep"
            raise ValueError(f"the certificate does not prove its {name} end: {cause}") from None
    return ends[0], ends[1]


def dis_r(pq: tuple[float, float], qp: tuple[float, float], r: float) -> tuple[float, float]:
    """The bracket on 2 |(sin(Θ(P, Q) / 2), sin(Θ(Q, P) / 2))|_r, which grows with both angles."""

    def at(angles: tuple[float, float]) -> arb:
        chords = [2 * (arb(angle) / 2).sin() if angle <= math.pi else arb(2) for angle in angles]
        larger = chords[0].max(chords[1])
        if r == math.inf or min(angles) == 0:
            return larger
        return larger * (1 + (chords[0].min(chords[1]) / larger) ** r) ** (1 / arb(r))

    with precision():
        return below(at((pq[0], qp[0]))), above(at((pq[1], qp[1])))
