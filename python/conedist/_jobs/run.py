"""Seeing a job through."""

from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, Protocol

from conedist._jobs.job import Job, TileResult
from conedist._jobs.local import compute_here
from conedist._system.progress import progress_bar

if TYPE_CHECKING:
    from distributed import Client

    from conedist._jobs.cluster import Cluster


class Receiver(Protocol):
    """What keeps the values of the tiles."""

    def write(self, finished: TileResult, symmetric: bool) -> None: ...


def cluster_of(client: "Client | None") -> "Cluster | None":
    """Dask is imported only if there is a client."""
    if client is None:
        return None
    from conedist._jobs.cluster import Cluster

    return Cluster(client)


def run_job(
    job: Job,
    store: Receiver,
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
