"""The arrays that receive a matrix."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from conedist._cones.collection import Collection
from conedist._input.arrays import Array, require_output
from conedist._jobs.job import Job, TileResult
from conedist._system.mapped import overlap, reserve_mapped
from conedist._system.memory import explaining_memory, require_memory, size_text


@dataclass
class Store:
    """The lower bounds, and the upper ones if wanted: as matrices, or in condensed form."""

    planes: list[Array]
    columns: int

    def write(self, finished: TileResult, symmetric: bool) -> None:
        tile = finished.tile
        for k, (plane, values) in enumerate(zip(self.planes, finished.values, strict=True)):
            plane = np.asarray(plane)
            if plane.ndim == 1:
                for i, row in enumerate(values, tile.top):
                    # For i < j, entry (i, j) is at n i - i (i + 1) / 2 + (j - i - 1).
                    base = self.columns * i - (i + 1) * (i + 2) // 2
                    first = max(tile.left, i + 1)
                    plane[base + first : base + tile.right] = row[first - tile.left :]
                continue
            plane[tile.rows, tile.columns] = values
            if symmetric and not tile.diagonal:
                mirrored = values.T if finished.mirrored is None else finished.mirrored[k]
                plane[tile.columns, tile.rows] = mirrored

    def flush(self) -> None:
        for plane in self.planes:
            if isinstance(plane, np.memmap):
                plane.flush()


def stored_shape(job: Job, condensed: bool) -> tuple[int, ...]:
    return (math.comb(job.shape[0], 2),) if condensed else job.shape


def new_store(job: Job, condensed: bool, working: int, advice: str) -> Store:
    """Arrays in memory, if they leave `working` bytes for the work."""
    shape = stored_shape(job, condensed)
    size = 8 * math.prod(shape) * job.spec.planes
    what = f"the result for {job.shape[0]:,} x {job.shape[1]:,} cones ({size_text(size)})"
    require_memory(size + working, f"computing {what}", advice)
    with explaining_memory(f"allocating {what}", advice):
        return Store([np.empty(shape) for _ in range(job.spec.planes)], job.shape[1])


def given_store(job: Job, condensed: bool, out: Any) -> Store:
    shape = stored_shape(job, condensed)
    return Store(given_planes(out, shape, job.spec.planes == 2, job.collections), job.shape[1])


def given_planes(
    out: Any, shape: tuple[int, ...], bounds: bool, inputs: Sequence[Collection]
) -> list[Array]:
    """The caller's `out`, checked."""
    names: Sequence[str] = ("out",)
    if bounds:
        if not isinstance(out, (tuple, list)) or len(out) != 2:
            raise TypeError("with return_bounds=True, out must be two arrays, (lower, upper)")
        names = "out[0]", "out[1]"
    planes = list(out) if bounds else [out]
    for name, plane in zip(names, planes, strict=True):
        require_output(plane, name, shape, np.float64)
        for cones in inputs:
            if overlap(plane, cones.arrays()):
                raise ValueError(f"{name} overlaps {cones.name}, which writing to it would destroy")
    if overlap(planes[0], planes[1:]):
        raise ValueError("out[0] and out[1] overlap")
    for plane in planes:
        reserve_mapped(plane)
    return planes
