"""Which build of conedist this process runs."""

from conedist import _core


def build_name() -> str:
    """The release and the digest of its source, such as 0.4.0+5d41402abc4b.

    Two commits of one release may differ in the last bits of a value, and in what they pickle.
    """
    return f"{_core.__version__}+{_core.source_digest}"
