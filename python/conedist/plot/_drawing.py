"""How a pair of cones and their angles are drawn on Matplotlib axes."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import NDArray

from conedist._cones.polyhedral import InequalityCone
from conedist._cones.revolution import RevolutionCone
from conedist._cones.subspace import Subspace
from conedist._solve.geometry import project
from conedist._solve.result import AngleResult

Points = NDArray[Any]

_CONE_COLOURS = "#0072b2", "#e69f00"
#: Colours and radii. The latter differ, so that neither arc hides the other.
_ARCS = ("#003a5c", 0.75), ("#b33c00", 0.55)


def draw_pair(ax: Any, P: Any, Q: Any, angles: dict[str, AngleResult]) -> None:
    """Draw P and Q, and one or two angles between them, under their names."""
    handles = []
    for cone, name, colour in zip((P, Q), "PQ", _CONE_COLOURS, strict=True):
        _draw_cone(ax, cone.to_generators() if isinstance(cone, InequalityCone) else cone, colour)
        handles.append(Patch(color=colour, alpha=0.5, label=name))
    for (name, result), style in zip(angles.items(), _ARCS, strict=False):
        handles.append(_draw_angle(ax, result, name, *style))
    ax.legend(handles=handles, loc="upper left", ncols=2, fontsize=9)
    if P.ambient_dim == 2:
        ax.plot(*_circle(np.eye(2)).T, color="0.8", linewidth=0.8, zorder=0)
        ax.set(xlim=(-1.3, 1.3), ylim=(-1.2, 1.5), aspect="equal", xlabel="x", ylabel="y")
    else:
        ax.set(xlabel="x", ylabel="y", zlabel="z", aspect="equal")
        ax.locator_params(nbins=4)
        _face(ax, list(angles.values()))


def _face(ax: Any, results: list[AngleResult]) -> None:
    """Choose a view from which neither arc is seen edge-on, and the witnesses are in front."""
    elevation, azimuth = np.radians(np.mgrid[15:46:5, 5:360:10]).reshape(2, -1)
    ring = np.cos(elevation)
    eyes = np.column_stack([ring * np.cos(azimuth), ring * np.sin(azimuth), np.sin(elevation)])
    openness = np.abs([eyes @ np.cross(result.u, result.v) for result in results]).min(axis=0)
    in_front = eyes @ sum(result.u + result.v for result in results)
    best = np.argmax(openness + 0.25 * in_front)
    ax.view_init(elev=np.degrees(elevation[best]), azim=np.degrees(azimuth[best]))


def _turned(start: Points, normal: Points, turns: Points) -> Points:
    points: Points = np.outer(np.cos(turns), start) + np.outer(np.sin(turns), normal)
    return points


def _circle(plane: Points) -> Points:
    turns = np.linspace(0, 2 * np.pi, 241)
    return _turned(plane[0], plane[1], turns)


def _sphere() -> Points:
    """Unit vectors on a grid of latitudes and longitudes."""
    polar, azimuth = np.meshgrid(np.linspace(0, np.pi, 61), np.linspace(0, 2 * np.pi, 121))
    ring = np.sin(polar)
    return np.stack([ring * np.cos(azimuth), ring * np.sin(azimuth), np.cos(polar)], axis=-1)


def _directions(cone: Any, points: Points) -> Points:
    """The unit vector of the cone nearest to each point; NaN where the projection vanishes."""
    projected = project(cone, points.reshape(-1, points.shape[-1])).reshape(points.shape)
    lengths = np.linalg.norm(projected, axis=-1, keepdims=True)
    unit: Points = projected / np.where(lengths > 1e-6, lengths, np.nan)
    return unit


def _draw_cone(ax: Any, cone: Any, colour: str) -> None:
    """Shade the cone's part of the unit ball.

    Projection maps a fine mesh of the sphere onto the cone's part of it, whatever its kind.
    The mesh's outside cells land on the boundary, and joined to the origin they are the sides.
    """
    if cone.ambient_dim == 2:
        rim = _directions(cone, _circle(np.eye(2)))
        ax.add_collection(_shade(PolyCollection, _fan(rim[:-1], rim[1:]), colour, 0.35))
    else:
        grid = _directions(cone, _sphere())
        cap = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
        cap = cap.reshape(-1, 4, 3)
        cap = cap[np.linalg.norm(cap[:, :2] - cap[:, 2:], axis=2).max(axis=1) < 0.5]
        ax.add_collection3d(_shade(Poly3DCollection, cap, colour, 0.5))
        if len(sides := _sides(cone)):
            ax.add_collection3d(_shade(Poly3DCollection, sides, colour, 0.18))
    for ray in _rays(cone):
        ax.plot(*np.array([0 * ray, ray]).T, color=colour, linewidth=1)


def _fan(starts: Points, ends: Points) -> Points:
    """Triangles from the origin to the segments that are short: not across a gap in the cone."""
    short = np.linalg.norm(starts - ends, axis=1) < 0.5
    return np.stack([0 * starts[short], starts[short], ends[short]], axis=1)


def _sides(cone: Any) -> Points:
    """The cone's boundary in R^3, as thin triangles from the origin."""
    if isinstance(cone, RevolutionCone):
        plane = np.linalg.svd(cone.axis[None])[2][1:]
        rim = math.cos(cone.half_angle) * cone.axis + math.sin(cone.half_angle) * _circle(plane)
        arcs = [rim]
    elif isinstance(cone, Subspace):
        arcs = [_circle(cone.basis)] if len(cone.basis) == 2 else []
    else:
        arcs = [_arc(a, b) for a, b in _faces(cone.generators)]
    return np.concatenate([np.empty((0, 3, 3)), *(_fan(arc[:-1], arc[1:]) for arc in arcs)])


