"""Pictures of cones, explanations and matrices. Needs the `plot` extra, which is Matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from conedist._cones.base import ConeLike
from conedist._cones.kinds import as_pair
from conedist._input.alignment import Missing
from conedist._input.rows import read_array
from conedist._solve.explanation import Explanation
from conedist._solve.pair import solve
from conedist._system.extras import needs_extra
from conedist.plot._mixtures import draw_explanation, size_for
from conedist.plot._ticks import ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["cones", "explanation", "heatmap"]

_MOST_TICKS = 50
_MOST_ANNOTATED = 12


def cones(
    P: ConeLike, Q: ConeLike, ax: "Axes | None" = None, *, missing: Missing = "error"
) -> "Axes":
    """Draw two cones of any kinds in R^2 or R^3, with the angles Θ(P, Q) and Θ(Q, P).

    Each cone is cut off at the unit sphere. Each angle is an arc from a dot, the farthest direction
    of one cone, to a ring, the nearest direction of the other. An angle that is not proved is given
    with its bracket.

    Args:
        P, Q, missing: See `conedist.solve`.
        ax: The Matplotlib axes to draw on, which for R^3 need ``projection="3d"``. By default a
            new figure is made.

    Returns:
        The axes.

    Example:
        >>> ax = cd.plot.cones([[1, 0], [1, 1]], cd.RevolutionCone([0, 1], 0.3))
        >>> ax.figure.savefig("cones.png")
    """
    P, Q = as_pair(P, Q, missing)
    dimension = P.ambient_dim
    if dimension not in (2, 3):
        raise ValueError(f"only cones in R^2 or R^3 can be drawn, but these are in R^{dimension}")
    if ax is not None and (ax.name == "3d") != (dimension == 3):
        needed = "with" if dimension == 3 else "without"
        raise ValueError(f'cones in R^{dimension} need axes {needed} projection="3d"')
    angles = {"Θ(P, Q)": solve(P, Q), "Θ(Q, P)": solve(Q, P)}
    ax = ax or _new_axes("3d" if dimension == 3 else None)

    from conedist.plot._drawing import draw_pair

    draw_pair(ax, P, Q, angles)
    return ax


def heatmap(
    matrix: ArrayLike,
    names: Sequence[object] | None = None,
    column_names: Sequence[object] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a matrix, such as one of distances, with a colour bar.

    A small matrix shows its values. A large one shows only evenly spaced names.

    Args:
        matrix: A 2-D array, or a data frame, which brings its own names.
        names: The labels of the rows. They label the columns of a square matrix too, unless
            `column_names` is given.
        column_names: The labels of the columns.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Example:
        >>> distances = cd.pairwise_distances([[[1, 0]], [[1, 0], [1, 1]]])
        >>> ax = cd.plot.heatmap(distances, names=["ray", "wedge"])
        >>> ax.figure.savefig("distances.png")
    """
    try:
        given = read_array(matrix, "matrix")
        values, columns, rows = given.values, given.coordinates or None, given.generators or None
    except TypeError as error:
        raise ValueError(error) from None
    if names is None:
        names, column_names = rows, columns if column_names is None else column_names
    if values.ndim != 2 or not values.size or values.dtype.kind not in "iuf":
        found = f"shape {values.shape} and type {values.dtype}"
        raise ValueError(f"matrix must be a 2-D array of real numbers, but has {found}")
    if column_names is None and values.shape[0] == values.shape[1]:
        column_names = names
    row_ticks = ticks(names, values.shape[0], "names", _MOST_TICKS)
    column_ticks = ticks(column_names, values.shape[1], "column_names", _MOST_TICKS)

    ax = ax or _new_axes(None)
    image = ax.imshow(values, cmap="viridis", aspect="auto")
    ax.figure.colorbar(image, ax=ax)
    size = 9 if max(values.shape) <= 25 else 6
    ax.set_yticks(*row_ticks, fontsize=size, parse_math=False)
    upright = sum(len(text) + 1 for text in column_ticks[1]) <= 45
    ax.set_xticks(*column_ticks, fontsize=size, parse_math=False, rotation=0 if upright else 90)
    if max(values.shape) <= _MOST_ANNOTATED:
        for (i, j), value in np.ndenumerate(values):
            text = f"{value:.2f}" if values.dtype.kind == "f" else str(value)
            colour = "white" if np.asarray(image.norm(value)) < 0.6 else "black"
            ax.text(j, i, text, ha="center", va="center", color=colour, fontsize=8)
    return ax


def explanation(found: Explanation, figure: "Figure | None" = None) -> "Figure":
    """Draw each generator's angle, the farthest first, beside the shares of its nearest mixture.

    Args:
        found: What `conedist.explain` returned.
        figure: An empty Matplotlib figure. By default a new one is made, of a size that suits the
            names.

    Returns:
        The figure.

    Example:
        >>> found = cd.explain([[6, 5, 0], [4, 0, 4]], [[2, 0, 0], [0, 5, 0]])
        >>> cd.plot.explanation(found).savefig("explanation.png")
    """
    if not isinstance(found, Explanation):
        raise TypeError(f"found must be what explain returns, but got {type(found).__name__}")
    figure = figure or _new_figure(size_for(found))
    draw_explanation(figure, found)
    return figure


def _new_figure(size: tuple[float, float] | None = None) -> "Figure":
    with needs_extra("plot", "Plotting"):
        from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def _new_axes(projection: str | None) -> "Axes":
    return _new_figure().add_subplot(projection=projection)
