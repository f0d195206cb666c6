"""A progress bar over pairs of cones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Give a function that takes the number of pairs finished so far."""
    if not shown:
        yield lambda finished: None
        return
    from tqdm.auto import tqdm

    with tqdm(total=total, unit="pair") as bar:

        def advance(finished: int) -> None:
            bar.update(finished - bar.n)

        yield advance
