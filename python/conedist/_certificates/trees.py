"""Trees of rules that may bound an acute angle, cheapest first."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from conedist import _core
from conedist._certificates.certificate import Node
from conedist._certificates.frames import Frame, axis_of, listed, nnls, unit
from conedist._certificates.verifier.balls import require_room
from conedist._certificates.verifier.pieces import MOST_RAYS
from conedist._input.arrays import DOUBLE, Array

#: Multipliers in one certificate. Each takes about 12 bytes of the file.
_MOST_NUMBERS = 20_000_000

#: The core's plan for a cone: the rays to keep, and the weights and the parts of a split, if any.
_Cover: TypeAlias = tuple[list[int], Array, list[Any]]


@dataclass
class Goal:
    """To prove a bound of `angle + gap`. A sweep may find a larger angle than that of `u`."""

    u: Array
    angle: float
    gap: float
    unlimited: bool
    deadline: float


def proofs(p: Frame, q: Frame, polar: bool, goal: Goal) -> Iterator[Node]:
    with suppress(ValueError):
        require_room(len(p.generators) * len(q.generators))
        yield from _pairs(p, q, goal) if polar else _from_residuals(p, q, goal)
    if goal.angle + goal.gap <= 0 or not p.generators.size or not q.generators.size:
        return
    planned = _Sweeps(goal, polar, deepen=True)
    with suppress(ValueError):
        yield planned.of(p, q)
    if planned.deepened:  # The rays that it mixed may have cost the verifier too many digits.
        with suppress(ValueError):
            yield _Sweeps(goal, polar, deepen=False).of(p, q)


def _weight_sum(frame: Frame) -> tuple[Array, float]:
    axis, depth = axis_of(frame.rays)
    return axis, math.hypot(math.sqrt(len(frame.lines)), 1 / depth) if depth > 0 else math.inf


def _pairs(p: Frame, q: Frame, goal: Goal) -> Iterator[Node]:
    (axis, own), (other_axis, other) = _weight_sum(p), _weight_sum(q)
    cosine = float((p.generators @ q.generators.T).max(initial=-1))
    if cosine <= 0 or cosine * own * other <= goal.angle + goal.gap:
        yield {"rule": "pairs", "axis": listed(axis), "other_axis": listed(other_axis)}


def _from_residuals(p: Frame, q: Frame, goal: Goal) -> Iterator[Node]:
    g = p.generators
    weights, w = nnls(q.generators, g)
    farthest = float(np.linalg.norm(w, axis=1).max(initial=0))
    if farthest <= goal.gap:
        axis, weight_sum = _weight_sum(p)
        if farthest * weight_sum <= goal.angle + goal.gap:
            yield {"rule": "containment", "weights": listed(weights), "axis": listed(axis)}
    if len(p.lines) or not 0 < len(g) <= MOST_RAYS:
        return
    gram, overlap = g @ g.T, w @ w.T
    tight = farthest + 64 * DOUBLE * (1 + weights.sum(axis=1).max())
    for sine in (tight, math.sin(goal.angle + 1e-9), math.sin(goal.angle + goal.gap)):
        m = sine**2 * gram - overlap
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(np.where(np.eye(len(g)) > 0, m, m.clip(max=0)))
            yield {"rule": "residual", "weights": listed(weights), "sine": float(sine)}


@dataclass
class _Sweeps:
    """The core's proof, in the rules of the verifier. ValueError if it finds none.

    As in a solve, the core says which rays go. With `deepen` it also says where rays nearly cancel,
    so that what is left of them joins Q as a ray, and P is split there.
    """

    goal: Goal
    polar: bool
    deepen: bool
    deepened: bool = False
    numbers: int = 0

    def of(self, p: Frame, q: Frame) -> Node:
        cover = _core.cover_of(p, self.deepen)

        def against(target: Frame) -> Node:
            return self._covering(p, cover, lambda part: self._swept(part, target))

        if self.polar:  # Then Q has to be covered like P.
            other = _core.cover_of(q, self.deepen)
            return _swapped(self._covering(q, other, lambda part: _swapped(against(part))))
        keep, added = _core.target_of(q, self.deepen)
        self.deepened |= len(added) > 0
        rays = q.rays[keep]
        proof = against(Frame(q.lines, np.vstack([rays, unit(added @ rays)])))
        if len(keep) == len(q.rays) and len(added) == 0:
            return proof
        return {"rule": "shrink", "keep": keep, "add": listed(added), "proof": proof}

    def _covering(self, p: Frame, cover: _Cover, prove: Callable[[Frame], Node]) -> Node:
        keep, weights, covers = cover
        rays = p.rays[keep]
        if not covers:
            return _dropping(p.rays, keep, prove(Frame(p.lines, rays)))
        self.deepened = True
        places, middle = np.arange(len(rays))[:, None], unit(weights @ rays)
        parts = [
            self._covering(Frame(p.lines, np.where(places == i, middle, rays)), part, prove)
            for i, part in zip(np.flatnonzero(weights > 0), covers, strict=True)
        ]
        split = {"rule": "split", "weights": listed(weights.clip(min=0)), "parts": parts}
        return _dropping(p.rays, keep, split)

    def _swept(self, p: Frame, q: Frame) -> Node:
        goal, found = self.goal, None
        seconds, room = goal.deadline - time.monotonic(), _MOST_NUMBERS - self.numbers
        if seconds > 0:
            claim = goal.u, max(goal.angle, 0), goal.gap + min(goal.angle, 0)
            found = _core.transcribe(p, q, *claim, self.polar, room, goal.unlimited, seconds)
        if found is None:
            raise ValueError("the sweeps found no proof")
        entries, u, angle = found
        if angle > max(goal.angle, 0):
            goal.u, goal.angle = u, angle
        return self._tree(iter(entries), p, q)

    def _leaf(self, gamma: float, kept: list[int], y: Array, n: Array, p: Frame, q: Frame) -> Node:
        """For a polar the core keeps the t of every generator, and the rule those of the rays."""
        if self.polar:
            first, count = len(p.lines) + len(p.rays), len(q.lines) + len(q.rays)
            rest = np.delete(np.arange(len(n)), np.s_[first : first + len(q.lines)])
            kept, y, n = [j - count for j in kept[count:]], y[rest, count:], n[np.ix_(rest, rest)]
        signed = n[len(p.lines) :, len(p.lines) :]
        multipliers = signed[np.tril_indices(len(signed), -1)]
        self.numbers += len(multipliers)
        leaf = {"rule": "tangent", "gamma": gamma, "kept": kept}
        return leaf | {"weights": listed(y), "multipliers": listed(multipliers)}

    def _tree(self, entries: Iterator[tuple[Any, ...]], p: Frame, q: Frame) -> Node:
        """From the core's transcript, in which a cut's own side comes second."""
        kind, *values = next(entries)
        if kind == "proof":
            gamma, kept, y, n = values
            return self._leaf(gamma, kept, y, n, p, q)
        other, own = self._tree(entries, p, q), self._tree(entries, p, q)
        if kind == "hyperplane":
            return {"rule": "cut", "normal": values[0], "parts": [own, other]}
        replaced, kept, share = values
        weights = np.zeros(len(p.rays))
        weights[[replaced, kept]] = share, 1 - share
        parts = [own, other] if replaced < kept else [other, own]
        return {"rule": "split", "weights": listed(weights), "parts": parts}


def _swapped(proof: Node) -> Node:
    return proof["proof"] if proof["rule"] == "swap" else {"rule": "swap", "proof": proof}


def _dropping(rays: Array, keep: list[int], proof: Node) -> Node:
    if len(keep) == len(rays):
        return proof
    weights = nnls(rays[keep], np.delete(rays, keep, axis=0))[0]
    node = {"rule": "drop", "keep": keep, "weights": listed(weights)}
    return node | {"axis": listed(axis_of(rays)[0]), "proof": proof}
