"""Revolution cones: the vectors within an angle of an axis."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conedist import _core
from conedist._cones.base import naming, read_only
from conedist._cones.polyhedral import Convertible, InequalityCone
from conedist._input.alignment import Move
from conedist._input.arrays import Array, Rows, for_core
from conedist._input.rows import read_array
from conedist._input.scalars import real_number


class RevolutionCone(Convertible):
    """A round cone: the vectors that are within a given angle of an axis.

    Args:
        axis: A vector of any length but zero.
        half_angle: That angle, in radians. It is at least 0, and less than π/2.

    Example:
        >>> beam = cd.RevolutionCone([0, 0, 2], half_angle=0.5)
        >>> beam.axis, beam.half_angle
        (array([0., 0., 1.]), 0.5)
        >>> [0.5, 0, 1] in beam, [1, 0, 1] in beam
        (True, False)
    """

    __module__ = "conedist"
    __slots__ = ("_half_angle",)
    _ARRAY = "axis"

    def __init__(self, axis: ArrayLike, half_angle: float) -> None:
        vector = read_array(axis, "axis")
        if vector.values.ndim != 1 or vector.values.size == 0:
            raise ValueError(f"axis must be one vector, but its shape is {vector.values.shape}")
        self._half_angle = real_number(half_angle, "half_angle")
        self._build(vector)

    def _build(self, rows: Rows) -> None:
        axis = for_core(rows.values[None])[0].astype(np.float64, copy=False)
        with naming("RevolutionCone"):
            self._keep(_core.revolution(axis, self._half_angle), rows)

    def _rows(self) -> Rows:
        rows = super()._rows()
        return rows._replace(values=rows.values[0])

    def _rebuilt(self, rows: Rows) -> RevolutionCone:
        axis: Any = rows
        return RevolutionCone(axis, self._half_angle)

    def _moved(self, move: Move, name: str) -> RevolutionCone:
        if len(move.names) > self.ambient_dim and self._half_angle > 0:
            raise ValueError(
                f"{name} is a RevolutionCone, which is no longer round once coordinates of zeros"
                " are added; build it on an axis that has all the coordinates"
            )
        return super()._moved(move, name)

    @property
    def axis(self) -> Array:
        """The axis at unit length."""
        return read_only(self._prepared.definition()[0])

    @property
    def half_angle(self) -> float:
        """The largest angle between the axis and a vector of the cone."""
        return self._half_angle

    def dual(self) -> RevolutionCone | InequalityCone:
        """The dual cone, which has the same axis and the half-angle π/2 - `half_angle`.

        The dual of a single ray is a half-space, which is returned as an `InequalityCone`.

        Example:
            >>> round(cd.RevolutionCone([0, 0, 1], 0.5).dual().half_angle, 4)
            1.0708
        """
        half_angle = math.pi / 2 - self._half_angle
        if half_angle == math.pi / 2 or self.ambient_dim == 1:
            return self._bounded_by(self._prepared.dual())
        axis: Any = self._rows()
        return RevolutionCone(axis, half_angle)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "half_angle": self._half_angle}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._half_angle = state.get("half_angle", 0.0)
        super().__setstate__(state)

    def __repr__(self) -> str:
        return f"<RevolutionCone of half-angle {self.half_angle:g} in R^{self.ambient_dim}>"
