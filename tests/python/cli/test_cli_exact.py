"""The commands on files whose numbers no double holds, and on what lrs writes."""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from conedist._cli import main
from polyhedra import canonical, write

HEXAGON = [(0, 0), (2, 0), (3, 1), (3, 3), (1, 3), (0, 2)]
QUADRANT = "H-representation\nbegin\n***** 3 rational\n 0 1 0\n 0 0 1\nend\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        """The report, and what was said beside it."""
        assert main([*line.split(), "--json"]) == status
        captured = capsys.readouterr()
        return captured.out and json.loads(captured.out), captured.err

    return run


def test_a_cyclic_polytope_is_written_exactly(run):
    source = write(Path("c.ext"), [[t**k for k in range(11)] for t in range(1, 13)])
    report, _ = run("convert c.ext -o c.ine")
    assert (report["rows"], report["linearity"], report["number_type"]) == (36, 0, "rational")
    run("convert c.ine -o back.ext")
    assert canonical(Path("back.ext")) == canonical(source)


@pytest.mark.parametrize("far", [10**7, 10**18, 10**3000])
def test_far_polygons_keep_their_corners_and_sides(run, far):
    write(Path("square.ine"), [[-far, 1, 0], [far + 1, -1, 0], [0, 0, 1], [1, 0, -1]])
    assert "warning" not in run("convert square.ine -o square.ext")[1]
    corners = write(Path("corners.ext"), [[1, far + x, y] for x in (0, 1) for y in (0, 1)])
    assert canonical(Path("square.ext")) == canonical(corners)
    write(Path("hexagon.ext"), [[1, far + x, far + y] for x, y in HEXAGON])
    report, _ = run("convert hexagon.ext -o hexagon.ine")
    assert (report["rows"], report["linearity"]) == (6, 0)
    write(Path("empty.ine"), [[-far - 1, 1, 0], [far, -1, 0]])
    for target in ("e.ine", "e.ext"):
        assert "the polyhedron is empty" in run(f"convert empty.ine -o {target}", 1)[1]


def test_a_polygon_in_map_coordinates_equals_its_facets(run):
    write(Path("map.ext"), [[1, 480_000 + 10 * x, 5_700_000 + 10 * y] for x, y in HEXAGON])
    run("convert map.ext -o map.ine")
    report, said = run("distance map.ext map.ine")
    assert (report["certified"], report["upper"] < 1e-9, "warning" in said) == (True, True, False)
    assert run("pairwise map.ext map.ine")[0]["matrix"][0][0] < 1e-9


def test_the_decimals_of_a_table_are_converted_as_decimals(run):
    Path("line.csv").write_text("x,y\n1,0.1\n-10,-1\n")
    report, said = run("convert line.csv -o line.ine")
    assert (report["rows"], report["linearity"]) == (1, 1)
    assert "its coordinates are, in this order, 'x', 'y'" in said
    Path("long.csv").write_text("1,0.12345678901234567890123\n")
    assert run("convert long.csv -o long.ext")[0]["number_type"] == "rational"
    assert f"0 {10**23} 12345678901234567890123\n" in Path("long.ext").read_text()


@pytest.mark.parametrize(("entry", "multiple"), [("1/3", 3), ("0.1", 10)])
@pytest.mark.parametrize("suffix", [".csv", ".ext"])
def test_verify_reads_the_numbers_of_a_file_as_they_are(run, entry, multiple, suffix):
    pytest.importorskip("flint")
    rows = {
        "p": [[1, -multiple]],
        "q": [[1, entry], [-1, f"-{entry}"], [multiple, 1], [-multiple, -1]],
    }
    for name, given in rows.items():
        write(Path(f"{name}.ext"), [[0, *row] for row in given])
        Path(f"{name}.csv").write_text("".join(f"{x},{y}\n" for x, y in given))
    plane = {"lines": [0, 2], "weights": [1] * 4}
    proof = {"rule": "copositive", "gamma": 0.999999, "multipliers": [], "epsilon": [0, 0]}
    upper = {"rule": "direct", "P": {"lines": []}, "Q": plane, "proof": proof}
    head = {"kind": "conedist certificate", "format": 1, "angle": "max-min"}
    Path("false.json").write_text(json.dumps(head | {"lower": None, "upper": upper}))
    pair = f"p{suffix} q{suffix}"
    assert "is not verified" in run(f"verify {pair} false.json", 1)[1]
    run(f"distance {pair} --certificate true.json")
    assert run(f"verify {pair} true.json")[0]["theta_pq"] == pytest.approx([math.pi / 2] * 2)


@pytest.mark.parametrize(
    "line", ["distance r.ext w.ext", "pairwise r.ext w.ext", "distance r.ext w.csv"]
)
def test_a_wedge_that_is_rounded_to_a_line_draws_a_warning(run, line):
    write(Path("r.ext"), [[0, 1, -1]])
    write(Path("w.ext"), [[0, "1.00000000000000001", 1], [0, -1, -1]])
    Path("w.csv").write_text("1.00000000000000001,1\n-1,-1\n")
    assert "may change the lines" in run(line)[1]


@pytest.mark.parametrize(
    "text",
    [
        QUADRANT + "*maxcobases = 2\n",
        QUADRANT + "*mindepth 1\n",
        "*mindepth  1\n" + QUADRANT,
        "*Lower bound on objective function: 2\n" + QUADRANT,
        "*Upper bound on objective function:-1\n" + QUADRANT,
        "*restart V#1 R#0 B#1 h=1 facets 4 5\n" + QUADRANT,
    ],
)
def test_a_list_that_lrs_may_have_cut_short_draws_a_warning(run, text):
    Path("part.ine").write_text(text)
    assert "rows may be missing" in run("convert part.ine -o part.ext")[1]


def test_other_comments_of_lrs_draw_none(run):
    Path("all.ine").write_text(f"*mindepth 0\n*bounded\n{QUADRANT}*Totals: facets=2 bases=1\n")
    assert "warning" not in run("convert all.ine -o all.ext")[1]


def test_an_option_that_asks_for_another_computation_is_shown(run):
    Path("lp.ine").write_text(QUADRANT + "maximize\n0 1 1\n")
    assert "line 7 (maximize)" in run("convert lp.ine -o lp.ext")[1]


def test_where_lrs_began_again_its_last_block_counts(run):
    abandoned = (
        "H-representation\nbegin\n***** 3 rational\n 0 1 0\n 0 1\n*lrs:lrslib v.7.1(128bit)\n"
    )
    Path("again.ine").write_text(2 * abandoned + QUADRANT.replace("begin", "linearity 1 1\nbegin"))
    assert "line 8, which lrs began again" in run("convert again.ine -o again.ext")[1]
    assert canonical(Path("again.ext")) == canonical(write(Path("ray.ext"), [[0, 0, 1]]))


@pytest.mark.parametrize(
    ("script", "cases", "expected"),
    [("search_conversions", 14, "faults: 0"), ("search_exact_pairs", 5, "CONTRADICTIONS: 0")],
)
def test_a_short_search_finds_no_fault(script, cases, expected):
    pytest.importorskip("flint")
    if script == "search_conversions" and not shutil.which("scdd_gmp"):
        pytest.skip("cddlib's scdd_gmp is not installed; Debian has it in libcdd-tools")
    path = Path(__file__).resolve().parents[2] / "fuzz" / f"{script}.py"
    done = subprocess.run([sys.executable, path, "0", str(cases)], capture_output=True, text=True)
    assert (done.returncode, expected in done.stdout) == (0, True), done.stdout + done.stderr
