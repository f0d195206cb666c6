"""`conedist index`, and the commands that read an index."""

import json
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from conedist._cli import main
from conedist._jobs.lock import locked_folder

SETS = np.random.default_rng(0).normal(size=(9, 4, 20)) + 0.5


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savez("g.npz", sets=SETS, names=list("abcdefghi"), labels=list("xxxyyyzzz"))
    np.save("q.npy", SETS[:2] + 0.1)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    assert run("index build g.npz -o g.index").out == "added 9 sets; g.index holds 9\n"
    return run


@pytest.mark.parametrize("options", ["-k 3", "--radius 1.4 -r inf --json", "--reduce mean"])
def test_nearest_says_the_same_of_an_index_as_of_its_sets(run, options):
    assert run(f"nearest q.npy g.index {options}").out == run(f"nearest q.npy g.npz {options}").out
    for gallery in "index", "npz":
        run(f"nearest q.npy g.{gallery} {options} -o {gallery}.csv")
    assert Path("index.csv").read_text() == Path("npz.csv").read_text()


def test_changes(run):
    assert "has sets named 'a'" in run("index add g.index g.npz", 1).err
    assert "has no set named 'j'" in run("index remove g.index a j", 1).err
    run("index remove g.index a b")
    said = json.loads(run("index add g.index q.npy --prefix new/ --json").out)
    assert (said["sets"], said["added"]) == (9, 2)
    assert json.loads(run("inspect g.index --json").out)["keys"] == [*"cdefghi", "new/0", "new/1"]
    assert "an index of 9 sets in R^20" in run("inspect g.index").out
    assert sorted(path.name for path in Path().iterdir()) == ["g.index", "g.npz", "q.npy"]


def test_named_coordinates_and_integer_keys(run):
    cd.ConeIndex([[{"x": 1, "y": 0}], [{"x": 0, "y": 1}]]).save("p.index")
    Path("q.csv").write_text("y,x\n9,1\n")
    assert json.loads(run("nearest q.csv p.index --json").out)["neighbours"][0]["neighbour"] == 1
    assert "are integers, but a set is named 'q'" in run("index add p.index q.csv", 1).err
    run("index remove p.index 1")
    assert list(cd.ConeIndex.load("p.index")) == [0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nearest q.npy g.index -k 10", "g.index holds only 9"),
        ("nearest q.npy g.index -o n.csv --resume", "leave out"),
        ("nearest g.index", "g.index"),
        ("index build g.npz -o g.npz", "is also an input"),
        ("index add g.npz q.npy", "does not begin as an index file does"),
        ("index build q.npy --inequalities -o i.index", "an index needs generators"),
        ("inspect cut.index", "cut short"),
    ],
)
def test_refusals(run, line, message):
    Path("cut.index").write_bytes(Path("g.index").read_bytes()[:-5])
    assert message in run(line, 1).err


def test_two_changes_do_not_run_at_once(run):
    with locked_folder(Path("g.index.lock").resolve()):
        assert "in use by another run" in run("index remove g.index a", 1).err
