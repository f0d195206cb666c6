"""Compare two cones.

Prints Dis_r, both max-min angles in radians, and whether they are proved.
With --angle, prints the largest or the smallest angle between the cones instead.
A and B each hold one cone.

examples:
  conedist distance a.csv b.csv
  conedist distance a.mat b.mat --columns -r inf --json
  conedist distance data.mat data.mat --key train --key test
  conedist distance a.txt b.txt --plot cones.png
  conedist distance a.csv b.csv --certificate proof.json
  conedist distance facets.ine rays.ext --angle max
  conedist distance rays.csv normals.csv --for 2 --inequalities
"""

import argparse
import math
import warnings
from pathlib import Path
from typing import Any

from conedist._certificates.certificate import Certificate
from conedist._cli import inputs, options, output
from conedist._cones.base import Cone
from conedist._core import combine
from conedist._files.cones import only_cone
from conedist._solve.extreme import max_angle, min_angle
from conedist._solve.pair import solve
from conedist._solve.result import AngleResult
from conedist._system.atomic import check_target
from conedist._system.extras import needs_extra

_EXTREMES = {"max": max_angle, "min": min_angle}
#: In bytes. Past this, reading a table as fractions would take much longer than the angles do.
_LARGEST_EXACT_FILE = 1_000_000


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "distance", __doc__, run)
    parser.add_argument("a", type=Path, metavar="A", help="the cone P")
    parser.add_argument("b", type=Path, metavar="B", help="the cone Q")
    parser.add_argument(
        "--angle",
        choices=_EXTREMES,
        help="the largest or smallest angle from a ray of A to one of B",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw cones in R^2 or R^3")
    parser.add_argument(
        "--certificate", type=Path, metavar="FILE", help="write the proof, for conedist verify"
    )
    options.add_solver_options(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = args.a, args.b
    output.check_outputs(paths, plot=args.plot)
    if args.certificate:
        check_target(args.certificate, None, paths)
        with needs_extra("verify", "--certificate"):
            import flint  # noqa: F401
    # A certificate has to be about the numbers that verify reads.
    exact = bool(args.certificate) or all(map(_is_small, paths))
    found = inputs.read_single_sets(args, *paths, exact=exact)
    P, Q = (only_cone(sets, str(path)) for path, sets in zip(paths, found, strict=True))
    if args.plot and P.ambient_dim not in (2, 3):
        raise ValueError(f"--plot draws cones in R^2 or R^3, not in R^{P.ambient_dim}")

    keywords = options.solver_keywords(args) | {"certificate": bool(args.certificate)}
    del keywords["n_jobs"]  # One pair takes one thread.
    (_report_extreme if args.angle else _report_distance)(args, P, Q, keywords)


def _is_small(path: Path) -> bool:
    return not path.is_file() or path.stat().st_size <= _LARGEST_EXACT_FILE


def _report_distance(args: argparse.Namespace, P: Cone, Q: Cone, keywords: dict[str, Any]) -> None:
    pq, qp = solve(P, Q, **keywords), solve(Q, P, **keywords)
    distance = combine(pq.angle, qp.angle, args.r)
    upper = combine(pq.upper, qp.upper, args.r)
    certified = bool(pq.certified and qp.certified)

    if args.plot:
        _draw(args.plot, P, Q, {"Θ(P, Q)": pq, "Θ(Q, P)": qp})
    if args.json:
        angles = {"theta_pq": pq.angle, "theta_qp": qp.angle}
        output.print_json(
            "distance", distance=distance, **angles, upper=upper, certified=certified, r=args.r
        )
    else:
        print(f"Dis_{args.r:g} = {distance:.9f}  {_verdict(certified, upper)}")
        _print_angle("Theta(A, B)", pq)
        _print_angle("Theta(B, A)", qp)
    if not certified:
        warnings.warn(f"the distance is a lower bound; {output.advice(args.method)}", stacklevel=1)
    if args.certificate:
        both = pq.certificate and qp.certificate and pq.certificate._with_reverse(qp.certificate)
        _save(both, args.certificate)


def _report_extreme(args: argparse.Namespace, P: Cone, Q: Cone, keywords: dict[str, Any]) -> None:
    result, name = _EXTREMES[args.angle](P, Q, **keywords), f"{args.angle}_angle"
    if args.plot:
        _draw(args.plot, P, Q, {name: result})
    if args.json:
        bracket = {"angle": result.angle, "upper": result.upper, "certified": result.certified}
        witnesses = {"u": result.u.tolist(), "v": result.v.tolist()}
        output.print_json("angle", quantity=name, **bracket, status=result.status, **witnesses)
    else:
        _print_angle(f"{name}(A, B)", result, from_above=args.angle == "min")
    if not result.certified:
        warnings.warn(f"the angle is only bracketed; {output.advice(args.method)}", stacklevel=1)
    if args.certificate:
        _save(result.certificate, args.certificate)


def _save(certificate: Certificate | None, path: Path) -> None:
    if certificate is None:
        raise ValueError(
            f"no certificate could be made, so {path} is not written. The usual causes are a line"
            " that a cone holds only up to rounding, and too many rays; see docs/certificates.md"
        )
    certificate.save(path)


def _draw(path: Path, P: Cone, Q: Cone, angles: dict[str, AngleResult]) -> None:
    from conedist.plot._drawing import draw_pair

    with output.saved_figure(path) as figure:
        draw_pair(figure.add_subplot(projection="3d" if P.ambient_dim == 3 else None), P, Q, angles)


def _print_angle(name: str, result: AngleResult, from_above: bool = False) -> None:
    """Print the end of the bracket that the witnesses attain."""
    value, bound = (result.upper, result.angle) if from_above else (result.angle, result.upper)
    verdict = _verdict(result.certified, bound, "least" if from_above else "most")
    print(f"{name} = {value:.9f} rad ({math.degrees(value):.4f} deg)  {verdict}")


def _verdict(certified: bool, bound: float, side: str = "most") -> str:
    return "proved" if certified else f"not proved: at {side} {bound:.9f}"
