"""Check a certificate against two cones.

Proves its brackets again in ball arithmetic, and prints them rounded outwards.
Give A and B, and their options, as for the command that wrote FILE.
The exit status is 0 if the proof holds, 1 if it does not, and 3 if it holds but
leaves a bracket wider than --tol.

examples:
  conedist distance a.csv b.csv --certificate proof.json
  conedist verify a.csv b.csv proof.json
  conedist verify a.csv b.csv proof.json --angle max-min --tol 1.1e-4 --json
"""

import argparse
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path
from typing import Any, get_args

from conedist._certificates.certificate import Angle, Certificate
from conedist._certificates.verify import verify
from conedist._cli import inputs, options, output
from conedist._files.cones import only_cone
from conedist._system.extras import needs_extra

TOO_WIDE = 3
_LAST_PLACE = Decimal("1e-12")
_TITLES = {
    "theta_pq": "Theta(A, B)",
    "theta_qp": "Theta(B, A)",
    "max_angle": "max_angle(A, B)",
    "min_angle": "min_angle(A, B)",
}


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "verify", __doc__, run)
    add = parser.add_argument
    add("a", type=Path, metavar="A", help="the cone P")
    add("b", type=Path, metavar="B", help="the cone Q")
    add("file", type=Path, metavar="FILE", help="the certificate")
    add("--angle", choices=get_args(Angle), help="refuse a certificate of another angle")
    add("--tol", type=options.POSITIVE, metavar="RADIANS", help="the widest bracket to accept")
    options.add_r(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> int:
    with needs_extra("verify", "conedist verify"):
        from conedist._certificates.verifier.bracket import dis_r

    brackets = _brackets(args)
    widest = max(upper - lower for lower, upper in brackets.values())
    if "theta_qp" in brackets:
        brackets["distance"] = dis_r(brackets["theta_pq"], brackets["theta_qp"], args.r)
    if args.json:
        exponent = {"r": args.r} if "distance" in brackets else {}
        output.print_json("verification", **brackets, **exponent, widest_gap=widest)
    else:
        for name, (lower, upper) in brackets.items():
            ends = f"{_rounded(lower, ROUND_FLOOR)}, {_rounded(upper, ROUND_CEILING)}"
            print(f"{_TITLES.get(name, f'Dis_{args.r:g}')} is in [{ends}]  verified")
    if args.tol is not None and widest > args.tol:
        output.say("error", f"the proof holds, but leaves a gap of {widest:.3g} rad, above --tol")
        return TOO_WIDE
    return 0


def _brackets(args: argparse.Namespace) -> dict[str, tuple[float, float]]:
    certificate, paths = Certificate.load(args.file), (args.a, args.b)
    # Generators go to the verifier as they were read, and never through the core.
    cones: list[Any] = []
    for path, sets in zip(paths, inputs.read_single_sets(args, *paths, exact=True), strict=True):
        form = sets.form(0)
        cones.append(only_cone(sets, str(path)) if form and form.inequalities else sets.rows(0))
    name = "theta_pq" if certificate.angle == "max-min" else f"{certificate.angle}_angle"
    try:
        found = {name: verify(cones[0], cones[1], certificate, angle=args.angle)}
        if (reverse := certificate._reverse()) is not None:
            found["theta_qp"] = verify(cones[1], cones[0], reverse)
    except ValueError as error:
        raise ValueError(f"{args.file} is not verified: {error}") from None
    return found


def _rounded(value: float, rounding: str) -> str:
    return f"{Decimal(value).quantize(_LAST_PLACE, rounding):f}"
