"""The files of NumPy, SciPy's sparse matrices, HDF5 and safetensors, each through its library."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.named import NO_PICKLES, Variables, collect, split
from conedist._files.sets import ReadOptions, Sets
from conedist._input.tensors import dense, to_numpy
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

#: The array `format` of `scipy.sparse.save_npz`.
_SPARSE = [[layout] for layout in ("csr", "csc", "coo", "bsr", "dia")]
#: The attributes by which other programs mark HDF5 files whose arrays are not what they seem.
_LAYOUTS = {
    "MATLAB_class": "was written by MATLAB, which reverses the axes; give it the suffix .mat",
    "pandas_type": "is a store of pandas, which splits a table by type; save it with to_parquet",
    "encoding-type": "holds an AnnData object; save its to_df() with to_parquet",
}


def read_numpy(path: Path, options: ReadOptions) -> Sets:
    """Read an .npz file, or map an .npy file into memory."""
    with path.open("rb") as file, parsing(path, "a NumPy file"):
        magic = file.read(6)
        file.seek(0)
        try:
            if magic == b"\x93NUMPY":
                return split(path, path.stem, np.load(path, mmap_mode="r"), options.set_axis)
            if not magic.startswith(b"PK"):
                raise FileError(path, "is not a NumPy file")
            with np.load(file, allow_pickle=False) as archive:
                variables = Variables(list(archive), archive.__getitem__)
                if "shape" in variables and _layout(variables) in _SPARSE:
                    return split(path, path.stem, _sparse(path), options.set_axis)
                return collect(path, variables, options)
        except ValueError as error:
            if "allow_pickle" in str(error) or "Python objects in dtype" in str(error):
                raise FileError(path, NO_PICKLES) from None
            raise


def _layout(variables: Variables) -> Any:
    return np.ravel(variables.get("format", "")).astype(str).tolist()


def _sparse(path: Path) -> Any:
    with needs_extra("mat", "Reading a sparse matrix"):
        import scipy.sparse

    matrix: Any = scipy.sparse.load_npz(path)
    if hasattr(matrix, "check_format"):  # Writing the zeros out trusts the indices.
        matrix.check_format()
    return dense(matrix, str(path))


def read_hdf5(path: Path, options: ReadOptions) -> Sets:
    """The data sets of a file, or of the group that `key` names or lies in."""
    with needs_extra("mat", "Reading HDF5 files"):
        import h5py

    with parsing(path, "an HDF5 file"), h5py.File(path, "r") as root:
        nodes: dict[str, Any] = {}
        root.visititems(nodes.__setitem__)
        for mark, cause in _LAYOUTS.items():
            if any(mark in node.attrs for node in (root, *nodes.values())):
                raise FileError(path, cause)
        key = (options.key or "").strip("/")
        is_group = isinstance(nodes.get(key), h5py.Group)
        group = key + "/" if is_group else key[: key.rfind("/") + 1] * (key in nodes)
        names = [name for name, node in nodes.items() if isinstance(node, h5py.Dataset)]
        inside = [name.removeprefix(group) for name in names if name.startswith(group)]
        variables = Variables(inside, lambda name: to_numpy(nodes[group + name], name)[0])
        sets = collect(path, variables, replace(options, key=key[len(group) :] or None))
    outside = [f"array {name!r}" for name in names if not name.startswith(group)]
    return sets.leaving_out(outside)


def read_safetensors(path: Path, options: ReadOptions) -> Sets:
    with needs_extra("safetensors", "Reading .safetensors files"):
        import ml_dtypes  # noqa: F401  # It gives NumPy the type bfloat16.
        from safetensors import safe_open

    opened: Any = safe_open
    with parsing(path, "a safetensors file"), opened(path, "numpy") as file:
        variables = Variables(file.keys(), lambda key: to_numpy(file.get_tensor(key), key)[0])
        return collect(path, variables, options)