def _faces(rays: Points) -> list[tuple[Points, Points]]:
    """Pairs of generators that have all others on one side, by gift wrapping from each."""
    pairs = []
    for ray in rays:
        # Seen along `ray`, the others lie within a half-turn if it is on the boundary; the two
        # that flank the widest empty angle then span faces with it.
        seen = rays @ np.linalg.svd(ray[None])[2][1:].T
        others = np.flatnonzero(np.linalg.norm(seen, axis=1) > 1e-9)
        bearings = np.arctan2(seen[others, 1], seen[others, 0])
        order = np.argsort(bearings)
        gaps = np.diff(bearings[order], append=bearings[order[:1]] + 2 * np.pi)
        pairs += [(ray, rays[others[i]]) for i in order[gaps > np.pi - 1e-9]]
    return pairs


def _rays(cone: Any) -> Points:
    """The rays drawn as lines, which keep a cone visible even if it has no area."""
    if isinstance(cone, RevolutionCone):
        return np.array([cone.axis])
    if isinstance(cone, Subspace):
        return np.concatenate([cone.basis, -cone.basis])
    return np.asarray(cone.generators)


def _shade(kind: Any, polygons: Points, colour: str, alpha: float) -> Any:
    return kind(polygons, facecolor=colour, alpha=alpha, linewidth=0)


def _arc(u: Points, v: Points) -> Points:
    """The shortest arc between two unit vectors; any half circle if they are opposite."""
    normal = v - (u @ v) * u
    sine = float(np.linalg.norm(normal))
    normal = normal / sine if sine > 1e-9 else np.linalg.svd(u[None])[2][1]
    turns = np.linspace(0, math.atan2(sine, u @ v), 40)
    return _turned(u, normal, turns)


def _draw_angle(ax: Any, result: AngleResult, name: str, colour: str, radius: float) -> Any:
    """Draw the rays to u and v and the arc between them, and return the arc's line."""
    style = {"color": colour, "zorder": 10}
    for end, fill in (result.u, colour), (result.v, "white"):
        ax.plot(*np.array([0 * end, end]).T, linestyle="--", linewidth=1, **style)
        ax.plot(*end[:, None], marker="o", markerfacecolor=fill, **style)
    value = f"{math.degrees(result.angle):.1f}°"
    upper = f"{math.degrees(result.upper):.1f}°"
    label = f"{name} = {value}" if result.certified else f"{value} ≤ {name} ≤ {upper}"
    return ax.plot(*(radius * _arc(result.u, result.v)).T, linewidth=2, label=label, **style)[0]
