"""conedist's speed and memory, beside baselines from the same run.

Everything runs on one thread unless its row says otherwise. A time is the best of several
rounds, in which the rivals take turns. The slow baselines of a matrix run once.
"""

from threadpoolctl import threadpool_limits

import common
import speed_calls
import speed_matrices

SECTIONS = {
    "images": speed_matrices.images,
    "kernels": speed_matrices.kernels,
    "shapes": speed_matrices.shapes,
    "growth": speed_matrices.growth,
    "latency": speed_calls.latency,
    "small": speed_calls.small_calls,
    "nnls": speed_calls.projections,
    "subspaces": speed_calls.subspaces,
    "memory": speed_calls.memory,
}


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--rounds", type=common.positive, default=5, help="at most (default: 5)")
    parser.add_argument(
        "--sample", type=common.positive, default=10, help="pairs for the baselines (default: 10)"
    )
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    for name in args.sections:
        print(f"## {name}: {SECTIONS[name].__doc__}\n", flush=True)
        with threadpool_limits(1), common.skipping(name):
            SECTIONS[name](args)


if __name__ == "__main__":
    main()
