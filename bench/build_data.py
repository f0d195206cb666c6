"""Builds into bench/data the benchmarks' data that can be made from public packages and models.

A file that is there already, or in the given folder, is not built. One whose download fails is
skipped, and tried again by the next run. docs/benchmark-data.md describes them all.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import common
import recipes_biology
import recipes_images
import recipes_seeded
import recipes_text
import workloads
from sources import Unavailable

RECIPES: dict[str, Callable[[], Any]] = {
    "cases/normal.json": partial(recipes_seeded.random_family, "normal"),
    "cases/uniform.json": partial(recipes_seeded.random_family, "uniform"),
    "sets/friction.npz": recipes_seeded.friction,
    "sets/photos.npz": recipes_seeded.photos,
    "sets/signatures.npz": recipes_biology.signatures,
    "metabolism/ecoli_core.npz": recipes_biology.ecoli_core,
    "metabolism/iJO1366.npz": recipes_biology.ijo1366,
    "sets/documents.npz": recipes_text.documents,
    "sets/sentences.npz": recipes_text.sentences,
    "sets/passages.npz": recipes_text.passages,
    "sets/news.npz": recipes_text.news,
    "sets/wikipedia.npz": recipes_text.wikipedia,
}
#: These are made from a file of the given folder.
FROM_FILES: dict[str, tuple[str, Callable[[Path], Any]]] = {
    "sets/all-regions.npz": ("eth80/images.zip", recipes_images.regions),
}


def save(path: Path, content: Any) -> None:
    """Under another name at first, so that an interrupted run leaves no half of a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_stem("unfinished")
    if path.suffix == ".json":
        unfinished.write_text(json.dumps(content))
    elif isinstance(content, dict):
        np.savez_compressed(unfinished, **content)
    else:
        np.savez(unfinished, sets=np.vstack(content), sizes=list(map(len, content)))
    unfinished.replace(path)


def provide(file: str, data: Path) -> str:
    """Builds the file if need be, and says what happened."""
    with suppress(workloads.Absent):
        return f"found {file} in {workloads.find(data, file).parents[1]}"
    try:
        if file in FROM_FILES:
            source, recipe = FROM_FILES[file]
            content, seconds = common.timed(recipe, workloads.find(data, source))
        else:
            content, seconds = common.timed(RECIPES[file])
    except (Unavailable, ModuleNotFoundError, workloads.Absent) as error:
        return f"skipped {file}: {error}"
    save(workloads.BUILT / file, content)
    return f"built {file} in {common.duration(seconds)}"


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    for file in (*RECIPES, *FROM_FILES):
        print(provide(file, data), flush=True)


if __name__ == "__main__":
    main()
