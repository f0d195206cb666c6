"""Compare two cones.

Prints Dis_r, both max-min angles in radians, and whether they are proved.
A and B each hold one set of generators.

examples:
  conedist distance a.csv b.csv
  conedist distance a.mat b.mat --columns -r inf --json
  conedist distance data.mat data.mat --key train --key test
  conedist distance a.txt b.txt --plot cones.png
"""

import argparse
import math
import warnings
from pathlib import Path

from conedist._cli import inputs, options, output
from conedist._core import combine
from conedist._solve.pair import solve


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "distance", __doc__, run)
    parser.add_argument("a", type=Path, metavar="A", help="the generators of P")
    parser.add_argument("b", type=Path, metavar="B", help="the generators of Q")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw cones in R^2 or R^3")
    options.add_solver_options(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = args.a, args.b
    output.check_outputs(paths, plot=args.plot)
    P, Q = inputs.read_pair(args, *paths)
    if args.plot and P.ambient_dim not in (2, 3):
        raise ValueError(f"--plot draws cones in R^2 or R^3, not in R^{P.ambient_dim}")

    keywords = options.solver_keywords(args)
    del keywords["n_jobs"]  # One pair takes one thread.
    pq, qp = solve(P, Q, **keywords), solve(Q, P, **keywords)
    distance = float(combine(pq.angle, qp.angle, args.r))
    upper = float(combine(pq.upper, qp.upper, args.r))
    certified = bool(pq.certified and qp.certified)

    if args.plot:
        from conedist.plot._drawing import draw_pair

        with output.saved_figure(args.plot) as figure:
            axes = figure.add_subplot(projection="3d" if P.ambient_dim == 3 else None)
            draw_pair(axes, P, Q, pq, qp)
    if args.json:
        angles = {"theta_pq": pq.angle, "theta_qp": qp.angle}
        output.print_json(
            "distance", distance=distance, **angles, upper=upper, certified=certified, r=args.r
        )
    else:
        print(f"Dis_{args.r:g} = {distance:.9f}  {_verdict(certified, upper)}")
        for name, result in ("Theta(A, B)", pq), ("Theta(B, A)", qp):
            angle = f"{result.angle:.9f} rad ({math.degrees(result.angle):.4f} deg)"
            print(f"{name} = {angle}  {_verdict(result.certified, result.upper)}")
    if not certified:
        warnings.warn(f"the distance is a lower bound; {output.advice(args.method)}", stacklevel=1)


def _verdict(certified: bool, upper: float) -> str:
    return "proved" if certified else f"not proved: at most {upper:.9f}"
