"""A progress bar over cones, or pairs of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    total: int, shown: bool, initial: int = 0, unit: str = "pair"
) -> Iterator[Callable[[int], None]]:
    """Give a function that takes the number finished so far, `initial` included."""
    if not shown:
        yield lambda finished: None
        return
    from tqdm.auto import tqdm

    with tqdm(total=total, initial=initial, unit=unit) as bar:

        def advance(finished: int) -> None:
            bar.update(max(0, finished - bar.n))

        yield advance
