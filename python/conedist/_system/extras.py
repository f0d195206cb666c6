"""Optional dependencies, imported on use."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turn a missing module inside the block into an error that gives the install command."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ImportError(
            f"{purpose} needs the module '{error.name}', which is not installed: "
            f'run  pip install ".[{extra}]"  in a clone of conedist'
        ) from error
