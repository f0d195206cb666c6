"""Times `pip install` from a git URL, of a release and of HEAD by turns, in new environments.

The environments stay in build/envs, as `release` and `source`, for the other scripts.
"""

import argparse
import resource
import sys
import time
from statistics import mean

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
    parser.add_argument("--rounds", type=int, default=2, help="the times are their means")
    args = parser.parse_args()
    rounds = [(timed("release", args.release), timed("source", "HEAD")) for _ in range(args.rounds)]
    slow = []
    for k, what in enumerate(("processor time", "time by the clock")):
        before, after = mean(old[k] for old, _ in rounds), mean(new[k] for _, new in rounds)
        print(f"{what}: the release {before:.0f} s, HEAD {after:.0f} s, ratio {after / before:.2f}")
        if after > GOAL * before:
            slow.append(what)
    if slow:
        sys.exit(f"HEAD takes more than {GOAL} of the release's {' and '.join(slow)}")


if __name__ == "__main__":
    main()
