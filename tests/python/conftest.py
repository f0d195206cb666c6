import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data: $CONEDIST_DATA, or `shared` beside the checkout."""
    default = Path(__file__).resolve().parents[3] / "shared"
    folder = Path(os.environ.get("CONEDIST_DATA", default))
    if not (folder / "eth80").is_dir():
        pytest.skip(f"no reference data in {folder}; set CONEDIST_DATA")
    return folder
