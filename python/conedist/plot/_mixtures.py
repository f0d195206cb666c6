"""The picture of an explanation."""

from typing import TYPE_CHECKING

import numpy as np

from conedist._solve.explanation import Explanation, farthest_first, labels_of
from conedist.plot._ticks import ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Up to this many generators a side are all named, each with this many inches.
_MOST_NAMES = 120
_INCHES_A_NAME = 0.14
_NAME_POINTS = 8
#: The width of the angles' panel, and the least of the mixtures', in inches.
_PANEL = 2.5
#: Room for the names, the labels and the colour bar, in inches.
_MARGIN = 2.0


def _extent(count: int) -> float:
    return max(_PANEL, _INCHES_A_NAME * min(count, _MOST_NAMES))


def size_for(found: Explanation) -> tuple[float, float]:
    rows, columns = labels_of(found)
    return _MARGIN + _PANEL + _extent(len(columns)), _MARGIN + _extent(len(rows))


def draw_explanation(figure: "Figure", found: Explanation, sides: str = "PQ") -> None:
    p, q = sides[0], sides[1]
    rows, columns = labels_of(found, sides)
    order = [i for i in farthest_first(found) if not np.isnan(found.angles[i])]
    widths = [_PANEL] if found.shares is None else [_PANEL, _extent(len(columns))]
    panels = figure.subplots(1, len(widths), sharey=True, squeeze=False, width_ratios=widths)[0]

    bars = panels[0]
    edges = np.arange(len(order) + 1) - 0.5
    bars.stairs(np.degrees(found.angles[order]), edges, orientation="horizontal", fill=True)
    bars.axvline(np.degrees(found.result.angle), color="C3", linestyle="--", linewidth=1)
    relation = "=" if found.result.certified else "≥"
    bars.set_title(f"Θ({p}, {q}) {relation} {np.degrees(found.result.angle):.1f}°", color="C3")
    shown = ticks([rows[i] for i in order], len(order), "names", _MOST_NAMES)
    bars.set_yticks(*shown, fontsize=_NAME_POINTS, parse_math=False)
    bars.set(xlabel=f"degrees to {q}", ylabel=f"generator of {p}", ylim=edges[[-1, 0]])
    bars.set_xlim(left=0)
    bars.grid(axis="x", alpha=0.3)
    if found.shares is None:
        return

    grid = panels[1]
    image = grid.imshow(found.shares[order], cmap="Blues", vmin=0, vmax=1, aspect="auto")
    shown = ticks(columns, len(columns), "column_names", _MOST_NAMES)
    grid.set_xticks(*shown, fontsize=_NAME_POINTS, parse_math=False, rotation=90)
    grid.set(xlabel=f"generator of {q}", title="nearest mixture")
    figure.colorbar(image, ax=grid, label="share of the mixture", aspect=40)
