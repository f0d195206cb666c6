"""What the commands say of their inputs, and that each piece of advice leads to the right value."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from conedist._cli import main

NAMED = (
    "Run of 3 May\n# calibrated\nset,view,x,y,remark\ncup,a,1,0,blurred\ncup,b,1,1,\ncup,c,0,0,ok\n"
)
GENES = "gene,p1,p2\nCD3E,9,0\nSEPT2,1,3\nLYZ,2,1\n"
SEGMENT = "V-representation\nbegin\n2 2 integer\n1 0\n1 1\nend\n"
ENVI = "ENVI ASCII Plot File [Mon Jan 05 10:00:00 2026]\nColumn 1: X Axis\nColumn 2: sand~~2\n"

pytestmark = pytest.mark.filterwarnings("always::conedist.NameWarning")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Writes the texts to the files that the line names, and gives stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(line, *texts, status=0):
        for name, text in zip(line.split()[1:], texts, strict=False):
            Path(name).write_text(text, encoding="utf-8")
        assert main(shlex.split(line)) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def distance(run):
    def distance(flags, *texts):
        out, err = run(f"distance a.csv b.csv {flags} --json", *texts)
        return pytest.approx(json.loads(out)["distance"], abs=1e-12), err

    return distance


def test_a_note_says_what_was_taken_and_what_was_left(run):
    out, err = run("distance a.csv b.csv", NAMED, "3,0\n2,2\n")
    assert err.splitlines() == [
        "conedist: note: a.csv: 1 set of 3 generators in 2 coordinates; coordinates 'x', 'y' from"
        " the header; generators 'a', 'b', 'c' from column 2 ('view'); sets 'cup' from column 1"
        " ('set'); left out: column 5 ('remark'), line 1 ('Run of 3 May'), line 2 ('# calibrated'),"
        " 1 generator(s) that are zero",
        "conedist: note: b.csv: 1 set of 2 generators in 2 coordinates; the coordinates have no"
        " names, and are matched by position",
    ]
    assert run("distance a.csv b.csv --quiet") == (out, "")
    assert "Dis_2 = 0.0" in out


@pytest.mark.parametrize(
    "line",
    [
        "explain a.csv b.csv",
        "pairwise a.csv b.csv",
        "nearest a.csv b.csv",
        "classify a.csv b.csv",
        "convert a.csv -o a.ine",
    ],
)
def test_every_command_has_one_note_for_each_input(run, line):
    for name in "a.csv", "b.csv":
        Path(name).write_text("label,x,y\np,5,1\np,2,7\n")
    notes = re.findall(r"note: (\w\.csv): 1 set of 2 generators", run(line).err)
    assert notes == re.findall(r"\w\.csv", line)
    assert "note:" not in run(f"{line} -q").err


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("INEQUALITIES\n1 0 0\n-1 1 0\n", "", "left out: line 1 ('INEQUALITIES')"),
        ("amb_space 3\ncone 1\n5 1 2\n", "--skip-rows 2", "line 1 ('amb_space 3'), line 2 ('cone"),
        ("x,b\n1,1\n-1,0\n", "--inequalities --sense le", "2 coordinates; coordinates 'x', 'b'"),
        ("p,q,r,s,t,u,b\n5,1,1,1,1,1,1\n", "", "coordinates 'p', 'q', 'r', ..., 'b' from"),
        (",0,1\n0,5,1\n1,2,7\n", "", "numbered by the header; generators numbered by column 1"),
        ("x,y,w\n5,1,2\n", "--drop-column w", "left out: column 3 ('w')"),
        ('text,v\nhi,"[5, 1]"\n', "", "in 2 coordinates, from column 2 ('v')"),
        ("# a\n" * 7 + "5,1\n", "", "line 5 ('# a') and 2 more, which conedist inspect lists"),
    ],
)
def test_what_a_note_shows(run, text, flags, said):
    assert said in run(f"pairwise a.txt {flags}", text).err


def test_inspect_lists_everything_and_shows_the_first_rows(run):
    out, err = run("inspect a.csv", "# a\n" * 7 + NAMED)
    assert err == ""
    assert out.count("('# a')") == 7
    assert "coordinates, from the header: 'x', 'y'" in out
    assert out.split("\n\n")[-1].split() == ["cup", "x", "y", *"a10b11c00"]
    report = json.loads(run("inspect a.csv --columns --json", GENES).out)
    assert report["sets"] == [{"set": "a", "rows": 2, "coordinates": 3}]
    assert report["names"] == {"coordinates": ["CD3E", "SEPT2", "LYZ"], "generators": ["p1", "p2"]}
    assert report["sources"]["coordinates"] == "column 1 ('gene')"
    assert (report["left_out"], report["first_rows"]) == ([], [[9, 1, 2], [0, 3, 1]])


def test_inspect_shows_a_folder_whose_sets_do_not_fit_together(run):
    Path("all").mkdir()
    np.savez("all/a.npz", sets=np.eye(2), scale=3)
    Path("all/b.csv").write_text("Title\n5,1,2\n")
    Path("all/README").write_text("about")
    report = json.loads(run("inspect all --json").out)
    assert [entry["coordinates"] for entry in report["sets"]] == [2, 3]
    assert report["left_out"] == ["array 'scale' of a", "line 1 ('Title') of b", "file 'README'"]


def test_names_with_nothing_in_common_warn_once_and_go_by_position(distance):
    texts = "gene,p\nENSG101.4,9\nENSG202.1,0\n", "gene,p\nENSG202,0\nENSG101,9\n"
    value, err = distance("--columns -q", *texts)
    assert value == 2
    assert re.fullmatch(
        r".*warning: .*a\.csv has 'ENSG101\.4'.*b\.csv has.*version suffix.*\n", err
    )
    assert distance("--columns -q --missing position") == (2, "")
    assert distance("--columns -q", texts[0].replace(".4", "").replace(".1", "")) == (0, "")


def test_wavelengths_in_other_units_warn(distance):
    texts = "wavelength,s\n0.45,1\n0.55,2\n", "wavelength,s\n450,1\n550,2\n"
    value, err = distance("--columns --name-column 1", *texts)
    assert value == 0
    assert "a.csv has '0.45', '0.55'; b.csv has '450', '550'" in err


def test_each_way_with_odd_names(run, distance):
    error = run("distance a.csv b.csv", "CD3E,LYZ\n3,4\n", "Xist,Lyz,Cd3e\n5,4,3\n", status=1).err
    assert re.search("only b.csv has 'Xist'; .*--missing zero.*--missing drop", error)
    value, err = distance("--missing drop")
    assert value == 0
    assert "left out: the coordinates 'Xist'" in err
    value, err = distance("--missing zero")
    assert value == 2 * 2**0.5 * np.sin(np.pi / 8)
    assert "zeros fill it up to 3 coordinates" in err
    value, err = distance("--missing position", "x,y\n3,4\n", "y,z\n3,4\n")
    assert value == 0
    assert "the coordinates are matched by position" in err
    line = "distance a.csv b.csv --missing drop"
    assert "is zero in all the coordinates" in run(line, "x,y\n3,0\n", status=1).err
    assert "cannot be dropped" in run(f"{line} --inequalities", status=1).err


@pytest.mark.parametrize("other", ["2-Sep", "TBCE"])
def test_no_advice_turns_a_table_that_was_given_by_columns(run, distance, other):
    error = run(
        "distance a.csv b.csv --columns", GENES, GENES.replace("SEPT2", other), status=1
    ).err
    assert "--columns" not in error
    assert ("'SEPT2' may be '2-Sep'" in error) == ("--missing" not in error) == (other == "2-Sep")
    assert distance("--columns", GENES, GENES)[0] == 0


def test_default_numbers_out_of_order_are_names(distance):
    assert distance("", ",0,1,2\n0,5,1,2\n1,0,3,1\n", ",2,0,1\n0,2,5,1\n1,1,0,3\n")[0] == 0
    assert distance("--columns", ",s\n1,5\n2,1\n3,2\n", ",s\n3,2\n1,5\n2,1\n")[0] == 0


def test_explain_calls_numbered_programs_by_their_numbers(run):
    texts = "\tg\th\n1\t1\t0\n2\t1\t1\n3\t0\t1\n", "\tg\th\n1\t1\t0\n2\t1\t1\n"
    assert json.loads(run("explain a.txt b.txt --json", *texts).out)["generators"][0]["name"] == "3"


def test_a_polyhedron_file_has_no_names_and_the_note_says_so(run):
    run("convert n.csv --inequalities -o n.ine", "x,y\n1,0\n-1,1\n")
    err = run("distance r.csv n.ine", "y,x\n1,0\n1,1\n").err
    assert re.search(r"n\.ine: .*no names, and are matched by position", err)


def test_a_cone_beside_a_polyhedron_of_another_space_warns(run):
    ray = "V-representation\nbegin\n1 3 integer\n0 1 -1\nend\n"
    err = run("distance ray.ext segment.ext -q", ray, SEGMENT).err
    assert "warning: ray.ext is a cone in R^2, but meets a polyhedron in R^1" in err


def test_a_right_side_is_given_as_the_manual_says(run):
    """0 <= x <= 1 as the rows (b, -a), and the row (1, 0)."""
    line = "distance bounds.csv segment.ext --for 1 --inequalities --json"
    assert json.loads(run(line, "b,x\n1,-1\n0,1\n1,0\n", SEGMENT).out)["distance"] < 1e-12


@pytest.mark.parametrize("flags", ["", "--skip-rows 1", "--skip-rows 3 --name-column 1"])
def test_the_axis_of_an_envi_plot_is_no_generator(distance, flags):
    texts = ENVI + " 0.48 0.1\n 0.56 0\n 1.61 0\n", ENVI + " 0.56 0.5\n 0.48 0\n 1.61 0\n"
    assert distance(f"--columns {flags}", *texts)[0] == 2


ROWS = "5,1\n2,7\n"
#: A table that equals ROWS, its flags, the cause that is given, and each option that is advised.
REFUSED = {
    "names last": ("5,1,a\n2,7,b\n", "", "column 3 holds text", "name-column drop-column"),
    "one text last": ("5,1,a\n2,7,a\n", "", "holds text", "set-column label-column drop-column"),
    "names last, by columns": ("p,q,g\n5,2,a\n1,7,b\n", "--columns", "holds text", "name-column"),
    "groups": (
        "of,x,y\na,5,1\nb,2,7\na,5,1\n",
        "",
        "'a' more than once",
        "name-column drop-column",
    ),
    "a gap": ("note,x,y\nok,5,1\n,2,7\n", "", "column 1 ('note') is empty", "drop-column"),
    "measures": ("x,y,d\n5,1,3 metres\n2,7,4 metres\n", "", "holds text", "drop-column"),
    "numbers and text": (
        "w,x,y\n1984,5,1\nthe,2,7\na,2,7\n",
        "",
        "text",
        "name-column drop-column",
    ),
}


@pytest.mark.parametrize(("text", "flags", "cause", "ways"), REFUSED.values(), ids=REFUSED)
def test_text_is_refused_for_its_cause_and_each_way_on_works(
    run, distance, text, flags, cause, ways
):
    flags = flags and f"--for 1 {flags}"
    error = run(f"distance a.csv b.csv {flags}", text, ROWS, status=1).err
    assert cause in error
    for way in ways.split():
        advised = re.search(rf"--for 1 --{way} \d", error)
        assert distance(f"{flags} {advised[0]}")[0] == 0


@pytest.mark.parametrize("line", ["mm,kg", "Second half"])
def test_a_line_of_text_under_the_header_is_to_be_deleted_and_not_skipped(run, distance, line):
    error = run("distance a.csv b.csv", f"y,x\n{line}\n1,5\n7,2\n", "x,y\n" + ROWS, status=1).err
    assert re.search("line 2: .*delete it$", error)
    assert "--skip-rows" not in error
    assert distance("", "y,x\n1,5\n7,2\n")[0] == 0
