"""`NeighborsTransformer` beside scikit-learn's transformers, and in its estimators."""

import pickle

import numpy as np
import pytest

import conedist as cd
from samples import stored_pickle

pytest.importorskip("sklearn")
from scipy.sparse import csr_array, csr_matrix
from sklearn import config_context, get_config
from sklearn.base import clone
from sklearn.cluster import DBSCAN, HDBSCAN
from sklearn.manifold import TSNE
from sklearn.metrics import adjusted_rand_score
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


@pytest.mark.parametrize(("name", "symmetric"), [("neighbors-v2", False), ("neighbors-v3", True)])
def test_a_stored_transformer_is_symmetric_only_if_it_was(name, symmetric):
    model = stored_pickle(name)
    graph = clone(model).fit_transform(model.cones_)
    assert model.symmetric is symmetric
    assert graph.nnz == 6 + symmetric


@pytest.mark.parametrize("reduce", [None, "mean", "max"])
@pytest.mark.parametrize("keywords", [{"n_neighbors": 3}, {"radius": 0.17}, {"radius": 0}])
def test_a_symmetric_graph_has_the_edges_of_both_directions(sets, keywords, reduce):
    sets[7] = sets[4]  # An edge of length zero is an edge.
    matrix = (
        cd.pairwise_generator_angles(sets, reduce=reduce) if reduce else cd.pairwise_distances(sets)
    )
    matrix = (matrix + matrix.T) / 2
    plain = NeighborsTransformer(reduce=reduce, **keywords)
    model = NeighborsTransformer(reduce=reduce, symmetric=True, **keywords)
    one_way, graph = plain.fit_transform(sets), model.fit_transform(sets)

    def edges(graph):
        return csr_array((np.ones(graph.nnz, bool), graph.indices, graph.indptr)).toarray()

    wanted = (edges(one_way) | edges(one_way).T) & (matrix <= keywords.get("radius", np.inf))
    assert np.array_equal(edges(graph), wanted)
    assert graph.nnz == wanted.sum()
    assert wanted[4, 7]
    assert_same_graph(graph, graph.T)
    assert graph.toarray() == pytest.approx(wanted * matrix, abs=1e-12)
    assert_same_graph(model.transform(sets[:3]), plain.transform(sets[:3]))


@pytest.mark.parametrize("reduce", [None, "mean"])
def test_hdbscan_takes_a_symmetric_graph(sets, reduce):
    """It needs a connected one, so each set has more neighbours than its class has sets."""
    hdbscan = HDBSCAN(5, metric="precomputed", copy=True)
    graph = NeighborsTransformer(12, reduce=reduce, symmetric=True)
    assert adjusted_rand_score(LABELS, make_pipeline(graph, hdbscan).fit_predict(sets)) == 1
    with pytest.raises(ValueError, match="symmetric"):
        make_pipeline(graph.set_params(symmetric=False), hdbscan).fit(sets)
    with pytest.raises(TypeError, match="symmetric must be True or False"):
        graph.set_params(symmetric="yes").fit(sets)


@pytest.mark.skipif("sparse_interface" not in get_config(), reason="needs scikit-learn 1.9")
@pytest.mark.parametrize(("interface", "kind"), [("spmatrix", csr_matrix), ("sparray", csr_array)])
def test_it_follows_the_sparse_interface(sets, interface, kind):
    model = NeighborsTransformer(12, symmetric=True)
    with config_context(sparse_interface=interface):
        graph = model.fit_transform(sets)
        assert type(graph) is kind
        assert type(model.transform(sets[:2])) is kind
        labels = HDBSCAN(5, metric="precomputed", copy=True).fit_predict(graph)
    assert adjusted_rand_score(LABELS, labels) == 1
