"""What the pictures hold."""

import itertools

import numpy as np
import pytest

import conedist as cd
from conedist import plot

Figure = pytest.importorskip("matplotlib.figure").Figure


def axes(dimension=2):
    return Figure().add_subplot(projection="3d" if dimension == 3 else None)


def test_angles_and_witnesses_in_the_plane():
    ax = plot.cones([[1, 0], [1, 1]], [[0, 1], [1, 3**0.5]], axes())
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == ["P", "Q", "Θ(P, Q) = 60.0°", "Θ(Q, P) = 45.0°"]
    dots = np.array([line.get_xydata()[0] for line in ax.lines if line.get_marker() == "o"])
    assert np.degrees(np.arctan2(dots[:, 1], dots[:, 0])) == pytest.approx([0, 60, 90, 45])


@pytest.mark.parametrize(
    ("generators", "turn"),
    [([[1, 0], [0, 1]], 0.25), ([[1, 0], [0, 1], [-1, 0]], 0.5), ([[1, 0], [-1, 0]], 0)],
)
def test_the_shaded_area_is_the_cones_part_of_the_disc(generators, turn):
    paths = plot.cones(generators, [[1, 1]], axes()).collections[0].get_paths()
    area = sum(abs(np.linalg.det(path.vertices[1:3])) / 2 for path in paths)
    assert area == pytest.approx(turn * np.pi, abs=1e-3)


@pytest.mark.parametrize("n", [2, 3])
def test_every_kind_is_drawn(n):
    kinds = [np.eye(n), cd.Subspace(np.eye(n)[1:]), cd.RevolutionCone(-np.ones(n), 0.3)]
    for P, Q in itertools.combinations(kinds, 2):
        ax = plot.cones(P, Q, axes(n))
        ax.figure.draw_without_rendering()
        label = ax.get_legend().get_texts()[2].get_text()
        assert f"{np.degrees(cd.solve(P, Q).angle):.1f}°" in label


def test_heatmap_shows_values_and_literal_names():
    ax = plot.heatmap([[0, 0.5], [0.25, 0]], ["a", r"$\b$"], ax=axes())
    ax.figure.draw_without_rendering()
    assert [text.get_text() for text in ax.get_xticklabels()] == ["a", r"$\b$"]
    assert [text.get_text() for text in ax.texts] == ["0.00", "0.50", "0.25", "0.00"]


def test_a_large_heatmap_thins_its_names():
    ax = plot.heatmap(np.ones((200, 3)), [f"s{i}" for i in range(200)], ax=axes())
    names = [text.get_text() for text in ax.get_yticklabels()]
    assert names == [f"s{i}" for i in ax.get_yticks()]
    assert len(names) == 50


def test_bad_arguments():
    with pytest.raises(ValueError, match=r"in R\^4"):
        plot.cones(np.eye(4), np.eye(4))
    with pytest.raises(ValueError, match='with projection="3d"'):
        plot.cones(np.eye(3), np.eye(3), axes())
    with pytest.raises(ValueError, match="names has 1 entries"):
        plot.heatmap(np.eye(2), ["a"])
    with pytest.raises(ValueError, match=r"shape \(2,\)"):
        plot.heatmap([1, 2])


def test_an_explanation_shows_sorted_angles_beside_their_mixtures():
    found = cd.explain([[1, 3, 0], [0, 0, 0], [1, 0, 1]], [[1, 0, 0], [0, 9, 0]])
    bars, grid, _ = plot.explanation(found, Figure()).axes
    assert [label.get_text() for label in bars.get_yticklabels()] == ["P[2]", "P[0]"]
    assert bars.yaxis_inverted()
    assert bars.patches[0].get_data().values == pytest.approx([45, 0])
    np.testing.assert_allclose(grid.images[0].get_array(), [[1, 0], [0.25, 0.75]])
    assert len(plot.explanation(cd.explain([[1, 1]], cd.Subspace([[1, 0]])), Figure()).axes) == 1
    with pytest.raises(TypeError, match="what explain returns, but got AngleResult"):
        plot.explanation(found.result)


def test_every_listed_name_exists():
    assert all(callable(getattr(plot, name)) for name in plot.__all__)
