"""A collection of cones that is prepared once, changed, saved and searched."""

from __future__ import annotations

import io
import math
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from conedist import _core
from conedist._cones.collection import Collection, ConesLike, collect, prepare_all
from conedist._cones.kinds import with_generators
from conedist._cones.polyhedral import PolyhedralCone
from conedist._index import notes
from conedist._index.keys import Key, key_from, key_lists, keys_from, ordered_keys
from conedist._index.question import (
    QUERY,
    Question,
    answer_from,
    question_from,
    require_room,
    warn_of_unproved,
)
from conedist._input.alignment import Missing, Side
from conedist._input.arrays import Array
from conedist._input.names import Names
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Reduce,
    Settings,
    settings_from,
    settings_without_proof,
)
from conedist._system.atomic import atomic_path
from conedist._system.errors import FileError
from conedist._system.formats import require_known_format
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory
from conedist._system.progress import progress_bar

#: The version of a pickled index's state: a dict of this number and the bytes of its file.
PICKLE_FORMAT = 1
_TOO_LARGE = "save the index and load it with mmap=True, or split it into shards"


class Found(NamedTuple):
    """A table of neighbours, the key of each, and how many pairs ended at each stage."""

    table: Array
    keys: NDArray[Any]
    queries: int
    stages: NDArray[np.int64]


