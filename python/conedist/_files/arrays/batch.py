"""The sets that lie in one array of a file, without their padding."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.padding import Misfit, fits, is_mask, unpadded, unstacked
from conedist._files.arrays.variables import Variables, split
from conedist._files.sets import ReadOptions, Sets
from conedist._system.errors import FileError


def batch_in(
    path: Path, key: str, variables: Variables, options: ReadOptions, matlab_count: int | None
) -> tuple[Sets, list[str]]:
    """The sets, and the other arrays that were used. A .mat file gives its number of labels."""
    value, axis, matlab = variables[key], options.set_axis, matlab_count is not None
    if matlab and axis is None and np.ndim(value) == 3:
        axis = _matlab_axis(path, key, value.shape, matlab_count)
    sets = split(path, key, value, axis, first=int(matlab))
    sets = replace(sets, sources={"numbers": f"the array {key!r}"})
    single = np.ndim(value) == 2 and value.dtype != object

    def read(name: str) -> Any:
        """With the sets along its first axis, and a mask's rows along its second."""
        found = np.asarray(variables.unless_pickled(name))
        if single:
            found = found[None] if is_mask(name) else found
        elif found.dtype == object:
            found = found.ravel(order="F")
        elif axis == "last" and found.ndim:
            found = np.moveaxis(found, -1, 0)
        return found.swapaxes(1, 2) if options.columns and found.ndim == 3 else found

    beside = Variables(variables, read)
    while True:
        try:
            return _trimmed(path, key, sets, beside, single, options.columns)
        except Misfit as misfit:
            if not _is_for_another(misfit.name, key, variables):
                raise
            beside = beside.without([misfit.name])


def _trimmed(
    path: Path, key: str, sets: Sets, beside: Variables, single: bool, columns: bool
) -> tuple[Sets, list[str]]:
    if single and (found := unstacked(path, key, sets.arrays[0], beside)):
        numbers = [str(i) for i in range(len(found.arrays))]
        told = next(name for name in found.by if not is_mask(name))
        sets = Sets(found.arrays, numbers, sources={"sets": f"the array {told!r}"} | sets.sources)
        return sets.leaving_out(found.left_out()), found.by
    turn: Any = np.transpose if columns else np.asarray
    if found := unpadded(path, key, list(map(turn, sets.arrays)), beside):
        sets = replace(sets, arrays=list(map(turn, found.arrays)))
        return sets.leaving_out(found.left_out()), found.by
    return sets, []


def _is_for_another(name: str, key: str, variables: Variables) -> bool:
    """Whether it fits another batch of the file, as the mask of tokens does beside their means.

    A padded array of as many sets is not let off, since it may have lost a row of each. Nor is a
    matrix that is about as long as the stacked sets would be.
    """
    value, ours = variables.unless_pickled(name), np.shape(variables[key])
    if len(ours) == 3 and np.shape(value)[:1] == ours[:1]:
        return False
    total = np.sum(value) if np.asarray(value).dtype.kind in "biuf" else 0
    if len(ours) == 2 and ours[0] not in np.shape(value) and total / 2 < ours[0] < 2 * total:
        return False
    for other in variables.without([key, name]):
        with suppress(ValueError):  # What cannot be read is no batch.
            batch = variables[other]
            if np.shape(batch)[:2] != ours[:2] and fits(name, value, batch):
                return True
    return False


def _matlab_axis(path: Path, key: str, shape: tuple[int, ...], count: int | None) -> str:
    """MATLAB stacks matrices along the last axis and SciPy along the first: the count may tell."""
    axes = [axis for axis, size in (("first", shape[0]), ("last", shape[2])) if size == count]
    if len(axes) != 1:
        cause = f"{key!r} has shape {shape}, which may be {shape[0]} sets or {shape[2]}"
        raise FileError(path, f"{cause}; pass --set-axis first or --set-axis last")
    return axes[0]
