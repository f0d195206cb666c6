"""The tree of a proof. Each rule returns an upper bound on f(u) over the unit u of a piece of P.

f(u) is the angle from u to Q; or, for a `polar` piece, π/2 less that angle. Either way
|f(u) - f(u')| is at most the angle between u and u'.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from flint import arb

from conedist._certificates.verifier import fields
from conedist._certificates.verifier.balls import (
    Balls,
    above,
    arccos,
    balls,
    below,
    dot,
    inverse_lengths,
    longest,
    require,
    require_definite,
    solve,
    unit,
    without,
)
from conedist._certificates.verifier.cones import Frame

#: The most rays that a rule may leave in Q.
MOST_RAYS = 2000


@dataclass(frozen=True, eq=False)
class Piece:
    """The vectors u = Σ x_i p.vectors[i], where x >= 0 on the rays and cuts x <= 0."""

    p: Frame
    q: Frame
    polar: bool
    cuts: Balls


def whole(p: Frame, q: Frame, polar: bool) -> Piece:
    return Piece(p, q, polar, np.empty((0, len(p.lines) + len(p.rays)), object))


def bound(piece: Piece, node: object) -> float:
    rules = POLAR_RULES if piece.polar else RULES
    return above(rules[fields.choice(node, "rule", *rules)](piece, node))


def arcsin(sine: arb) -> arb:
    """If a unit u is within `sine` < 1 of a vector, their angle is at most this."""
    require(sine < 1, "a bound on a sine is not below 1")
    return sine.upper().asin()


def weight_sum(frame: Frame, node: object, name: str) -> arb:
    """At least the sum of the weights on `frame.generators` of a unit vector u of the frame.

    Let every ray have <ray, d> >= depth > 0, for a unit d. With u = l + r, the rays take at most
    |r| / depth, the k lines at most √k |l|, and |l|² + |r|² = 1.
    """
    if len(frame.rays) == 0:
        return arb(len(frame.lines)).sqrt()
    axis = unit(fields.numbers(node, name, frame.rays.shape[1])[None])
    depth = arb(min(map(below, dot(frame.rays, axis.T).flat)))
    require(depth > 0, f"a ray does not lean towards {name!r}")
    return (len(frame.lines) + 1 / depth**2).sqrt()


def residuals(rows: Balls, generators: Balls, node: object) -> Balls:
    """Each row less a vector of the cone of the generators."""
    y = fields.weights(node, "weights", len(rows), len(generators))
    return rows - dot(y, generators)


# Rules that change the piece


def split(piece: Piece, node: object) -> arb:
    """Any x >= 0 can trade its ray of least x_i / w_i for m = Σ w_i ray_i, and stay >= 0."""
    k, rays = len(piece.p.lines), piece.p.rays
    w = fields.weights(node, "weights", len(rays))[None]
    scale = inverse_lengths(dot(w, rays)).item().lower()  # Exact, so that the balls stay small.
    require(scale > 0, "a vector may be zero")
    m, heights = scale * dot(w, rays)[0], scale * dot(piece.cuts[:, k:], w.T)[:, 0]
    support = np.flatnonzero(w > 0)
    bounds = []
    for i, proof in zip(support, fields.items(node, "parts", len(support)), strict=True):
        part = replace(piece, p=Frame(piece.p.lines, rays.copy()), cuts=piece.cuts.copy())
        part.p.rays[i], part.cuts[:, k + i] = m, heights
        bounds.append(bound(part, proof))
    return arb(max(bounds))


def cut(piece: Piece, node: object) -> arb:
    """Every x has c'x <= 0 or -c'x <= 0."""
    c = fields.numbers(node, "normal", piece.cuts.shape[1])
    sides = (replace(piece, cuts=np.vstack([piece.cuts, side])) for side in (c, -c))
    return arb(max(map(bound, sides, fields.items(node, "parts", 2))))


def drop(piece: Piece, node: object) -> arb:
    """If each dropped ray is within ρ of the cone of the kept, u is within ρ Σx of that cone."""
    p = piece.p
    keep = fields.indices(node, "keep", len(p.rays))
    rho = longest(residuals(np.delete(p.rays, keep, axis=0), p.rays[keep], node))
    rest = whole(Frame(p.lines, p.rays[keep]), piece.q, piece.polar)
    return arcsin(rho * weight_sum(p, node, "axis")) + bound(rest, fields.field(node, "proof"))


def shrink(piece: Piece, node: object) -> arb:
    """Some rays of Q, and combinations of them, generate a part of Q, which is no nearer to u."""
    kept = piece.q.rays[fields.indices(node, "keep", len(piece.q.rays))]
    added = len(fields.items(node, "add"))
    require(len(kept) + added <= MOST_RAYS, f"Q is left with more than {MOST_RAYS} rays")
    rays = np.vstack([kept, unit(dot(fields.weights(node, "add", added, len(kept)), kept))])
    return arb(bound(replace(piece, q=Frame(piece.q.lines, rays)), fields.field(node, "proof")))


def swap(piece: Piece, node: object) -> arb:
    """The least angle between two cones does not depend on their order."""
    return arb(bound(whole(piece.q, piece.p, True), fields.field(node, "proof")))


# Rules that end a branch


def containment(piece: Piece, node: object) -> arb:
    """If each generator of P is within ρ of Q, then u is within ρ Σx of Q."""
    rho = longest(residuals(piece.p.generators, piece.q.generators, node))
    return arcsin(rho * weight_sum(piece.p, node, "axis"))


def residual(piece: Piece, node: object) -> arb:
    """u = G'x is within |W'x| of Q, and |W'x| <= s |u| if M = s² GG' - WW' is copositive.

    M is so if no entry is negative, or if it is definite less some numbers that are not negative.
    """
    g, s = piece.p.generators, fields.weights(node, "sine").item()
    w = residuals(g, piece.q.generators, node)
    m = s * s * dot(g, g.T) - dot(w, w.T)
    if not np.all(m >= 0):
        n = np.tril(m.astype(float), -1).clip(min=0)
        require_definite(m - balls(n + n.T))
    return arcsin(s)


def least_cosine(piece: Piece, k: Balls, node: object) -> arb:
    """cos f(u) >= √γ, from a form K with z'Kz <= (cos f(u) |u|)² at some z = (x, t) with t >= 0.

    With M = K - γ GG', and any N >= 0 on the variables that have a sign, z'Mz >= z'(M - N)z > 0 if
    M - N is definite.
    """
    g, free = piece.p.vectors, len(piece.p.lines)
    multipliers = fields.weights(node, "multipliers", math.comb(len(k) - free, 2))
    gamma = fields.weights(node, "gamma").item()
    require(0 < gamma <= 1, "'gamma' must lie in (0, 1]")
    m = k.copy()
    m[: len(g), : len(g)] -= gamma * dot(g, g.T)
    rows, columns = np.add(free, np.tril_indices(len(k) - free, -1))
    m[rows, columns] -= multipliers
    m[columns, rows] -= multipliers
    require_definite(m)
    return arccos(gamma.sqrt())


def polar_form(piece: Piece) -> Balls:
    """K for a polar piece, where f <= 0 or |u - v| = cos f |u| for u's projection v onto Q.

    t is the weights of v on the rays, so u - v is u without its part along Q's lines, less
    Σ t_j ray_j.
    """
    parts = np.vstack([without(piece.p.vectors, piece.q.lines), -piece.q.rays])
    return dot(parts, parts.T)


def tangent(piece: Piece, node: object) -> arb:
    """K from |v|² >= 2 <v, w> - |w|², for u's projection v onto Q and any w = H'y.

    G and H hold the vectors of P and of Q, so u = G'x and |v| = max(cos f, 0) |u|. Then
    t = H(v - u) is >= 0, and 0 on lines, and |v|² >= 2 y'(HG'x + t) - y'HH'y. The t of `kept` join
    x in z, and y = Y'z. Any other term y_j t_j is dropped, so its y_j must not be negative.

    A cut c counts as a vector of Q that is orthogonal to all others, with c as its row of HG' and
    t = -c'x >= 0: it adds nothing to v. In a polar piece, the cuts alone have a y.
    """
    g, cuts = piece.p.vectors, piece.cuts
    h = piece.q.vectors[: 0 if piece.polar else None]
    base = polar_form(piece) if piece.polar else balls(np.zeros((len(g), len(g))))
    count, lines = len(h) + len(cuts), 0 if piece.polar else len(piece.q.lines)
    kept = fields.indices(node, "kept", count)
    y = fields.numbers(node, "weights", len(base) + len(kept), count)
    dropped = np.delete(y, sorted({*range(lines), *kept}), axis=1)
    signs = np.all(dropped >= 0) and np.all(dropped[: len(piece.p.lines)] <= 0)
    require(signs, "'weights' outside 'kept' must not be negative, and must be 0 for a line")

    gram = balls(np.eye(count))
    gram[: len(h), : len(h)] = dot(h, h.T)
    rest = np.hstack([np.zeros((count, len(base) - len(g))), np.eye(count)[:, kept]])
    d = np.hstack([np.vstack([dot(h, g.T), cuts]), balls(rest)])
    half = dot(y, d - dot(gram, y.T) / 2)
    k = half + half.T
    k[: len(base), : len(base)] += base
    return least_cosine(piece, k, node)


def copositive(piece: Piece, node: object) -> arb:
    """The same with every t kept, and the best y for HH' + diag ε: K = J'(HH' + diag ε)⁻¹J.

    Here J = [HG' I], and a cut c adds (c'x + t)². Certificates of format 1 have this rule.
    """
    g, h, cuts = piece.p.vectors, piece.q.vectors, piece.cuts
    if piece.polar:
        base = polar_form(piece)
    else:
        j = np.hstack([dot(h, g.T), balls(np.eye(len(h), len(piece.q.rays), -len(piece.q.lines)))])
        base = dot(j.T, solve(dot(h, h.T) + np.diag(fields.weights(node, "epsilon", len(h))), j))
    rest = len(piece.q.rays)
    penalties = np.hstack([cuts, balls(np.eye(len(cuts), rest + len(cuts), rest))])
    k = dot(penalties.T, penalties)
    k[: len(base), : len(base)] += base
    return least_cosine(piece, k, node)


def pairs(piece: Piece, node: object) -> arb:
    """If <g, h> <= c for all generators, then sin f(u) = <u, v> <= c Σx Σy for the nearest unit v.

    Those sums of weights are at least 1, and at most `weight_sum`.
    """
    products = dot(piece.p.generators, piece.q.generators.T)
    c = arb(max(map(above, products.flat), default=-1.0))
    if c > 0:
        c *= weight_sum(piece.p, node, "axis") * weight_sum(piece.q, node, "other_axis")
    return arcsin(c)


_Rule = Callable[[Piece, object], arb]
_SHARED: dict[str, _Rule] = {"split": split, "cut": cut, "drop": drop}
_SHARED |= {"tangent": tangent, "copositive": copositive}
RULES = _SHARED | {"shrink": shrink, "containment": containment, "residual": residual}
POLAR_RULES = _SHARED | {"swap": swap, "pairs": pairs}
