"""The files of NumPy, SciPy's sparse matrices, and safetensors, each through its library."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.named import collect
from conedist._files.arrays.variables import Variables, split
from conedist._files.order import natural
from conedist._files.sets import ReadOptions, Sets
from conedist._input.tensors import dense, to_numpy
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

#: The array `format` of `scipy.sparse.save_npz`.
_SPARSE = [[layout] for layout in ("csr", "csc", "coo", "bsr", "dia")]
_MAGIC = b"\x93NUMPY"
_NO_PICKLES = (
    "holds pickled Python objects, which are never loaded; "
    "save ragged sets with np.savez(path, *sets), and text as an array of str"
)


def read_numpy(path: Path, options: ReadOptions) -> Sets:
    """Read an .npz file, or map an .npy file into memory."""
    with path.open("rb") as file, parsing(path, "a NumPy file"):
        magic = file.read(6)
        file.seek(0)
        try:
            if magic == _MAGIC:
                array = np.load(path, mmap_mode="r")
                file.seek(end := array.offset + array.nbytes)
                if file.read(6) == _MAGIC:
                    cause = "holds several arrays, one after another, and NumPy reads the first"
                    raise FileError(path, f"{cause}; save them with np.savez")
                rest = path.stat().st_size - end
                sets = split(path, path.stem, array, options.set_axis)
                return sets.leaving_out([f"{rest} byte(s) after the array"] if rest else [])
            if not magic.startswith(b"PK"):
                raise FileError(path, "is not a NumPy file")
            with np.load(file, allow_pickle=False) as archive:
                for key in (key for key, count in Counter(archive.files).items() if count > 1):
                    raise FileError(path, f"holds several arrays named {key!r}; save it anew")
                variables = Variables(archive.files, archive.__getitem__)
                if "shape" in variables and _layout(variables) in _SPARSE:
                    return split(path, path.stem, _sparse(path), options.set_axis)
                return collect(path, variables, options)
        except ValueError as error:
            if "allow_pickle" in str(error) or "Python objects in dtype" in str(error):
                raise FileError(path, _NO_PICKLES) from None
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


def read_safetensors(path: Path, options: ReadOptions) -> Sets:
    with needs_extra("safetensors", "Reading .safetensors files"):
        import ml_dtypes  # noqa: F401  # It gives NumPy the type bfloat16.
        from safetensors import safe_open

    opened: Any = safe_open
    with parsing(path, "a safetensors file"), opened(path, "numpy") as file:

        def read(key: str) -> Any:
            if re.match(r"F[468]", kind := file.get_slice(key).get_dtype()) and kind != "F64":
                cause = f"{key!r} holds {kind}, a float of 8 bits or fewer that often has a scale"
                raise FileError(path, f"{cause}; apply any scale, and save it as float32")
            return to_numpy(file.get_tensor(key), key)[0]

        # Its writers sort the tensors, so nothing is left of the order in which they were given.
        return collect(
            path, Variables(sorted(file.keys(), key=natural), read, lambda _: []), options
        )
