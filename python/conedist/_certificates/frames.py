"""Floating-point guesses at the lines and the members of a cone, in the form of a certificate."""

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from conedist import _core
from conedist._certificates.certificate import Node
from conedist._certificates.verifier.balls import Balls, precision, require_room
from conedist._certificates.verifier.cones import Cone
from conedist._input.arrays import DOUBLE, Array

#: A unit row this near to a cone's lines is taken for one of them.
_IN_LINES = 1e-11


def floats(values: Balls) -> Array:
    return values.astype(float)


def listed(values: Array) -> Any:
    """Nested lists, with a zero written as 0."""
    entries = values.astype(object)
    entries[values == 0] = 0
    return entries.tolist()


def nnls(rows: Array, targets: Array) -> tuple[Array, Array]:
    """The weights of each target's projection onto the cone of unit rows, and its residual."""
    if len(rows) == 0 or len(targets) == 0:
        return np.zeros((len(targets), len(rows))), targets
    require_room(len(rows) * len(targets))
    weights, residuals = _core.nnls(rows, targets)
    return weights.clip(min=0), residuals


def axis_of(rays: Array) -> tuple[Array, float]:
    """The unit vector whose least inner product with a ray is largest, and that depth."""
    if len(rays) == 0:
        return np.zeros(rays.shape[1]), np.inf
    axis = _core.hull_point(rays)[1]
    return axis, float((rays @ axis).min())


def unit(rows: Array) -> Array:
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)  # type: ignore[no-any-return]


def with_deep_rays(rays: Array) -> Array:
    """The rays, and the directions that are left where they nearly cancel."""
    if len(rays) < 2:
        return rays
    require_room(len(rays) ** 2)
    left = _core.cancellations(rays) @ rays
    return np.vstack([rays, unit(left[left.any(axis=1)])])


class Frame(NamedTuple):
    """The midpoints of the verifier's frame."""

    lines: Array
    rays: Array

    @property
    def generators(self) -> Array:
        return np.vstack([self.lines, -self.lines, self.rays])


def independent(rows: Array, count: int) -> list[int]:
    """Up to so many of the rows, by pivoted Gram-Schmidt."""
    chosen: list[int] = []
    while len(chosen) < count and (lengths := np.linalg.norm(rows, axis=1)).max(initial=0) > 1e-6:
        chosen.append(int(lengths.argmax()))
        direction = rows[chosen[-1]] / lengths.max()
        rows = rows - np.outer(rows @ direction, direction)
    return chosen


class Sketch:
    """A cone of the verifier, with what floating point makes of it."""

    def __init__(self, cone: Cone) -> None:
        self.cone = cone

    @cached_property
    def units(self) -> Array:
        return floats(self.cone.units)

    @cached_property
    def negative(self) -> "Sketch":
        return Sketch(self.cone.negative)

    @cached_property
    def dual(self) -> "Sketch":
        return Sketch(self.cone.dual)

    @cached_property
    def generated(self) -> "Sketch":
        return Sketch(self.cone.generated) if self.cone.inequalities else self

    @cached_property
    def _stages(self) -> list[list[int]]:
        """Growing lists of rows that span lines of the cone of the rows; the last leaves no line.

        There is more than one step where a line is held only up to rounding, since then what is
        left of a row beside it is a new direction.
        """
        stages: list[list[int]] = [[]]
        others, rays = np.arange(len(self.units)), self.units
        with suppress(ValueError):
            while len(rays) and len(span := _core.lines_of(rays)):
                along = np.linalg.norm(rays - rays @ span.T @ span, axis=1) < _IN_LINES
                if not (more := independent(rays * along[:, None], len(span))):
                    break
                lines = stages[-1] + others[more].tolist()
                inside, rest = self.cone.split(lines)
                others, rays = np.flatnonzero(~inside), floats(rest)
                stages.append(lines)
        return stages

    def outer_frame(self) -> tuple[Node, Frame]:
        node = {"lines": self._stages[-1]}
        frame = self.cone.outer_frame(node)
        return node, Frame(floats(frame.lines), floats(frame.rays))

    def exact_frame(self) -> tuple[Node, Frame]:
        """With as many lines as the cone can be shown to hold."""
        for lines in self._stages[:0:-1]:
            inside = self.cone.split(lines)[0]
            weights, rows = np.zeros(len(inside)), self.units[inside]
            weights[inside] = 1 + nnls(rows, -rows.sum(axis=0, keepdims=True))[0][0]
            node = {"lines": lines, "weights": listed(weights)}
            with suppress(ValueError):
                frame = self.cone.exact_frame(node)
                return node, Frame(floats(frame.lines), floats(frame.rays))
        return {"lines": []}, Frame(self.units[:0], self.units)

    def project(self, vector: Array) -> Array:
        """By Moreau's decomposition, if the cone is one of inequalities."""
        if self.cone.inequalities:
            return -nnls(self.units, -vector[None])[1][0]  # type: ignore[no-any-return]
        return nnls(self.units, vector[None])[0][0] @ self.units  # type: ignore[no-any-return]

    def member(self, vector: Array) -> Node:
        """The projection of a vector; moved inwards until rounding cannot have left it outside."""
        if not self.cone.inequalities:
            return {"weights": listed(nnls(self.units, vector[None])[0][0])}
        vector = self.project(vector)
        if not vector.any():
            return {"lines": [], "vector": listed(vector)}
        node, frame = self.outer_frame()
        vector = vector - frame.lines @ vector @ frame.lines
        axis, depth = axis_of(frame.rays)
        rounding = 4 * DOUBLE * float(np.linalg.norm(vector))
        outside = rounding - (frame.rays @ vector).min(initial=np.inf)
        if outside > 0 and depth > 0:
            vector = vector + 2 * max(outside, rounding) / depth * axis
        return node | {"vector": listed(vector)}


def some_member(cone: Cone) -> Node | None:
    """A vector that is well inside a cone by inequalities, if floating point finds one."""
    if not cone.inequalities or len(cone.rows) < cone.rows.shape[1]:
        return None
    with precision(), suppress(ValueError):
        node, frame = Sketch(cone).outer_frame()
        free = np.eye(cone.rows.shape[1]) - frame.lines.T @ frame.lines
        vector = axis_of(frame.rays)[0] if len(frame.rays) else free[free.diagonal().argmax()]
        return node | {"vector": listed(vector)}
    return None
