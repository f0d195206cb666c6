"""One search over several indexes, which may be kept on the workers of a Dask cluster."""

import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from conedist._index.index import ConeIndex, Found
from conedist._index.question import INDEX, Question, ranked
from conedist._input.alignment import Missing
from conedist._input.sets import sets_of
from conedist._solve.settings import Settings, thread_count

if TYPE_CHECKING:
    from distributed import Client

#: Positions are doubles in a table. Those of each shard begin at a multiple of this.
_SHARD_POSITIONS = 2**36


def shards_in(gallery: object) -> list[Any] | None:
    """The indexes or Dask's futures, if that is what a gallery is."""
    dask = sys.modules.get("distributed")
    kinds = (ConeIndex, dask.Future) if dask else (ConeIndex,)
    shards = gallery if isinstance(gallery, (list, tuple)) else [gallery]
    if not (shards and isinstance(shards[0], kinds)):
        return None
    if not all(isinstance(shard, kinds) for shard in shards):
        raise TypeError("Y must hold either cones or indexes, but holds both")
    return list(shards)


def conedist_shard(
    shard: object, queries: Any, question: Question, settings: Settings, missing: Missing
) -> Found:
    """The task, on as many threads as its worker has. Dask's dashboard shows its name."""
    if not isinstance(shard, ConeIndex):
        raise TypeError(f"a future in Y must give a ConeIndex, but gives {type(shard).__name__}")
    if settings.method != "kelley-global":
        settings = replace(settings, threads=thread_count(-1))
    return shard._find(queries, question, None, settings, False, missing)


def search_shards(
    queries: Any,
    shards: list[Any],
    question: Question,
    settings: Settings,
    client: "Client | None",
    progress: bool,
    missing: Missing,
) -> Found:
    """Ties go to the earlier shard. Only the queries and the answers travel."""
    if question.k and len(shards) > 1:  # Their ranks are joined by their values.
        question = replace(question, wants_values=True)
    queries = sets_of(queries, "X")
    tasks = {
        i: (client or shard.client).submit(
            conedist_shard, shard, queries, question, settings, missing, pure=False
        )
        for i, shard in enumerate(shards)
        if not isinstance(shard, ConeIndex)
    }
    parts = [
        tasks[i].result()
        if i in tasks
        else shard._find(queries, question, None, settings, progress, missing)
        for i, shard in enumerate(shards)
    ]
    for i, part in enumerate(parts):
        part.table[:, INDEX] += i * _SHARD_POSITIONS
    table = np.vstack([part.table for part in parts])
    keys = np.concatenate([part.keys for part in parts])
    order = ranked(table, question.k)
    return Found(
        table[order], keys[order], parts[0].queries, np.sum([part.stages for part in parts], 0)
    )
