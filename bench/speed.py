"""conedist's speed and memory, beside baselines from the same run.

Everything runs on one thread unless its row says otherwise. A time is the best of several
rounds, in which the rivals take turns.
"""

import time

from threadpoolctl import threadpool_limits

import common
import speed_calls
import speed_matrices

SECTIONS = {
    "eth80": speed_matrices.eth80,
    "kernels": speed_matrices.kernels,
    "shapes": speed_matrices.shapes,
    "growth": speed_matrices.growth,
    "latency": speed_calls.latency,
    "nnls": speed_calls.projections,
    "subspaces": speed_calls.subspaces,
    "nearest": speed_calls.nearest,
    "memory": speed_calls.memory,
}


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--rounds", type=int, default=5, help="at most (default: %(default)s)")
    parser.add_argument(
        "--sample",
        type=int,
        default=10,
        help="ETH-80 pairs for the slow baselines (default: %(default)s)",
    )
    args = parser.parse_args()
    print(common.machine())
    start = time.perf_counter()
    for name in args.sections:
        print(f"\n## {name}: {SECTIONS[name].__doc__}\n", flush=True)
        with threadpool_limits(1):
            SECTIONS[name](args)
    print(f"all sections took {common.duration(time.perf_counter() - start)}")


if __name__ == "__main__":
    main()
