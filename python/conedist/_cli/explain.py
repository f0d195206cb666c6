"""Say which generators of one cone another cannot explain.

For each generator of A, farthest first, prints its angle to the cone of B, and the main parts of
the mixture of B's generators that comes nearest to it. Then Theta(A, B), with the mixtures that
attain it. A holds one set of generators. So does B, or else inequalities, which give no mixtures.

A term such as "3 a (55%)" is 3 times the generator a. Its share, 55%, is its length as a percentage
of the lengths of all the terms. The largest share comes first.

examples:
  conedist explain new.csv old.csv
  conedist explain new.tsv old.tsv --columns -o weights.csv --plot weights.png
  conedist explain runs.npz runs.npz --key second --key first --json
"""

import argparse
import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist._cli import inputs, options, output
from conedist._files import TABLE_SUFFIXES, Sets, write_arrays, write_table
from conedist._files.cones import only_cone
from conedist._files.names import protect
from conedist._files.rationals import split_power
from conedist._input.arrays import Array
from conedist._solve.explain import explain
from conedist._solve.explanation import Explanation, as_text, farthest_first, labels_of, parts_of

_ARRAYS = "angles", "weights", "shares", "u_weights", "u_shares", "v_weights", "v_shares"


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "explain", __doc__, run)
    add = parser.add_argument
    add("a", type=Path, metavar="A", help="the generators to explain")
    add("b", type=Path, metavar="B", help="the generators to explain them by")
    add("-o", "--output", type=Path, metavar="FILE", help="all weights: .csv, .tsv, .npz or .mat")
    add("--plot", type=Path, metavar="FILE", help="draw the angles and the mixtures")
    options.add_solver_options(parser, with_r=False)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = args.a, args.b
    output.check_outputs(paths, args.output, (*TABLE_SUFFIXES, ".npz", ".mat"), args.plot)
    a, b = inputs.read_single_sets(args, *paths)
    inputs.require_generators(a, "explain")
    P, Q = only_cone(a, str(args.a)), only_cone(b, str(args.b))
    found = _for_rows_as_written(explain(P, Q, **options.solver_keywords(args)), a, b)

    if args.output:
        _write(args.output, found)
    if args.plot:
        from conedist.plot._mixtures import draw_explanation, size_for

        with output.saved_figure(args.plot) as figure:
            figure.set_size_inches(size_for(found))
            draw_explanation(figure, found, "AB")
    if args.json:
        output.print_json("explain", **_report(found))
    else:
        print(as_text(found, "AB"))
        if args.output:
            print(f"wrote {args.output}")
    if not found.result.certified:
        warnings.warn(f"Theta(A, B) is a lower bound; {output.advice(args.method)}", stacklevel=1)


def _for_rows_as_written(found: Explanation, a: Sets, b: Sets) -> Explanation:
    """Undo in the weights the scaling of an .ext file's rows to whole numbers."""
    (p, p_powers), (q, q_powers) = _factors(a), _factors(b)
    with np.errstate(over="ignore", under="ignore"):
        found = replace(found, u_weights=np.ldexp(found.u_weights * p, p_powers))
        if found.weights is None or found.v_weights is None:
            return found
        weights = np.ldexp(found.weights * q / p[:, None], q_powers - p_powers[:, None])
        return replace(found, weights=weights, v_weights=np.ldexp(found.v_weights * q, q_powers))


def _factors(sets: Sets) -> tuple[Array, NDArray[np.intc]]:
    form = sets.form(0)
    fractions, powers = zip(*map(split_power, (form and form.factors) or (1,)), strict=True)
    return np.array(fractions), np.array(powers, np.intc)


def _bracket(found: Explanation) -> dict[str, Any]:
    result = found.result
    return {"theta": result.angle, "upper": result.upper, "certified": result.certified}


def _arrays(found: Explanation) -> dict[str, Any]:
    """Where B has no generators, its mixtures have no columns."""
    arrays = {name: getattr(found, name) for name in _ARRAYS}
    if found.weights is None:
        matrix, vector = np.empty((len(found.angles), 0)), np.empty(0)
        arrays.update(weights=matrix, shares=matrix, v_weights=vector, v_shares=vector)
    return arrays


def _write(path: Path, found: Explanation) -> None:
    names, column_names = labels_of(found)
    arrays = _arrays(found)
    if path.suffix.lower() in TABLE_SUFFIXES:
        numbers = np.column_stack([found.angles, arrays["weights"]])
        rows = ([names[i], *numbers[i].tolist()] for i in farthest_first(found))
        write_table(path, ["generator", "angle", *map(protect, column_names)], rows)
    else:
        texts = {"names": names, "column_names": column_names}
        write_arrays(path, "explanation", arrays | _bracket(found), texts)


def _number(value: float) -> float | None:
    """JSON has no NaN for the angle of a zero row, and no infinity for a weight that overflows."""
    return float(value) if math.isfinite(value) else None


def _parts(weights: Array, shares: Array, names: list[str]) -> list[dict[str, Any]]:
    return [
        {"name": names[j], "index": j, "weight": _number(weights[j]), "share": float(shares[j])}
        for j in parts_of(shares)
    ]


def _report(found: Explanation) -> dict[str, Any]:
    names, column_names = labels_of(found)
    angles, weights, shares, *witnesses = _arrays(found).values()
    generators = [
        {
            "name": names[i],
            "index": i,
            "angle": _number(angles[i]),
            "parts": _parts(weights[i], shares[i], column_names),
        }
        for i in farthest_first(found)
    ]
    u_weights, u_shares, v_weights, v_shares = witnesses
    u, v = _parts(u_weights, u_shares, names), _parts(v_weights, v_shares, column_names)
    return {"generators": generators, **_bracket(found), "u": u, "v": v}
