"""The syntax of .ine and .ext files, and the rows that are made of them."""

import warnings
from fractions import Fraction

import numpy as np
import pytest

import conedist as cd
from conedist._cones.description import primitive
from conedist._files import ReadOptions, read_sets
from conedist._files.rationals import as_doubles, rational

BLOCK = "begin\n3 4 rational\n0 1 0 0\n0 1/3 1/2 0\n0 1 1 -1\nend\n"
ROWS = [[1, 0, 0], [2, 3, 0], [1, 1, -1]]


@pytest.fixture
def read(tmp_path):
    """The rows that are not zero, and what they mean."""

    def read(text, name="p.ine", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        sets = read_sets(tmp_path / name, ReadOptions(**options))
        return [row for row in sets.arrays[0].tolist() if any(row)], sets.form(0)

    return read


@pytest.mark.parametrize(
    "text",
    [
        BLOCK,
        "a name\n* a comment\nH-representation\ndigits 100\n" + BLOCK,
        "where we begin again\nequality of things\nconvex hull of points\n" + BLOCK,
        "* V-representation\n# linearity 1 1\n%nonnegative\n" + BLOCK + "* begin\n",
        "V-representation of something else\nH-representation\n" + BLOCK,
        BLOCK + "maximize\n0 1 2 3\nincidence\nstartingcobasis 1 2 3\nproject 1 2\n",
        "linearity 0\n" + BLOCK,
        BLOCK.upper(),
        BLOCK.replace("\n", "\r\n"),
        BLOCK.replace("\n", "\r"),
        BLOCK.replace("\n", " "),
        BLOCK.replace(" ", "\n"),
        BLOCK.replace(" ", "\t").rstrip(),
        BLOCK.replace("1/3 ", "1/3\n   "),
        BLOCK.replace(" rational", ""),
        BLOCK.replace("3 4", "***** 4"),
        BLOCK.replace("0\n0", "0 * the vertex 1 0 0 0\n* 0 9 9 9\n\n0"),
        BLOCK.replace("\n0", "\nV#1 R#0 B#1 h=0 facets  4 5 I#3 det= 1\nslack ineq: 1\n0"),
        BLOCK.replace("rational", "real").replace("-1", "−1.").replace("1/3 1/2", "2.e-1 .03D+1"),
    ],
)
def test_spellings_of_one_cone(read, text):
    rows, form = read(text)
    assert (rows, form.inequalities, form.equalities, form.space) == (ROWS, True, 0, "cone")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    assert read("* Kegel für drei\n" + BLOCK, encoding=encoding)[0] == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "linearity 2 1 3\n" + BLOCK,
        BLOCK + "linearity  2  3 1\n",
        "linearity 2\n1\n3\n" + BLOCK + "linearity 2 1 3",
        "H-representation equality 2 1, 3\n" + BLOCK,
        BLOCK + "partial_enum 2 1 3\nadjacency",
    ],
)
def test_linearity(read, text):
    rows, form = read(text)
    assert (rows, form.equalities) == ([ROWS[1], ROWS[0], ROWS[2]], 2)
    rows, form = read("V-representation\n" + text.replace("H-", "V-"))
    assert (rows, form.inequalities) == ([*ROWS, [-1, 0, 0], [-1, -1, 1]], False)


def test_the_header_outranks_the_suffix(read):
    assert read("H-representation\n" + BLOCK, "p.ext")[1].inequalities
    for text in ("V-representation\n" + BLOCK, "hull\n" + BLOCK, BLOCK + "hull"):
        assert not read(text)[1].inequalities
    with pytest.warns(UserWarning, match="read as generators for its suffix"):
        assert not read(BLOCK, "p.ext")[1].inequalities
    assert read(BLOCK, "p.ext", inequalities=True)[1].inequalities
    with pytest.raises(ValueError, match="first column is not all 0 and 1"):
        read(BLOCK.replace("0 1 0 0", "2 1 0 0"), "p.ext")
    with pytest.warns(UserWarning, match="--inequalities does not apply"):
        rows, form = read("V-representation\n" + BLOCK, inequalities=True, columns=True)
    assert (rows, form.inequalities) == (ROWS, False)


def test_a_polyhedron_keeps_its_first_column_and_gains_a_half_space(read):
    rows, form = read("begin\n1 2 integer\n-1 1\nend")
    assert (rows, form.space) == ([[-1, 1], [1, 0]], "polyhedron")
    rows, _ = read("nonnegative\nbegin\n1 3 integer\n1 -1 -1\nend")
    assert rows == [[1, -1, -1], *np.eye(3).tolist()]


@pytest.mark.parametrize("header", ["H-representation", "V-representation"])
def test_the_row_of_the_origin_leaves_a_cone_a_cone(read, header):
    rows, form = read(f"{header}\n" + BLOCK.replace("3 4 rational", "4 4 rational\n1 0 0 0"))
    assert (rows, form.space) == (ROWS, "cone")


