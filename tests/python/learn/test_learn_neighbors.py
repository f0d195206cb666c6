"""`NeighborsTransformer` beside scikit-learn's transformers, and in its estimators."""

import pickle

import numpy as np
import pytest

import conedist as cd
from samples import stored_pickle

pytest.importorskip("sklearn")
from sklearn.base import clone
from sklearn.cluster import DBSCAN
from sklearn.manifold import TSNE
from sklearn.neighbors import (
    KNeighborsClassifier,
    KNeighborsTransformer,
    RadiusNeighborsTransformer,
)
from sklearn.pipeline import make_pipeline

from conedist.learn import NeighborsTransformer

LABELS = np.arange(30) % 3


@pytest.fixture
def sets(rng):
    return rng.normal(size=(3, 4, 20))[LABELS] + 0.1 * rng.normal(size=(30, 4, 20))


def assert_same_graph(ours, theirs):
    assert ours.format == "csr"
    assert ours.nnz == theirs.nnz
    assert np.array_equal(ours.toarray(), theirs.toarray())
    assert all(np.all(np.diff(row) >= 0) for row in np.split(ours.data, ours.indptr[1:-1]))


@pytest.mark.parametrize(
    ("keywords", "rival"),
    [({"n_neighbors": 4}, KNeighborsTransformer), ({"radius": 0.3}, RadiusNeighborsTransformer)],
)
def test_it_has_the_graph_of_scikit_learn(sets, keywords, rival):
    ours, theirs = NeighborsTransformer(**keywords), rival(metric="precomputed", **keywords)
    train, test = sets[:24], sets[24:]
    graph = ours.fit_transform(train)
    assert_same_graph(graph, theirs.fit_transform(cd.pairwise_distances(train)))
    assert_same_graph(graph, ours.transform(train))
    again = pickle.loads(pickle.dumps(ours))
    assert_same_graph(again.transform(test), theirs.transform(cd.pairwise_distances(test, train)))
    assert len(ours.get_feature_names_out()) == 24


def test_its_graph_serves_the_estimators(sets):
    clusters = make_pipeline(NeighborsTransformer(radius=1), DBSCAN(1, metric="precomputed"))
    assert np.array_equal(clusters.fit_predict(sets), LABELS)
    knn = KNeighborsClassifier(3, metric="precomputed")
    model = clone(make_pipeline(NeighborsTransformer(3, reduce="mean"), knn))
    assert np.array_equal(model.fit(sets[:24], LABELS[:24]).predict(sets[24:]), LABELS[24:])
    tsne = TSNE(perplexity=5, metric="precomputed", init="random", random_state=0)
    points = make_pipeline(NeighborsTransformer(16), tsne).fit_transform(sets)
    apart = np.linalg.norm(points - points[:, None], axis=2) + np.diag([np.inf] * 30)
    assert np.mean(LABELS[apart.argmin(axis=1)] == LABELS) > 0.9


def test_too_few_training_sets(sets):
    with pytest.raises(ValueError, match="only 5 training sets"):
        NeighborsTransformer().fit_transform(sets[:5])


def test_a_stored_transformer_opens():
    """It has n_neighbors=1 and r=1, and holds the rays in the plane at 0, 0.1 and 0.5 radians."""
    graph = stored_pickle("neighbors-v2").transform([[[np.cos(0.4), np.sin(0.4)]]])
    assert graph.toarray()[0] == pytest.approx([0, 4 * np.sin(0.15), 4 * np.sin(0.05)])
