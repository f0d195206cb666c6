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
    value = dense(value, name)
    if hasattr(value, "chunks"):  # on disk, or yet to be computed
        _require_room(value, name)
    array = np.asanyarray(value)
    if array.dtype.type.__module__.startswith("ml_dtypes"):  # the narrow types of JAX and others
        is_float = "float" in array.dtype.name
        epsilon = float(sys.modules["ml_dtypes"].finfo(array.dtype).eps) if is_float else DOUBLE
        return array.astype(np.float32), epsilon
    return array, DOUBLE


def dense(value: Any, name: str) -> Any:
    """A sparse array with its zeros written out, Arrow's tensors in their shape, or `value`."""
    if hasattr(getattr(value, "type", None), "shape") and not value.null_count:
        whole = value.combine_chunks() if hasattr(value, "combine_chunks") else value
        return whole.to_numpy_ndarray()
    is_sparse_tensor = str(getattr(value, "layout", "")).startswith(("torch.sparse", "torch._mkl"))
    for method in ("to_dense",) if is_sparse_tensor else ("toarray", "todense"):
        if hasattr(value, method):
            _require_room(value, name)
            return getattr(value, method)()
    return value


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
