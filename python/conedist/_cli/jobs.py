"""What the commands that run a long job share: a cluster, and resuming."""

import argparse
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from conedist._jobs.job import Job
from conedist._system.kernels import vector_kernel

if TYPE_CHECKING:
    from conedist._jobs.cluster import Cluster


def add_options(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    group = parser.add_argument_group("large jobs")
    add = group.add_argument
    add("--resume", action="store_true", help="carry on from the checkpoint, if there is one")
    add("--scheduler", metavar="ADDRESS", help="compute on the Dask cluster at tcp://HOST:PORT")
    return group


def check_flags(args: argparse.Namespace) -> None:
    if args.resume and not args.output:
        raise ValueError("--resume needs -o FILE, beside which the checkpoint is kept")


@contextmanager
def connected(args: argparse.Namespace, job: Job) -> Iterator["Cluster | None"]:
    """The cluster, if there is one; once the job has been checked."""
    if args.scheduler is None:
        job.require_working_memory()
    job.check()
    if args.scheduler is None:
        yield None
        return
    from conedist._jobs.cluster import connect

    with connect(args.scheduler) as cluster:
        yield cluster


def kernel_of(cluster: "Cluster | None") -> str:
    return cluster.build.kernel if cluster else vector_kernel()


def say_where_it_resumes(args: argparse.Namespace, job: Job, what: str) -> None:
    if args.resume:
        done = f"{job.unproved.total / math.prod(job.shape):.1%} of the {what} is done"
        state = done if job.unproved.total else "there is no checkpoint, so the job starts"
        print(f"conedist: {state}", file=sys.stderr)
