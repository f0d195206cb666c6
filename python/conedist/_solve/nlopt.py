"""NLopt for a build that did not link it: the `nlopt` package's extension exports the C API."""

import ctypes
import importlib
from functools import cache

from conedist import _core


@cache
def load() -> None:
    if not _core.nlopt_is_linked():
        load_from_package()


def load_from_package() -> None:
    try:
        library = ctypes.CDLL(importlib.import_module("nlopt._nlopt").__file__)
        _core.provide_nlopt(
            lambda name: ctypes.cast(getattr(library, name), ctypes.c_void_p).value or 0
        )
    except (ImportError, OSError, AttributeError) as error:
        raise ImportError(
            f"method='kelley' needs NLopt's C functions, which the package nlopt did not give"
            f" ({error}). Install nlopt with pip, or install NLopt's library and headers and"
            " build conedist again"
        ) from error
