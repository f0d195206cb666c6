"""The pickles of `stored`, under any NumPy."""

import pickle
from pathlib import Path

import numpy as np


class _Unpickler(pickle.Unpickler):
    """NumPy 2 wrote some of them, and names its arrays by a module that came with NumPy 1.26.1."""

    def find_class(self, module, name):
        if np.lib.NumpyVersion(np.__version__) < "1.26.1":
            module = module.replace("numpy._core", "numpy.core")
        return super().find_class(module, name)


def stored_pickle(name):
    with (Path(__file__).parent / "stored" / f"{name}.pickle").open("rb") as file:
        return _Unpickler(file).load()
