"""What n_jobs=-1 comes to, on a machine of eight processors."""

import os
import sys
from types import SimpleNamespace

import pytest

from conedist._solve.settings import thread_count
from conedist._system import cgroups, processors
from reference import run_python

LEFT_BY_DASK = {"OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "6640"}


@pytest.fixture
def threads(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(processors, "_LIMITED_AT_IMPORT", False)
    for name in LEFT_BY_DASK:
        monkeypatch.delenv(name, raising=False)

    def threads(files=(), **environment):
        for name, text in dict(files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        processors._quotas.cache_clear()
        return thread_count(-1)

    yield threads
    processors._quotas.cache_clear()


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/job/step", {"job/cpu.max": "200000 100000", "job/step/cpu.max": "max 100000"}, 2),
        ("0::/job/step", {"job/cpu.max": "600000 100000", "job/step/cpu.max": "5000 100000"}, 1),
        ("4:memory:/\n3:cpu,cpuacct:/docker/1f", version_1("cpu,cpuacct", "400000"), 4),
        ("3:cpu,cpuacct:/job", version_1("cpu/job", "500000"), 5),
        ("3:cpu:/", version_1("cpu", "-1"), 8),
    ],
)
def test_the_quotas_of_control_groups(threads, groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    assert threads({"proc/self/cgroup": groups, **files}) == expected


@pytest.mark.parametrize(("value", "expected"), [("1", 1), ("3,2", 3), ("99", 8), ("0", 8)])
def test_a_limit_in_the_environment(threads, value, expected):
    assert threads(OMP_NUM_THREADS=value) == expected


def test_only_the_limit_that_dask_set_is_passed_over(threads):
    assert threads(**LEFT_BY_DASK) == 8
    assert threads({"proc/self/environ": "A=b\0OMP_NUM_THREADS=1\0"}) == 1
    assert threads(OMP_NUM_THREADS="3") == 3


def test_workers_keep_to_their_share(threads, monkeypatch):
    multiprocessing = pytest.importorskip("multiprocessing")
    monkeypatch.setattr(multiprocessing.current_process(), "name", "PoolWorker-1")
    assert threads(**LEFT_BY_DASK) == 1
    worker = SimpleNamespace(state=SimpleNamespace(nthreads=4))
    monkeypatch.setitem(sys.modules, "distributed", SimpleNamespace(get_worker=lambda: worker))
    assert threads() == 4


def test_a_real_cluster_leaves_all_processors_usable():
    pytest.importorskip("distributed")
    code = """
        import os
        for name in "OMP_NUM_THREADS", "PYTHONHASHSEED":
            os.environ.pop(name, None)
        import distributed
        from conedist._solve.settings import thread_count

        before = thread_count(-1)
        place = {"host": "127.0.0.1", "dashboard_address": None}
        with distributed.Client(n_workers=1, threads_per_worker=2, **place) as client:
            print(client.submit(thread_count, -1).result() == min(before, 2))
        print(os.environ["OMP_NUM_THREADS"], thread_count(-1) == before)
    """
    assert run_python(code, OMP_NUM_THREADS="").split() == ["True", "1", "True"]
