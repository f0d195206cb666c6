"""The paper's figures for the random experiment: performance profiles, and the gap by dimension."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from common import FAMILIES, Array, Case, result_path

#: For each method and case, something with an `angle` and its `seconds`.
Results = Mapping[str, Mapping[Case, Any]]
#: One angle, or both angles of a pair.
Problem = Sequence[Case]


def draw(results: Results, pairs: Sequence[Problem], sampled: Sequence[Case]) -> Iterator[Path]:
    """Write the figures, and yield their paths."""
    colours = {method: f"C{i}" for i, method in enumerate(results)}
    complete = {m: runs for m, runs in results.items() if all(c in runs for p in pairs for c in p)}
    families = {f: part for f in FAMILIES if (part := [p for p in pairs if p[0].family == f])}
    rows = [(f"{f}, {len(part)} pairs", complete, part) for f, part in families.items() if complete]
    if sampled and len(complete) < len(results):
        rows.append((f"{len(sampled)} sampled angles", results, [[case] for case in sampled]))
    if rows:
        figure = Figure(figsize=(11, 3.4 * len(rows)), layout="constrained")
        for axes, row in zip(figure.subplots(len(rows), 2, squeeze=False), rows, strict=True):
            _profiles(axes, *row, colours)
        yield _saved(figure, "random-profiles.png")
    if complete:
        figure = Figure(figsize=(11, 3.4 * len(families)), layout="constrained")
        column = figure.subplots(len(families), squeeze=False)[:, 0]
        for axes, (family, part) in zip(column, families.items(), strict=True):
            _gaps(axes, family, complete, part, colours)
        yield _saved(figure, "random-gaps.png")


def _saved(figure: Figure, name: str) -> Path:
    figure.savefig(result_path(name), dpi=110)
    return result_path(name)


def _dis_2(angles: Sequence[Sequence[float]]) -> Array:
    """Of each problem. The floor keeps ratios of zeros at 1."""
    return np.maximum(2 * np.linalg.norm(np.sin(np.array(angles) / 2), axis=1), 1e-6)


def _values(runs: Mapping[Case, Any], problems: Sequence[Problem]) -> Array:
    return _dis_2([[runs[case].angle for case in problem] for problem in problems])


def _profiles(
    axes: Sequence[Axes],
    title: str,
    results: Results,
    problems: Sequence[Problem],
    colours: Mapping[str, str],
) -> None:
    """Dolan and Moré's profiles: the share of problems within a factor of the best method."""
    values = np.array([_values(runs, problems) for runs in results.values()])
    seconds = np.array(
        [[sum(runs[case].seconds for case in p) for p in problems] for runs in results.values()]
    )
    shortfalls = np.maximum(values.max(axis=0) / values - 1, 1e-8)
    panels = (
        (shortfalls, "value", "best value / value − 1"),
        (seconds / seconds.min(axis=0), "time", "time / best time"),
    )
    shares = np.r_[0 : len(problems) + 1, len(problems)] / len(problems)
    for panel, (factors, what, label) in zip(axes, panels, strict=True):
        ends = factors.min(), 2 * factors.max()
        for i, (method, row) in enumerate(zip(results, factors, strict=True)):
            # Earlier lines are wider, so that lines which coincide stay visible.
            style = {"color": colours[method], "linewidth": 1 + 0.5 * (len(results) - 1 - i)}
            steps = np.r_[ends[0], np.sort(row), ends[1]]
            panel.step(steps, shares, where="post", label=method, **style)
        panel.set(title=f"{title}: {what}", xlabel=label, xscale="log", xlim=ends, ylim=(0, 1.03))
    axes[0].set_ylabel("share of problems")
    axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _gaps(
    axes: Axes, family: str, results: Results, pairs: Sequence[Problem], colours: Mapping[str, str]
) -> None:
    """The paper's relative gap in Dis_2. The reference's lower ends stand for its global method."""
    reference = _dis_2([[case.lower for case in pair] for pair in pairs])
    sizes = np.array([pair[0].n for pair in pairs])
    dims, width = np.unique(sizes), 0.85 / len(results)
    for i, (method, runs) in enumerate(results.items()):
        gaps = 100 * (1 - _values(runs, pairs) / reference)
        means = [gaps[sizes == n].mean() for n in dims]
        offset = (i - (len(results) - 1) / 2) * width
        label = f"{method} (mean {gaps.mean():.1e} %)"
        axes.bar(dims + offset, means, width, color=colours[method], label=label)
    axes.set(title=family, xlabel="n = p = q", ylabel="mean relative gap in Dis$_2$, %")
    axes.set_xticks(dims)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
