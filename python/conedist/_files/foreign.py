"""Files that have no reader, or are not what their suffix says: what each is, and what to do."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class _Kind(NamedTuple):
    """`start` matches the first bytes of such a file. Without `advice`, its suffixes are read."""

    what: str
    suffixes: str
    start: bytes | None
    advice: str = ""


_AS_PARQUET = "save its table as .parquet or .csv"
_AS_NUMPY = "save its arrays with np.savez"
_KINDS = [
    _Kind(
        "a file of PyTorch, which is a pickle, and so is never loaded",
        ".pt .pth .ckpt",
        rb"PK\x03\x04.{26}[^\0]*?/data\.pkl|\x80\x02\x8a\x0al\xfc\x9c",
        "load it with torch.load, and save its tensors with safetensors.torch.save_file",
    ),
    _Kind(
        "a pickle, which is never loaded",
        ".pkl .pickle .joblib",
        rb"\x80[\x02-\x05](?!.{6}\{)",
        _AS_NUMPY,
    ),
    _Kind(
        "Octave's own format",
        ".txt .dat .csv .tsv .tab",
        rb"# (Created by Octave|name: )|Octave-1-",
        "save it with -v7",
    ),
    _Kind("an AnnData object", ".h5ad", None, "save its to_df() with to_parquet"),
    _Kind("a file of R", ".rds .rdata .rda", rb"RD[AX]\d\n", _AS_PARQUET),
    _Kind("an Arrow file", ".arrow .feather", rb"ARROW1", _AS_PARQUET),
    _Kind("a netCDF file", ".nc .nc4", rb"CDF[\x01\x02\x05]", _AS_NUMPY),
    _Kind("a Zarr store", ".zarr", None, "pass it to the Python functions, or " + _AS_NUMPY),
    _Kind("a Matrix Market file", ".mtx", rb"%%MatrixMarket", "save it with scipy.sparse.save_npz"),
    _Kind("JSON", ".json .jsonl", None, _AS_PARQUET),
    _Kind("a spreadsheet of another format", ".xls .xlsb .ods", None, "save it as .xlsx or .csv"),
    _Kind(
        "a pointer of Git LFS", "", rb"version https://git-lfs", "fetch the file with git lfs pull"
    ),
    _Kind("a NumPy file", ".npy .npz", rb"\x93NUMPY"),
    _Kind("a MATLAB file", ".mat", rb"MATLAB \d\.\d MAT-file"),
    _Kind("an HDF5 file", ".h5 .hdf5", rb"\x89HDF\r\n"),
    _Kind("a Parquet file", ".parquet", rb"PAR1\x15"),
]


def what_it_is(path: Path, unknown_suffix: bool) -> str | None:
    """A cause for a file that could not be read, if it is of another kind than was expected."""
    suffix, start = path.suffix.lower(), b""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(512)
    named = [kind for kind in _KINDS if unknown_suffix and suffix in kind.suffixes.split()]
    shown = [kind for kind in _KINDS if kind.start and re.match(kind.start, start, re.DOTALL)]
    for kind in (*named, *shown)[:1]:
        if unknown_suffix or suffix not in kind.suffixes.split():
            advice = kind.advice or f"give it the suffix {kind.suffixes.split()[0]}"
            return f"is {kind.what}; {advice}"
    return None
