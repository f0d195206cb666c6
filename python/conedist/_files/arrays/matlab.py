"""MATLAB files: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.hdf5 import follow, load, traces_in
from conedist._files.arrays.named import collect
from conedist._files.arrays.variables import Traces, Variables
from conedist._files.sets import ReadOptions, Sets
from conedist._input.tensors import dense
from conedist._system.errors import parsing
from conedist._system.extras import needs_extra

#: Stands for a structure or an object, and is refused if the variable is used.
_UNSUPPORTED = np.zeros((), dtype=[("unsupported", "u1")])


def read_matlab(path: Path, options: ReadOptions) -> Sets:
    with needs_extra("mat", "Reading .mat files"):
        import h5py
        import scipy.io

    with parsing(path, "a MATLAB file (save it with -v7 or -v7.3)"):
        version = scipy.io.matlab.matfile_version(str(path))[0]
        if version == 2:
            with h5py.File(path, "r") as root:
                return collect(path, _hdf5_variables(path, root), options, matlab=True)
        return collect(path, _scipy_variables(path, version), options, matlab=True)


def _hdf5_variables(path: Path, root: Any) -> Variables:
    nodes = {key: follow(root, key) for key in root if key[0] != "#"}

    def read(key: str) -> Any:
        return _from_hdf5(node) if hasattr(node := nodes[key], "attrs") else load(path, key, node)

    def traces(keys: list[str]) -> list[list[str]]:
        """An alphabetical order may be that of `save`, and not that of the user."""
        return [trace for trace in traces_in(nodes, keys) if trace != sorted(keys)]

    return Variables(nodes, read, traces)


def _traces(path: Path, keys: list[str]) -> Traces | None:
    """Unless it is given a list, MATLAB's `save` sorts the variables. SciPy never does."""
    if keys != sorted(keys):
        return None
    with path.open("rb") as file:
        by_scipy = file.read(29) == b"MATLAB 5.0 MAT-file Platform:"
    return lambda chosen: [chosen] * by_scipy


def _scipy_variables(path: Path, version: int) -> Variables:
    from scipy.io import matlab

    # SciPy 1.18 warns unless it is told which sparse type to return; before 1.15 it cannot be.
    loadmat: Callable[..., Any] = matlab.loadmat
    if "spmatrix" in signature(loadmat).parameters:
        loadmat = partial(loadmat, spmatrix=False)
    if version == 0:
        stored = loadmat(str(path))
        return Variables(
            list(stored), lambda key: _from_scipy(stored[key]), _traces(path, list(stored))
        )
    files: dict[str, Any] = {}
    part: Any
    # Older releases of SciPy have the function, but do not export it.
    home: Any = matlab if hasattr(matlab, "varmats_from_mat") else vars(matlab)["_mio5"]
    with path.open("rb") as file:
        for key, part in home.varmats_from_mat(file):
            if key == "None":  # SciPy's name for every object, such as a `string`.
                value = loadmat(part)[key]
                if isinstance(value, matlab.MatlabOpaque):
                    files[value[0][0].decode()] = None
                    continue
            if key and key[:2] != "__":
                files[key] = part

    def read(key: str) -> Any:
        return _UNSUPPORTED if files[key] is None else _from_scipy(loadmat(files[key])[key])

    return Variables(files, read, _traces(path, list(files)))


def _from_scipy(value: Any) -> Any:
    value = dense(value, "a sparse matrix")
    if value.dtype.names:
        return _UNSUPPORTED
    if value.dtype == object:
        return _map_cells(_from_scipy, value)
    if value.dtype.kind == "U" and value.size > 1:
        return np.char.rstrip(value)  # The rows of a character matrix are padded.
    return value


def _from_hdf5(node: Any) -> Any:
    """Convert a variable to what SciPy gives. HDF5 holds MATLAB's axes in reverse order."""
    kind = np.bytes_(node.attrs.get("MATLAB_class", b"")).decode()
    if "MATLAB_sparse" in node.attrs:
        from scipy.sparse import csc_array

        shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        if "data" not in node:
            return np.broadcast_to(0.0, shape)
        matrix = csc_array(
            (_complex_if_paired(node["data"][()]), node["ir"][()], node["jc"][()]), shape=shape
        )
        matrix.check_format()
        return dense(matrix, "a sparse matrix")
    if not hasattr(node, "dtype") or "MATLAB_object_decode" in node.attrs:
        return _UNSUPPORTED
    if node.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))  # The data of an empty array are its dimensions.
    value = np.asarray(node[()]).T
    if kind == "cell":
        return _map_cells(lambda reference: _from_hdf5(node.file[reference]), value)
    if kind == "char":
        return _from_scipy(np.array([r.astype("<u2").tobytes().decode("utf-16-le") for r in value]))
    return _complex_if_paired(value)


def _complex_if_paired(value: Any) -> Any:
    if value.dtype.names == ("real", "imag"):
        return value["real"] + 1j * value["imag"]
    return value


def _map_cells(convert: Any, cells: Any) -> Any:
    converted = np.empty(cells.shape, dtype=object)
    for index in np.ndindex(cells.shape):
        converted[index] = convert(cells[index])
    return converted
