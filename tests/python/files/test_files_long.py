"""A long table gives the same result, or the same message, with NumPy's parser as without it."""

import random

import pytest

from conedist._files import ReadOptions, read_sets
from conedist._files.tables import bulk, lines

HEIGHT = bulk.HEAD_LINES + 30


def table(form="{x},{y},{z}", header="", marks=",.", digits=4):
    draw = random.Random(0).uniform
    numbers = [[f"{draw(1, 9):.{digits}f}" for _ in "xyz"] for _ in range(HEIGHT)]
    rows = (form.format(i=i, s=i % 3, x=x, y=y, z=z) for i, (x, y, z) in enumerate(numbers))
    text = "\n".join([header, *rows] if header else rows) + "\n"
    return text.translate(str.maketrans(",.", marks))


@pytest.fixture
def both(tmp_path, monkeypatch):
    """What is read, which must not depend on the parser, and whether NumPy's was used."""
    monkeypatch.setattr(bulk, "_BLOCK", 16)

    def outcome(parser, options):
        monkeypatch.setattr(lines, "read_bulk", parser)
        try:
            sets = read_sets(tmp_path / "t.csv", ReadOptions(**options))
        except ValueError as error:
            return str(error)
        return {**vars(sets), "arrays": [array.tolist() for array in sets.arrays]}

    def both(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        made = []
        quick = outcome(lambda *given: made.append(bulk.read_bulk(*given)) or made[0], options)
        assert quick == outcome(lambda *_: None, options)
        return quick, any(made)

    return both


LAYOUTS = {
    "plain": table(),
    "blanks": table(" {x}  {y} {z}"),
    "tabs": table(marks="\t."),
    "decimal commas": table("a.{i},{x},{y},{z}", "name,x,y,z", ";,"),
    "a title and an index": table("{i},{x},{y},{z}", "Run [2]\n\n,x,y,z"),
    "R": table('"r, {i}",{x},{y},{z}', '"x","y","z"'),
    "all quoted": table('"{x}","{y}","{z}"'),
    "margins": table(",{x}, {y}, {z},,"),
    "text between": table("{x},mm,{y},{z},ok", "x,unit,y,z,note"),
    "empty rows and comments": table().replace("\n", "\n,,\n# next\n\n"),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_numbers_that_were_written(both, text):
    found, in_bulk = both(text)
    assert in_bulk
    assert found["arrays"] == [[list(map(float, row.split(","))) for row in table().split()]]


@pytest.mark.parametrize(
    "options", [{}, {"drop_column": ("y",)}, {"decimal": "."}, {"exact": True}]
)
def test_sets_keep_their_spelling_and_their_rows(both, options):
    found, in_bulk = both(table("{x},0{s},{y},{z}", "x,set,y,z"), **options)
    assert (found["names"], sum(map(len, found["arrays"]))) == (["00", "01", "02"], HEIGHT)
    assert in_bulk == ("exact" not in options)


def test_by_columns(both):
    text = table("{i}5.5,{x},{y},{z}", "q,a,b,c")
    assert "column 1 ('q') may not be a generator" in both(text, columns=True)[0]
    assert both(text, columns=True, name_column="q")[0]["coordinates"][0][-1] == f"{HEIGHT - 1}5.5"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a,1,nan,3", "'nan' is not a finite number"),
        ("a,1,1e999,3", "is too large"),
        ("a,1,1_0,3", "'1_0' is not a finite number"),
        ("a,1,,3", "is empty"),
        ("a,1,2", "a cell is empty or missing"),
        ("a,1,2,3,4", "a cell too many"),
        ("a,1,05,3", "'1,05' may be one number or two"),
        ('"a,1,2,3', "a quotation mark"),
        ("set,0,1,2", "repeats the header"),
        (",1,2,3", "('set') is empty"),
    ],
)
def test_a_fault_far_down_is_named_with_its_line(both, line, message):
    found, _ = both(table("a,{x},{y},{z}", "set,0,1,2") + f"{line}\na,4,5,6\n")
    assert f"line {HEIGHT + 2}: " in found
    assert message in found


def test_rarer_spellings_far_down_are_still_read(both):
    found, _ = both(table("a,{x},{y},{z}", "set,x,y,z") + ' "b", 1/2,−3,"1,200.5"\n')
    assert (found["names"], found["arrays"][1]) == (["a", "b"], [[0.5, -3, 1200.5]])


@pytest.mark.parametrize("marks", [";.", ";,", "\t,"])
def test_the_decimal_mark_is_settled_by_the_whole_table(both, marks):
    text = table(marks=marks, digits=3)
    assert "pass --decimal" in both(text)[0]
    last = "0.5,2,3\n".translate(str.maketrans(",.", marks))
    assert both(text + last)[0]["arrays"][0][0][0] < 10
