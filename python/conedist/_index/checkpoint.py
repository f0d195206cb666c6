"""A search that is kept on disk."""

from pathlib import Path

import numpy as np

from conedist._index.search import Search
from conedist._jobs.checkpoint import NEIGHBOURS, Checkpoint
from conedist._system.atomic import atomic_path
from conedist._system.errors import parsing


class SearchCheckpoint(Checkpoint):
    """Keeps the table of the neighbours so far."""

    def __init__(self, output: Path, search: Search, kernel: str) -> None:
        super().__init__(output, search, False, kernel)
        self._search, self._file = search, self.folder / NEIGHBOURS

    def _open_values(self, resumed: bool) -> None:
        if resumed:
            with parsing(self._file, "a table of neighbours"):
                self._search.restore(np.load(self._file))

    def _save_values(self) -> None:
        with atomic_path(self._file) as temporary, temporary.open("wb") as file:
            np.save(file, self._search.neighbours.table())
