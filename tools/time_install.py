"""Times `pip install` from a git URL, of a release and then of HEAD, in new environments.

The environments stay in build/envs, as `release` and `source`, for the other scripts.
"""

import argparse
import resource
import sys
import time

from common import commit_url, pip_environment, run

GOAL = 0.5


def timed(name: str, commit: str) -> tuple[float, float]:
    """Seconds of processor time, and by the clock."""

    def now() -> tuple[float, float]:
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return used.ru_utime + used.ru_stime, time.monotonic()

    pip = pip_environment(name)
    before = now()
    run(pip, "install", "--quiet", "--no-cache-dir", commit_url(commit), CCACHE_DISABLE="1")
    after = now()
    return after[0] - before[0], after[1] - before[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", help="its tag or commit")
    old, new = timed("release", parser.parse_args().release), timed("source", "HEAD")
    for what, before, after in zip(("processor time", "by the clock"), old, new, strict=True):
        print(f"{what}: the release {before:.0f} s, HEAD {after:.0f} s, ratio {after / before:.2f}")
    if new[0] > GOAL * old[0]:
        sys.exit(f"HEAD takes more than {GOAL} of the release's processor time")


if __name__ == "__main__":
    main()
