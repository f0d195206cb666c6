"""Jobs past the limits on size, memory or disk space get a clear refusal."""

import errno
import os
import subprocess
import sys

import numpy as np
import pytest

import conedist as cd
from conedist._system import cgroups, memory
from conedist._system.mapped import reserve

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
RAYS = np.broadcast_to(1.0, (10_000, 1, 2))
PLENTY = {"proc/meminfo": "MemAvailable: 90000000 kB\nSwapFree: 0 kB"}


@pytest.fixture
def system(tmp_path, monkeypatch):
    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        monkeypatch.setattr(cgroups, "ROOT", tmp_path)

    return write


def test_a_result_past_the_machines_memory(system):
    system({"proc/meminfo": "MemTotal: 9000000 kB\nMemAvailable: 200000 kB\nSwapFree: 100000 kB"})
    with pytest.raises(MemoryError, match=r"\(800 MB\).* 307 MB .* machine.*out=.*condensed=True"):
        cd.pairwise_distances(RAYS)
    with pytest.raises(MemoryError, match=r"\(800 MB\).*out=$"):
        cd.pairwise_distances(RAYS, condensed=True, return_bounds=True)


def test_the_limit_of_a_parent_control_group(system):
    group = {
        "memory.max": "1000000000",
        "memory.current": "900000000",
        "memory.stat": "anon 7\nactive_file 100000000\ninactive_file 200000000",
        "step/memory.max": "max",
    }
    files = {f"sys/fs/cgroup/job/{name}": text for name, text in group.items()}
    system({**PLENTY, "proc/self/cgroup": "0::/job/step", **files})
    with pytest.raises(MemoryError, match=r"only 400 MB .*cgroup"):
        cd.pairwise_angles(RAYS)


def test_the_limit_of_a_container_with_the_first_version_of_control_groups(system):
    group = {"limit_in_bytes": "500000000", "usage_in_bytes": "200000000"}
    files = {f"sys/fs/cgroup/memory/memory.{name}": text for name, text in group.items()}
    system({**PLENTY, "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/1f", **files})
    with pytest.raises(MemoryError, match=r"only 300 MB .*cgroup"):
        cd.pairwise_angles(RAYS)


def test_a_cone_past_the_limit_on_size_is_named():
    long = np.broadcast_to(np.float32(1), (1, 10**7 + 1))
    with pytest.raises(ValueError, match=r"X\[0\]: .*past the limit"):
        cd.pairwise_distances([long, long])


UNDER_A_LIMIT = """
import re, resource, numpy as np, conedist as cd
used = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (used + 150_000_000, resource.RLIM_INFINITY))
for shape, value in ((20_000, 1, 2), 1.0), ((2, 10_000, 10_000), 1.0), ((4, 2500, 4000), 0.1):
    try:
        cd.pairwise_distances(np.broadcast_to(value, shape), n_jobs=4)
    except MemoryError as error:
        print(error)
print(cd.pairwise_angles(np.eye(200)[:, None], n_jobs=64)[0, 1])
"""


@linux
def test_under_a_limit_on_address_space():
    done = subprocess.run([sys.executable, "-c", UNDER_A_LIMIT], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    result, cones, late, angle = done.stdout.splitlines()
    assert "(3.2 GB)" in result
    assert "ulimit -v" in result
    assert "cones of X needs 1.2 GB" in cones
    assert "memory ran out while preparing X[0]" in late
    assert float(angle) == pytest.approx(np.pi / 2)


def test_threads_are_cut_to_the_address_space(monkeypatch):
    threads, pairwise = [], cd._core.pairwise
    monkeypatch.setattr(
        cd._core, "pairwise", lambda *a: threads.append(a[3].threads) or pairwise(*a)
    )
    for room in -1, 300_000_000, 10**10:
        monkeypatch.setattr(memory, "_process", lambda _, room=room: [(room, "")])
        cd.pairwise_distances(RAYS[:5], n_jobs=16)
    assert threads == [1, 3, 16]


@linux
@pytest.mark.parametrize("can_allocate", [True, False])
def test_reserving_fills_the_holes_and_keeps_the_content(tmp_path, monkeypatch, can_allocate):
    if not can_allocate:
        monkeypatch.delattr(os, "posix_fallocate")
    path = tmp_path / "sparse"
    path.write_bytes(b"kept")
    os.truncate(path, 100_000)
    reserve(path, 0, 5_000_000)
    assert path.read_bytes() == b"kept".ljust(5_000_000, b"\0")
    assert 512 * path.stat().st_blocks >= 5_000_000


@linux
def test_a_mapped_output_on_a_full_disk_is_refused(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    out = np.lib.format.open_memmap(tmp_path / "d.npy", "w+", np.float64, (100, 100))
    monkeypatch.setattr(os, "posix_fallocate", full)
    with pytest.raises(OSError, match=r"cannot reserve 80 kB for .*d\.npy: No space"):
        cd.pairwise_distances(RAYS[:100], out=out)
