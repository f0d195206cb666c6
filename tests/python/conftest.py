import os
from pathlib import Path

import numpy as np
import pytest

import conedist as cd

pytest.register_assert_rewrite("reference")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data: $CONEDIST_DATA, or `shared` beside the checkout."""
    default = Path(__file__).resolve().parents[3] / "shared"
    folder = Path(os.environ.get("CONEDIST_DATA", default))
    if not (folder / "eth80").is_dir():
        pytest.skip(f"no reference data in {folder}; set CONEDIST_DATA")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(params=cd.vector_kernels())
def kernel(request):
    """Runs a test with each vector kernel that this machine has."""
    before = cd.vector_kernel()
    cd.set_vector_kernel(request.param)
    yield request.param
    cd.set_vector_kernel(before)
