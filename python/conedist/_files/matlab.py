"""MATLAB files: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays import collect
from conedist._files.sets import ReadOptions, Sets
from conedist._system.errors import parsing
from conedist._system.extras import needs_extra

#: Stands for a structure or an object, and is refused if the variable is used.
_UNSUPPORTED = np.zeros((), dtype=[("unsupported", "u1")])


def read_matlab(path: Path, options: ReadOptions) -> Sets:
    with needs_extra("mat", "Reading .mat files"):
        import h5py
        import scipy.io

    with parsing(path, "a MATLAB file (save it with -v7 or -v7.3)"):
        if scipy.io.matlab.matfile_version(str(path))[0] == 2:
            with h5py.File(path, "r") as root:
                variables = {key: _from_hdf5(root[key]) for key in root if key[0] != "#"}
        else:
            stored = scipy.io.loadmat(str(path)).items()
            variables = {key: _from_scipy(value) for key, value in stored if key[:2] != "__"}
        return collect(path, variables, options, matlab=True)


def _from_scipy(value: Any) -> Any:
    if hasattr(value, "toarray"):
        return value.toarray()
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
            return np.zeros(shape)
        matrix = csc_array((node["data"][()], node["ir"][()], node["jc"][()]), shape=shape)
        matrix.check_format()
        return matrix.toarray()
    if not hasattr(node, "dtype") or "MATLAB_object_decode" in node.attrs:
        return _UNSUPPORTED
    if node.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))  # The data of an empty array are its dimensions.
    value = np.asarray(node[()]).T
    if kind == "cell":
        return _map_cells(lambda reference: _from_hdf5(node.file[reference]), value)
    if kind == "char":
        return _from_scipy(np.array([r.astype("<u2").tobytes().decode("utf-16-le") for r in value]))
    if value.dtype.names == ("real", "imag"):
        return value["real"] + 1j * value["imag"]
    return value


def _map_cells(convert: Any, cells: Any) -> Any:
    converted = np.empty(cells.shape, dtype=object)
    for index in np.ndindex(cells.shape):
        converted[index] = convert(cells[index])
    return converted