V = "V-representation\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no line 'begin'"),
        (BLOCK[:-5], "line 1: this 'begin' has no 'end'"),
        (BLOCK + BLOCK, "line 7: a second block"),
        ("begin\nend", "line 1: expected the rows"),
        (BLOCK.replace("3 4 rational\n", ""), "line 2: expected the rows"),
        (BLOCK.replace("rational", "complex"), "line 2: expected the rows"),
        ("begin\n1 1 integer\n1\nend", "at least 2 columns"),
        (BLOCK.replace("3 4", "4 4"), "line 2: announces 4 rows of 4, but 3 rows follow"),
        (BLOCK.replace("3 4", "2 4"), "line 2: announces 2 rows of 4, but 3 rows follow"),
        (BLOCK.replace("3 4", "4 3"), "line 3: 4 numbers, where line 2 announces 3"),
        (BLOCK.replace("1/2 0", "1/2"), "line 4: 3 numbers"),
        (BLOCK.replace("1/2 0\n0", "1/2\n0 0"), "line 4: 3 numbers"),
        (BLOCK.replace("3 4", "***** 4").replace("1/2 0", "1/2"), "line 4: 3 numbers"),
        *(
            (BLOCK.replace("1/2", word), "line 4: .* is not an integer")
            for word in ("1/0", "nan", "inf", "0,5", "1e999999999", "9" * 5000, "1_0", "٣")
        ),
        ("linearity 2 1\n" + BLOCK, "line 1: expected a count"),
        ("linearity 1 1 2\n" + BLOCK, "line 1: expected a count"),
        ("linearity 2 1-2\n" + BLOCK, "line 1: expected a count"),
        ("linearity\n" + BLOCK, "line 1: expected a count"),
        (BLOCK + "linearity 1 4", "line 7: linearity names row 4"),
        ("linearity 1 0\n" + BLOCK, "line 1: linearity names row 0"),
        ("linearity 1 1\n" + BLOCK + "linearity 1 2", "line 8: this linearity differs"),
        (BLOCK + "nonnegative", "line 7: lrs skips 'nonnegative'"),
        ("nonnegative orthant\n" + BLOCK, "line 1: lrs takes 'nonnegative'"),
        (V + "nonnegative\n" + BLOCK, "line 2: 'nonnegative' is for inequalities"),
        ("H-representation\n" + BLOCK + "hull", "line 8: 'hull' contradicts"),
        (V + BLOCK.replace("0 1 1", "-1 1 1"), "line 6: a vertex starts with 1"),
        (V + BLOCK.replace("0 1 1", "1 1 1") + "linearity 1 3", "line 6: .* is a vertex"),
        (V + "begin\n0 3 rational\nend", "the polyhedron is empty"),
        (V + "begin\n1 3 rational\n1 0 0\nend", "holds only the origin"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals_name_the_line_and_the_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_width_that_no_memory_holds_is_refused(read):
    with pytest.raises(MemoryError, match="reading"):
        read("begin\n0 1000000000000 integer\nend")


def test_what_is_rounded_or_cut_short_draws_a_warning(read):
    with pytest.warns(cd.PrecisionWarning, match="line 4: 1 row"):
        rows, _ = read(BLOCK.replace("1/3 1/2", f"1 {2**53 + 1}"))
    assert rows[1] == [1, 2**53, 0]
    with pytest.warns(UserWarning, match="lrs stopped early"):
        assert read(BLOCK + "*Tree truncated at depth 1\n")[0] == ROWS
    assert read(BLOCK.replace("1/3", "0.61803398874989485"))[0][1] == [0.61803398874989485, 0.5, 0]


def test_scaling_keeps_directions(rng):
    for _ in range(300):
        scale = Fraction(10) ** int(rng.integers(-500, 500))
        tops, bottoms = rng.integers(-50, 50, 5).tolist(), rng.integers(1, 30, 5).tolist()
        row = [scale * Fraction(*pair) for pair in zip(tops, bottoms, strict=True)]
        values, factor, exact = as_doubles([rational(str(entry)) for entry in row])
        assert factor > 0
        expected = [entry * factor for entry in row]
        assert values == list(map(float, expected))
        assert exact == (values == expected)
        assert exact or scale < Fraction(1, 10**200) or scale > 10**200
        whole = primitive(values)
        at = int(np.argmax(np.abs(values)))
        assert [Fraction(values[at]) * n / whole[at] for n in whole] == values


def test_damaged_files_are_read_or_refused(read, rng):
    words = (V + "linearity 1 2\n" + BLOCK).replace("\n", " \n ").split(" ")
    spare = [*words, "*****", "nonnegative", "hull", "-", "1e400", "1/", "#", "\0", ""]
    outcomes = set()
    for _ in range(250):
        damaged = list(words)
        for at in rng.integers(len(words), size=2):
            damaged[at] = spare[rng.integers(len(spare))]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                outcomes.add(bool(np.isfinite(read(" ".join(damaged))[0]).all()))
            except ValueError as error:
                outcomes.add("refused" if "p.ine" in str(error) else str(error))
    assert outcomes == {True, "refused"}
