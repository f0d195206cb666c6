"""The arrays of other libraries as NumPy's. None of those libraries is imported here."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist._input.arrays import DOUBLE
from conedist._system.memory import SMALLER_CONES, require_memory


def to_numpy(value: Any, name: str) -> tuple[NDArray[Any], float]:
    """An array of any type, masked if `value` is, and the precision that its type may hide."""
    torch = sys.modules.get("torch")
    if torch and isinstance(value, torch.Tensor):
        return _from_torch(torch, dense(value, name), name)
    if hasattr(value, "chunks"):  # on disk, or yet to be computed
        _require_room(value, name)
        value = value.compute() if hasattr(value, "compute") else value  # Chunks may be sparse.
    array = np.asanyarray(dense(value, name))
    if array.dtype.type.__module__.startswith("ml_dtypes"):  # the narrow types of JAX and others
        is_float = "float" in array.dtype.name
        epsilon = float(sys.modules["ml_dtypes"].finfo(array.dtype).eps) if is_float else DOUBLE
        return array.astype(np.float32), epsilon
    return array, DOUBLE


def dense(value: Any, name: str) -> Any:
    """What NumPy could not take, or would take wrongly, in a form that it can; or else `value`."""
    if isinstance(value, np.ndarray):
        # A subclass may index in a way of its own, as the images of Spectral Python do.
        return value if isinstance(value, (np.ma.MaskedArray, np.memmap)) else np.asarray(value)
    if hasattr(getattr(value, "type", None), "shape") and not value.null_count:
        return _from_arrow(value.combine_chunks() if hasattr(value, "combine_chunks") else value)
    if hasattr(value, "__dlpack__") and not hasattr(value, "__array__"):
        return _from_dlpack(value, name)
    if hasattr(value, "to_memory") and hasattr(value, "format"):  # AnnData's sparse data on disk
        _require_room(value, name)
        value = value.to_memory()
    is_sparse_tensor = str(getattr(value, "layout", "")).startswith(("torch.sparse", "torch._mkl"))
    for method in ("to_dense",) if is_sparse_tensor else ("toarray", "todense"):
        if hasattr(value, method):
            _require_room(value, name)
            return getattr(value, method)()
    return value


def _from_arrow(tensors: Any) -> Any:
    """Tensors in their shape, with NaN for a null. Arrow itself gives whatever lies under it."""
    if (entries := tensors.storage.flatten()).null_count:
        arrow, kind = sys.modules["pyarrow"], tensors.type
        filled = arrow.array(entries.to_numpy(zero_copy_only=False))
        storage = arrow.FixedSizeListArray.from_arrays(filled, kind.storage_type.list_size)
        kind = arrow.fixed_shape_tensor(filled.type, kind.shape, permutation=kind.permutation)
        tensors = arrow.ExtensionArray.from_storage(kind, storage)
    return tensors.to_numpy_ndarray()


def _from_dlpack(value: Any, name: str) -> NDArray[Any]:
    try:
        return np.from_dlpack(value)
    except (BufferError, RuntimeError) as error:
        advice = "copy it to the main memory, in a number type that NumPy has"
        raise TypeError(f"{name} cannot be read through DLPack ({error}); {advice}") from error


def _require_room(value: Any, name: str) -> None:
    size = math.prod(getattr(value, "shape", ()))
    if isinstance(size, int):  # Dask may not know it.
        item = getattr(getattr(value, "dtype", None), "itemsize", 8)
        require_memory(size * item, f"reading {name}", SMALLER_CONES)


def _from_torch(torch: Any, tensor: Any, name: str) -> tuple[NDArray[Any], float]:
    if tensor.is_meta or tensor.is_nested:
        what = "on the meta device, without numbers" if tensor.is_meta else "nested"
        raise TypeError(f"{name} must be an array of real numbers, but got a tensor that is {what}")
    if hasattr(tensor, "get_mask"):
        array, epsilon = _from_torch(torch, dense(tensor.get_data(), name), name)
        return np.ma.array(array, mask=~dense(tensor.get_mask(), name).numpy(force=True)), epsilon
    if tensor.is_quantized:
        tensor = tensor.dequantize()
    if not tensor.is_floating_point():
        return tensor.numpy(force=True), DOUBLE
    wide = tensor.float() if tensor.element_size() < 4 else tensor
    return wide.numpy(force=True), float(torch.finfo(tensor.dtype).eps)
