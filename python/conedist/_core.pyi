from collections.abc import Callable, Sequence
from typing import Any, ClassVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist._settings import Settings

_Array = NDArray[np.float64]
_Progress = Callable[[int], object] | None

__version__: str

class Cone:
    @property
    def dim(self) -> int: ...
    def definition(self) -> _Array: ...
    def project(self, vectors: _Array, /) -> _Array: ...
    def support(self, vectors: _Array, /) -> tuple[_Array, _Array]: ...

class Method:
    automatic: ClassVar[Method]
    global_: ClassVar[Method]
    local: ClassVar[Method]
    kelley: ClassVar[Method]

class Status:
    @property
    def name(self) -> str: ...

def prepare(
    arrays: Sequence[NDArray[Any]], names: Sequence[str], threads: int, /
) -> list[Cone]: ...
def subspace(rows: _Array, rank_tol: float, /) -> Cone: ...
def revolution(axis: _Array, half_angle: float, /) -> Cone: ...
def directed_set_distance(c: _Array, d: _Array, /) -> float: ...
def solve(
    p: Cone, q: Cone, settings: Settings, /
) -> tuple[float, float, Status, _Array, _Array, int, int, int, int]: ...
def pairwise(
    x: Sequence[Cone],
    y: Sequence[Cone] | None,
    r: float | None,
    settings: Settings,
    progress: _Progress,
    /,
) -> _Array: ...
def nearest(
    x: Sequence[Cone],
    y: Sequence[Cone],
    k: int,
    r: float,
    settings: Settings,
    progress: _Progress,
    /,
) -> tuple[_Array, NDArray[np.intp]]: ...
@overload
def combine(forward: float, backward: float, r: float, /) -> float: ...
@overload
def combine(forward: _Array, backward: ArrayLike, r: float, /) -> _Array: ...
def vector_kernels() -> list[str]: ...
def vector_kernel() -> str: ...
def set_vector_kernel(name: str, /) -> None: ...
def nlopt_is_linked() -> bool: ...
def provide_nlopt(address_of: Callable[[str], int], /) -> None: ...
