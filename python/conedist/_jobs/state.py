"""The stored record of a job: what it is of, and which tiles are left. See docs/formats.md."""

import hashlib
import json
import platform
import sys
import warnings
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from conedist._cones.base import Cone
from conedist._cones.collection import Collection
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._cones.revolution import RevolutionCone
from conedist._input.arrays import Rows
from conedist._jobs.job import Job
from conedist._jobs.tiles import Tile
from conedist._solve import nlopt
from conedist._solve.result import Unproved
from conedist._system.atomic import atomic_path
from conedist._system.build import build_name
from conedist._system.errors import FileError, parsing

FORMAT = "conedist-checkpoint"
#: Version 2 added searches. A matrix is still written as version 1.
VERSION = 2

_MASTERS = {"kelley": "nlopt", "kelley-global": "pyscipopt"}


def fingerprint(job: Job, condensed: bool, kernel: str) -> dict[str, str]:
    """All that decides the stored values, under the names that a refusal gives."""
    spec, settings = job.spec, job.spec.settings
    entries = {
        "SETS": _digest(job.x),
        "OTHER": None if spec.symmetric else _digest(job.y),
        "--angles": spec.r is None and spec.reduce is None,
        "-r": spec.r,
        "--condensed": condensed,
        "--method": settings.method,
        "--tol": settings.tol,
        "--time-limit": settings.time_limit,
        "CONEDIST_KERNEL": kernel,
        "upper bounds kept": spec.planes == 2,
    }
    if spec.reduce is not None:
        entries["--reduce"] = spec.reduce
    entries.update(job.extent)
    if settings.method in _MASTERS:
        entries.update(kelley_tol=settings.kelley_tol, kelley_max_iter=settings.kelley_max_iter)
    return {name: str(value) for name, value in entries.items()}


def _digest(cones: Collection) -> str:
    digest = hashlib.sha256()
    for item in cones:
        rows = np.atleast_2d(item.values if isinstance(item, Rows) else item._rows().values)
        digest.update(f"{_kind(item)}{rows.dtype.str} {rows.shape[0]} {rows.shape[1]}\n".encode())
        digest.update(np.ascontiguousarray(rows).data)
    return f"{len(cones)} sets with SHA-256 {digest.hexdigest()}"


def _kind(item: Cone | Rows) -> str:
    """What tells a cone from the one that its rows generate."""
    if isinstance(item, (Rows, PolyhedralCone)):
        return ""
    if isinstance(item, InequalityCone):
        return f"inequalities with {len(item.equalities)} equalities "
    return f"half-angle {item.half_angle!r} " if isinstance(item, RevolutionCone) else "subspace "


def software(job: Job) -> str:
    text = f"conedist {build_name()} on {sys.platform} {platform.machine()}"
    package = _MASTERS.get(job.spec.settings.method)
    if package == "nlopt":
        return f"{text} with {nlopt.load()}"
    return f"{text} with {package} {metadata.version(package)}" if package else text


def write_state(path: Path, job: Job, identity: dict[str, str]) -> None:
    state = {
        "format": FORMAT,
        "version": VERSION if job.extent else 1,
        "software": software(job),
        "fingerprint": identity,
        "finished": job.unproved.total,
        "unproved": job.unproved.count,
        "widest_gap": job.unproved.widest,
        "tiles": sorted(tile[:4] for tile in job.queue.unfinished()),
    }
    with atomic_path(path) as temporary:
        temporary.write_text(json.dumps(state) + "\n", encoding="utf-8")


def restore_state(path: Path, job: Job, identity: dict[str, str]) -> None:
    """Set the job back to where it was, or refuse and say what differs."""
    with parsing(path, "a checkpoint"):
        state = json.loads(path.read_text(encoding="utf-8"))
        if state["format"] != FORMAT:
            raise ValueError(f"its format is {state['format']!r}")
        if state["version"] > VERSION:
            cause = f"has format version {state['version']}, and this release reads up to {VERSION}"
            raise FileError(path, f"{cause}; upgrade conedist")
        _require_same_job(path.parent, state["fingerprint"], identity)
        counts = int(state["unproved"]), int(state["finished"]), float(state["widest_gap"])
        unproved = Unproved(job.spec.settings.tol, *counts)
        job.start_from(_tiles(state["tiles"], job, unproved.total), unproved)
        begun_with = state["software"]
    if begun_with != software(job):
        warnings.warn(
            f"the job was begun by {begun_with}, and goes on with {software(job)}: every entry"
            " holds, but the last bits may differ from those of an unbroken run",
            stacklevel=1,
        )


def _require_same_job(folder: Path, stored: dict[str, str], identity: dict[str, str]) -> None:
    differences = [
        f"{name} was {value:.40} and is now {identity.get(name, 'None'):.40}"
        for name, value in (dict.fromkeys(("--reduce", "-k", "--radius"), "None") | stored).items()
        if identity.get(name, "None") != value
    ]
    if differences:
        advice = "give the same inputs and options, choose another -o, or delete the folder"
        raise FileError(
            folder, f"belongs to another job: {'; '.join(differences)}. To go on, {advice}"
        )


def _tiles(corners: list[list[Any]], job: Job, finished: int) -> list[Tile]:
    symmetric = job.spec.symmetric
    tiles = []
    for top, bottom, left, right in (map(int, entry) for entry in corners):
        tile = Tile(top, bottom, left, right, symmetric and (top, bottom) == (left, right))
        inside = 0 <= top < bottom <= job.shape[0] and 0 <= left < right <= job.shape[1]
        if not inside or (symmetric and not tile.diagonal and left < bottom):
            raise ValueError(f"{list(tile[:4])} is not a tile of the matrix")
        finished += tile.height * tile.width * (2 if symmetric and not tile.diagonal else 1)
        tiles.append(tile)
    if finished != job.shape[0] * job.shape[1]:
        raise ValueError("its finished entries and its tiles do not add up to the matrix")
    return tiles
