"""Every public name is in the reference, and has an example that runs."""

import doctest
import inspect
import pkgutil
import re
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import conedist as cd

DOCS = Path(__file__).resolve().parents[3] / "docs"


def members_of(cls):
    """The public methods and properties that conedist gives a class, inherited or not."""
    for name, member in inspect.getmembers(cls):
        code = member.fget if isinstance(member, property) else member
        ours = "conedist" in str(getattr(code, "__module__", ""))
        if ours and inspect.isroutine(code) and not name.startswith("_"):
            yield name, member


def public_names():
    for module in cd, cd.learn, cd.plot:
        for name in sorted(set(module.__all__) - {"__version__"}):
            yield f"{module.__name__}.{name}", (value := getattr(module, name))
            if inspect.isclass(value):
                for inner, member in members_of(value):
                    yield f"{module.__name__}.{name}.{inner}", member


def in_reference():
    """What the pages' directives show. That of a class shows the members that it defines itself."""
    for page in DOCS.glob("reference/*.rst"):
        text = page.read_text(encoding="utf-8")
        module = re.search(r"module:: (\S+)", text)[1]
        for name in re.findall(r"^\.\. auto\w+:: ([\w.]+)", text, re.MULTILINE):
            yield (value := pkgutil.resolve_name(f"{module}:{name}"))
            if inspect.isclass(value):
                yield from (member for inner, member in members_of(value) if inner in vars(value))


PUBLIC = dict(public_names())
#: An inherited member is tested under one of its names.
DISTINCT = {value: name for name, value in PUBLIC.items()}


def test_members_of_every_kind_are_found():
    names = "Subspace.contains", "Subspace.dim", "Subspace.from_data", "learn.SetWhitener.transform"
    assert {f"conedist.{name}" for name in names} <= PUBLIC.keys()
    assert "conedist.learn.SetWhitener.get_params" not in PUBLIC


def test_the_reference_shows_every_public_name():
    shown = set(in_reference())
    assert [name for name, value in PUBLIC.items() if value not in shown] == []


def test_the_overview_names_every_function_and_class():
    named = set(re.findall(r"`([\w.]+)[`(]", (DOCS / "api.md").read_text(encoding="utf-8")))
    outer = {name for name in PUBLIC if name.rpartition(".")[0] not in PUBLIC}
    assert {name.removeprefix("conedist.") for name in outer} <= named


@pytest.mark.parametrize("name", DISTINCT.values())
def test_the_example(name, tmp_path, monkeypatch):
    """A property may leave its example to its class, or to another member."""
    owner, _, last = name.rpartition(".")
    text = PUBLIC[name].__doc__
    assert text
    if isinstance(PUBLIC[name], property) and ">>>" not in text:
        texts = (PUBLIC[other].__doc__ for other in PUBLIC if f"{other}.".startswith(f"{owner}."))
        assert re.search(rf">>> .*\.{last}\b", "\n".join(texts))
        return
    example = doctest.DocTestParser().get_doctest(text, {"cd": cd, "np": np}, name, None, None)
    assert example.examples
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    report = []
    with warnings.catch_warnings():
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        runner.run(example, out=report.append)
    pyplot.close("all")
    assert not report, "".join(report)
