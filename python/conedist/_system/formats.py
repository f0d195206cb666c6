"""The format numbers that pickles carry."""

from typing import Any


def require_known_format(state: dict[str, Any], what: str, newest: int) -> None:
    if state["format"] > newest:
        raise ValueError(
            f"this {what} was stored in format {state['format']}, by a newer conedist;"
            f" this one reads formats up to {newest}"
        )