class ConeIndex:
    """A collection of cones under keys, for finding a query's exact neighbours quickly.

    Each cone is prepared once, when it is added. Any number of threads may search an index and
    change it at the same time. A search sees the cones that were there when it began.

    It works like a mapping: ``len(index)``, ``key in index`` and ``for key in index`` do what they
    do for a dict, and ``index[key]`` is the `PolyhedralCone` that was added.

    Args:
        sets, keys: The first cones, as for `add`.

    Example:
        >>> index = cd.ConeIndex([[[1, 0]], [[1, 1]], [[0, 1]]], keys=["east", "between", "north"])
        >>> distances, keys = index.search([[[5, 1]]], k=2)
        >>> keys.tolist(), distances.round(2).tolist()
        ([['east', 'between']], [[0.28, 0.82]])
    """

    __module__ = "conedist"

    def __init__(self, sets: ConesLike | None = None, keys: Iterable[Key] | None = None) -> None:
        self._hold(_core.Store())
        if sets is not None or keys is not None:
            self.add([] if sets is None else sets, keys)

    def _hold(self, store: _core.Store, source: Path | None = None) -> None:
        self._store, self._source = store, source
        self._adding = threading.RLock()  # The first cones settle the coordinates.
        self._coordinates: Names | None = notes.coordinates_in(store.settled()[2])

    def add(
        self,
        sets: ConesLike,
        keys: Iterable[Key] | None = None,
        *,
        n_jobs: int | None = -1,
        progress: bool = False,
        missing: Missing = "error",
    ) -> NDArray[Any]:
        """Add cones, and return their keys. After an error, none of them has been added.

        The first cones settle the dimension, the names of the coordinates and the kind of key.

        Args:
            sets: Arrays or `PolyhedralCone` objects, in any form that `pairwise_distances` takes.
            keys: One for each set: all integers or all strings, and none in the index already. By
                default they count on from the largest integer that the index has ever had, or
                from 0.
            n_jobs, progress: See `pairwise_distances`.
            missing: See `solve`. The index's own coordinates cannot change.

        Example:
            >>> index = cd.ConeIndex([[[1, 0]]])
            >>> index.add([[[1, 1]], [[0, 1]]]).tolist()
            [1, 2]
        """
        return self._add(sets, keys, None, settings_without_proof(n_jobs), progress, missing)

    def _add(
        self,
        sets: Any,
        keys: Iterable[Key] | None,
        labels: Sequence[str] | None,
        settings: Settings,
        progress: bool,
        missing: Missing,
    ) -> NDArray[Any]:
        with self._adding:
            cones = self._collect(sets, "sets", missing)
            given = None if keys is None else ordered_keys(keys, len(cones))
            self._store.require_new(given or [])
            require_memory(6 * cones.entries, "adding to the index", _TOO_LARGE)
            cones.check(settings.threads)
            additions = _core.Additions()
            with progress_bar(len(cones), progress, unit="set") as advance:
                for block in cones.blocks:
                    with explaining_memory("adding to the index", _TOO_LARGE):
                        additions.extend(*_prepared(cones, block, labels, settings), settings)
                    advance(block.stop)
            if not self._store.settled()[0]:  # before a search can see the cones
                self._coordinates = cones.coordinates or None
            note = notes.note_on_index(self._coordinates)
            return self._as_array(self._store.add(additions, given, note))

    def remove(self, keys: Key | Iterable[Key]) -> None:
        """Remove the cones of one key or of several. If one is not there, raise KeyError instead.

        Example:
            >>> index = cd.ConeIndex([[[1, 0]], [[1, 1]], [[0, 1]]])
            >>> index.remove([1])
            >>> list(index)
            [0, 2]
        """
        self._store.remove(keys_from(keys, "keys"))

    @property
    def keys(self) -> NDArray[Any]:
        """The keys in the order in which they were added, as an array of int64 or of `str` objects.

        Example:
            >>> cd.ConeIndex([[[1, 0]], [[0, 1]]], keys=[7, 3]).keys.tolist()
            [7, 3]
        """
        return self._as_array(self._store.keys())

    def search(
        self,
        queries: ConesLike,
        k: int = 10,
        r: float = 2,
        reduce: Reduce | None = None,
        directed: bool = False,
        among: Iterable[Key] | Iterable[Iterable[Key]] | None = None,
        *,
        return_distance: bool = True,
        method: Method = "auto",
        tol: float = TOL,
        time_limit: float | None = None,
        kelley_tol: float = KELLEY_TOL,
        kelley_max_iter: int = KELLEY_MAX_ITER,
        n_jobs: int | None = -1,
        progress: bool = False,
        out: Any = None,
        missing: Missing = "error",
    ) -> Any:
        """For each query, the `k` nearest cones. Ties go to the one that was added first.

        Args:
            queries: A collection of cones. Write one query as ``[query]``.
            among: The keys to search, or one list of keys for each query. This filters the index,
                or reranks the candidates that something else has found.
            k, r, reduce, directed, return_distance, out: See `nearest_cones`.
            n_jobs, progress: See `pairwise_distances`.
            method, tol, time_limit, kelley_tol, kelley_max_iter, missing: See `solve`.

        Returns:
            ``(distances, keys)``, each of shape (len(queries), k), with the nearest first. If some
            query has fewer than k cones to choose from, there are only so many columns.

        Example:
            >>> index = cd.ConeIndex([[[1, 0]], [[1, 1]], [[0, 1]]])
            >>> index.search([[[5, 1]]], k=1, among=[1, 2], return_distance=False).tolist()
            [[1]]
        """
        settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
        question = question_from(k, math.inf, r, reduce, directed, return_distance)
        found = self._find(queries, question, among, settings, progress, missing)
        warn_of_unproved(found.table, settings)
        return answer_from(found.table, found.keys, found.queries, question, out)

    def within(
        self,
        queries: ConesLike,
        radius: float,
        r: float = 2,
        reduce: Reduce | None = None,
        directed: bool = False,
        among: Iterable[Key] | Iterable[Iterable[Key]] | None = None,
        *,
        return_distance: bool = True,
        method: Method = "auto",
        tol: float = TOL,
        time_limit: float | None = None,
        kelley_tol: float = KELLEY_TOL,
        kelley_max_iter: int = KELLEY_MAX_ITER,
        n_jobs: int | None = -1,
        progress: bool = False,
        missing: Missing = "error",
    ) -> Any:
        """For each query, all cones no further than `radius`. All else is as for `search`.

        Returns:
            Two lists, ``(distances, keys)``, as from `cones_within`.

        Example:
            >>> index = cd.ConeIndex([[[1, 0]], [[1, 1]], [[0, 1]]])
            >>> index.within([[[5, 1]]], radius=1)[1]
            [array([0, 1])]
        """
        settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
        question = question_from(None, radius, r, reduce, directed, return_distance)
        found = self._find(queries, question, among, settings, progress, missing)
        warn_of_unproved(found.table, settings)
        return answer_from(found.table, found.keys, found.queries, question)

    def _find(
        self,
        queries: Any,
        question: Question,
        among: Any,
        settings: Settings,
        progress: bool,
        missing: Missing,
    ) -> Found:
        cones = self._collect(queries, "queries", missing)
        lists = None if among is None else key_lists(among, len(cones))
        if question.reduce is not None:
            for name, cone in cones.cone_objects().items():
                with_generators(cone, name)
        most = len(self) if lists is None else max(map(len, lists))
        require_room(len(cones), min(question.k, most))
        cones.check(settings.threads)
        tables, keys, stages = [np.empty((0, 4))], [], np.zeros(4, np.int64)
        pairs = sum(map(len, lists)) if lists and len(lists) > 1 else most * len(cones)
        with progress_bar(pairs, progress) as advance, self._reading():

            def report(done: int) -> None:
                advance(stages.sum() + done)

            for block in cones.blocks:
                prepared = cones.prepare(block, settings.threads)
                own = lists[block] if lists and len(lists) > 1 else lists
                with explaining_memory("comparing cones", SMALLER_CONES):
                    table, found, counts = self._store.search(
                        prepared, own, question, settings, report
                    )
                table[:, QUERY] += block.start
                tables.append(table)
                keys += found
                stages += counts
                report(0)
        return Found(np.vstack(tables), self._as_array(keys), len(cones), stages)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index to a file, which is either replaced as a whole or left as it was.

        It may be the file that the index is mapped from.

        Example:
            >>> import pathlib, tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     path = pathlib.Path(folder, "rays.index")
            ...     cd.ConeIndex([[[1, 0]], [[0, 1]]]).save(path)
            ...     len(cd.ConeIndex.load(path, mmap=False))
            2
        """
        with self._reading(), atomic_path(Path(path)) as temporary, temporary.open("wb") as file:
            self._store.write(file.write)

    @classmethod
    def load(cls, path: str | os.PathLike[str], mmap: bool = True) -> ConeIndex:
        """Open a file that `save` wrote, on any machine. Changes to the index do not reach it.

        Args:
            path: The file.
            mmap: Whether to map the file. It then opens at once, may be larger than memory, and is
                shared between processes. Each cone is checked when it is first used, and the file
                must not be changed in place meanwhile. Otherwise all is read and checked now.

        Raises:
            ValueError: If the file is no index, is cut short or damaged, or is of a later release.
                With `mmap`, damage to a cone is raised by the first call that uses it.

        Example:
            >>> cd.ConeIndex.load("absent.index")
            Traceback (most recent call last):
            FileNotFoundError: ...
        """
        index, file = object.__new__(cls), Path(path)
        index._source = file
        size = file.stat().st_size
        if not mmap:
            require_memory(size, f"reading {file}", "load it with mmap=True")
        try:
            with index._reading():
                index._hold(_core.Store.from_file(os.fsencode(file), bool(mmap)), file)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(file)) from None
        return index

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Name the file that damaged cones came from."""
        try:
            yield
        except _core.BadIndexFile as error:
            raise FileError(self._source or Path("the pickle"), str(error)) from None

    def _collect(self, sets: Any, name: str, missing: Missing) -> Collection:
        """The sets in the index's space."""
        dim = self._store.settled()[0]
        own = Side("the index", (dim,), self._coordinates) if dim else None
        (cones,) = collect({name: sets}, missing, own)
        if dim and len(cones) and cones.first_shape[-1] != dim:
            cause = f"{name}[0] has shape {cones.first_shape}"
            if missing in ("zero", "drop") and self._coordinates and cones.coordinates:
                cause = f"missing={missing!r} would leave {cones.first_shape[-1]} coordinates"
            raise ValueError(f"{cause}, but the index holds vectors of length {dim}")
        return cones

    def _as_array(self, keys: list[Key]) -> NDArray[Any]:
        return np.array(keys, object if self._store.settled()[1] else np.int64)

    def _label(self, key: Key) -> str | None:
        """The label that the command line keeps with a set."""
        return notes.label_in(self._store.note(key))

    def __len__(self) -> int:
        return len(self._store)

    def __iter__(self) -> Iterator[Key]:
        return iter(self._store.keys())

    def __contains__(self, key: object) -> bool:
        try:
            return key_from(key, "key") in self._store
        except (TypeError, ValueError):
            return False

    def __getitem__(self, key: Key) -> PolyhedralCone:
        with self._reading():
            return notes.cone_from(*self._store.cone(key_from(key, "key")), self._coordinates)

    def __repr__(self) -> str:
        dim = self._store.settled()[0]
        return f"<ConeIndex of {len(self)} cones{f' in R^{dim}' if dim else ''}>"

    def __sizeof__(self) -> int:
        """Dask goes by this."""
        return self._store.byte_count()

    def __getstate__(self) -> dict[str, Any]:
        file = io.BytesIO()
        with self._reading():
            self._store.write(file.write)
        return {"format": PICKLE_FORMAT, "file": file.getvalue()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, "index", PICKLE_FORMAT)
        self._source = None
        with self._reading():
            self._hold(_core.Store.from_bytes(state["file"]))


def _prepared(
    cones: Collection, block: slice, labels: Sequence[str] | None, settings: Settings
) -> tuple[list[_core.Cone], list[str]]:
    """The core's cones of a block, and a note on each."""
    numbered = enumerate(cones.items(block), block.start)
    items = {i: notes.storable(item, f"{cones.name}[{i}]") for i, item in numbered}
    written = [notes.note_on(item, labels[i] if labels else None) for i, item in items.items()]
    return prepare_all(list(items.values()), cones.name, block.start, settings.threads), written
