"""Matrices on Dask workers: real processes, on the loopback interface."""

import os
import signal
import time

import numpy as np
import pytest

import conedist as cd
from conedist._cli import main
from conedist._cones import collection
from conedist._matrix.store import Store

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    ) as cluster:
        yield cluster


@pytest.fixture
def client(cluster, monkeypatch):
    monkeypatch.setattr(collection, "BLOCK_CONES", 8)
    with distributed.Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        yield client


@pytest.fixture
def sets():
    return np.random.default_rng(0).random((37, 4, 30), np.float32)


def test_shards_stay_on_the_workers_between_queries(client, sets):
    parts = np.array_split(np.arange(len(sets)), 3)
    shards = [client.submit(cd.ConeIndex, sets[part], part) for part in parts]
    for queries in sets[:3], sets[20:21] + 0.1:
        found = cd.nearest_cones(queries, shards, 15, client=client)
        assert np.array_equal(found, cd.nearest_cones(queries, sets, 15))
    assert cd.cones_within(sets[5:6], shards, radius=0, return_distance=False)[0].tolist() == [5]
    assert all(client.who_has(shards).values())
    with pytest.raises(TypeError, match="must give a ConeIndex"):
        cd.nearest_cones(sets[:1], [client.submit(len, [])])


def test_given_pairs(client, sets):
    found = cd.paired_distances(sets, sets[::-1], client=client)
    assert np.array_equal(found, cd.paired_distances(sets, sets[::-1]))


def before_each_write(monkeypatch, action):
    write, written = Store.write, []

    def spy(store, finished, symmetric):
        written.append(finished.tile)
        action(len(written))
        write(store, finished, symmetric)

    monkeypatch.setattr(Store, "write", spy)
    return written


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_generator_angles_have_the_bits_of_a_local_run(client, sets):
    for arguments in (sets[:20],), (sets[:3], [*sets[3:12], cd.Subspace(sets[0])], "min"):
        found = cd.pairwise_generator_angles(*arguments, client=client)
        np.testing.assert_array_equal(found, cd.pairwise_generator_angles(*arguments))


def test_the_same_bits_as_a_local_run(client, sets):
    wide = np.random.default_rng(1).random((3, 3, 30))
    X = [*sets[:10], cd.Subspace(wide[0]), cd.PolyhedralCone(wide[1])]
    X += [cd.RevolutionCone(wide[2, 0], 0.3), wide[2]]
    for function, arguments in (
        (cd.pairwise_distances, (X,)),
        (cd.pairwise_angles, (X,)),
        (cd.pairwise_distances, (sets[:3], sets[3:20], np.inf)),
    ):
        found = function(*arguments, client=client, return_bounds=True)
        np.testing.assert_array_equal(found, function(*arguments, return_bounds=True))


def test_traffic_and_tiles_in_flight(client, sets, monkeypatch):
    expected = cd.pairwise_distances(sets, condensed=True)
    sent, tasks, flying = [], [], []
    scatter, submit = client.scatter, client.submit
    monkeypatch.setattr(client, "scatter", lambda *a, **k: sent.append(a) or scatter(*a, **k))
    monkeypatch.setattr(client, "submit", lambda *a, **k: tasks.extend(a[3:]) or submit(*a, **k))
    written = before_each_write(monkeypatch, lambda count: flying.append(len(tasks) - count + 1))
    found = cd.pairwise_distances(sets, client=client, condensed=True, n_jobs=8)
    np.testing.assert_array_equal(found, expected)
    assert len(sent) == 5
    assert sum(tile.pairs for tile in written) == len(expected)
    assert max(flying) == 2 * 4
    assert {task.spec.settings.threads for task in tasks} == {1}


def test_an_interrupt_stops_the_workers(client, cluster, monkeypatch):
    def running():
        return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())

    def interrupt(dispatcher):
        wait_until(lambda: running() == 4)
        raise KeyboardInterrupt

    monkeypatch.setattr("conedist._jobs.cluster._Dispatcher.collect", interrupt)
    endless = np.abs(np.random.default_rng(0).normal(size=(8, 300, 40))) - 0.2
    with pytest.raises(KeyboardInterrupt):
        cd.pairwise_distances(
            endless, client=client, method="kelley", kelley_tol=0, kelley_max_iter=10**6
        )
    wait_until(lambda: not running() and not cluster.scheduler.tasks)


