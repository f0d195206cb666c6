"""Seeing and forcing the vector instructions that the core uses."""

import os

from conedist import _core


def vector_kernels() -> list[str]:
    """The kernels that this processor runs, fastest first.

    Example:
        >>> cd.vector_kernels()[-1] in ("baseline", "neon")
        True
    """
    return _core.vector_kernels()


def vector_kernel() -> str:
    """The kernel in use: "avx512", "avx2", "neon" or "baseline".

    Example:
        >>> cd.vector_kernel() in cd.vector_kernels()
        True
    """
    return _core.vector_kernel()


def set_vector_kernel(name: str) -> None:
    """Force a kernel for the whole process; call it while nothing is being computed.

    The environment variable CONEDIST_KERNEL does the same at import. Kernels differ in their last
    bits, so force the same one where different machines must agree exactly.

    Raises:
        ValueError: If this processor does not run a kernel of that name.

    Example:
        >>> before, slowest = cd.vector_kernel(), cd.vector_kernels()[-1]
        >>> cd.set_vector_kernel(slowest)
        >>> cd.vector_kernel() == slowest
        True
        >>> cd.set_vector_kernel(before)
    """
    if not isinstance(name, str):
        raise TypeError(f"the kernel must be one of {vector_kernels()}, but is {name!r}")
    _core.set_vector_kernel(name)


if _forced := os.environ.get("CONEDIST_KERNEL"):
    try:
        set_vector_kernel(_forced)
    except ValueError as error:
        raise ValueError(f"CONEDIST_KERNEL: {error}") from None
