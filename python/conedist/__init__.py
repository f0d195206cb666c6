"""Proved max-min angles and distances between convex cones."""


class UncertifiedWarning(UserWarning):
    """A returned value is only a lower bound: its bracket did not close."""