def test_a_bad_cone_is_named_by_the_client(client, sets):
    sets[2, 1, 0] = np.nan
    with pytest.raises(ValueError, match=r"^X\[2\]: row 1 holds NaN"):
        cd.pairwise_angles(sets[:3], client=client)


@pytest.mark.skipif(len(cd.vector_kernels()) < 2, reason="this processor runs one kernel")
def test_workers_with_different_kernels_are_refused(client, sets):
    other = next(name for name in cd.vector_kernels() if name != cd.vector_kernel())
    client.run(cd.set_vector_kernel, other, workers=list(client.nthreads())[:1])
    try:
        with pytest.raises(ValueError, match=r"different vector kernels.*CONEDIST_KERNEL"):
            cd.pairwise_distances(sets, client=client)
    finally:
        client.run(cd.set_vector_kernel, cd.vector_kernel())


def test_a_worker_of_another_commit_is_refused(client, sets):
    def set_digest(digest):
        cd._core.source_digest = digest

    client.run(set_digest, "0123456789ab", workers=list(client.nthreads())[:1])
    try:
        with pytest.raises(ValueError, match="install the same commit") as refusal:
            cd.pairwise_distances(sets, client=client)
    finally:
        client.run(set_digest, cd._core.source_digest)
    assert f"worker has conedist {cd.__version__}+0123456789ab," in str(refusal.value)
    assert f"client has {cd.__version__}+{cd._core.source_digest};" in str(refusal.value)


def test_the_command_takes_a_scheduler(client, cluster, sets, tmp_path, monkeypatch):
    expected = cd.pairwise_distances(sets)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(cd._core, "pairwise")  # here, not on the workers
    np.save("s.npy", sets)
    assert main(["pairwise", "s.npy", "-o", "d.npy", "--scheduler", cluster.scheduler_address]) == 0
    np.testing.assert_array_equal(np.load("d.npy"), expected)


def test_only_a_running_client_is_taken(client, sets):
    with pytest.raises(TypeError, match="client must be a Dask Client, but got str"):
        cd.pairwise_distances(sets, client="a scheduler")
    client.close()
    with pytest.raises(ValueError, match="but is closed"):
        cd.pairwise_distances(sets, client=client)


def set_paused(client, cluster, address, paused):
    """As the worker's memory monitor does, which must then not undo it."""

    def change(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False
        dask_worker.status = distributed.Status.paused if paused else distributed.Status.running

    client.run(change, workers=[address])
    wait_until(lambda: len(cluster.scheduler.running) == 2 - paused)


@pytest.mark.parametrize("after_tiles", [0, 3])
def test_a_paused_worker_changes_no_bit(client, cluster, sets, monkeypatch, after_tiles):
    expected = cd.pairwise_distances(sets, return_bounds=True)
    worker = min(client.nthreads())

    def pause(count):
        if count == after_tiles:
            set_paused(client, cluster, worker, True)

    pause(0)
    before_each_write(monkeypatch, pause)
    try:
        found = cd.pairwise_distances(sets, client=client, return_bounds=True)
        assert len(cluster.scheduler.running) == 1
    finally:
        set_paused(client, cluster, worker, False)
    np.testing.assert_array_equal(found, expected)


def test_a_killed_worker_changes_no_bit(client, sets, monkeypatch):
    expected = cd.pairwise_distances(sets, return_bounds=True)
    victim = min(client.run(os.getpid).values())
    kill = getattr(signal, "SIGKILL", signal.SIGTERM)
    written = before_each_write(monkeypatch, lambda count: count == 10 and os.kill(victim, kill))
    found = cd.pairwise_distances(sets, client=client, return_bounds=True)
    np.testing.assert_array_equal(found, expected)
    assert len(written) > 20
    assert victim not in client.run(os.getpid).values()


def test_a_search_has_the_same_answer(client, sets):
    for keywords in ({}, {"Y": sets[:20]}, {"reduce": "mean"}):
        found = cd.nearest_cones(sets, k=3, client=client, **keywords)
        assert np.array_equal(found, cd.nearest_cones(sets, k=3, **keywords))
    radius = np.median(cd.nearest_cones(sets, k=3)[0])
    np.testing.assert_equal(
        cd.cones_within(sets, radius=radius, client=client), cd.cones_within(sets, radius=radius)
    )
