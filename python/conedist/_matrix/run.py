"""Seeing a job through."""

from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from conedist._matrix.job import Job
from conedist._matrix.local import compute_here
from conedist._matrix.store import Store
from conedist._system.progress import progress_bar

if TYPE_CHECKING:
    from conedist._matrix.cluster import Cluster


def run_job(
    job: Job,
    store: Store,
    progress: bool,
    cluster: "Cluster | None" = None,
    after_tile: Callable[[], None] | None = None,
) -> None:
    """Fill `store`. When `after_tile` is called, it holds all that has left the job's queue."""
    with progress_bar(job.shape[0] * job.shape[1], progress, job.unproved.total) as advance:

        def report(done: int) -> None:
            advance(job.unproved.total + done)

        tiles = cluster.compute(job) if cluster else compute_here(job, report, bool(after_tile))
        with closing(tiles):
            for finished in tiles:
                store.write(finished, job.spec.symmetric)
                job.finish(finished)
                report(0)
                if after_tile:
                    after_tile()
