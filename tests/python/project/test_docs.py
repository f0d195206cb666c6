"""The examples of the README and the manual run, print what is quoted, and draw what is shown."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from pages import PAGES, ROOT, images_of, misquoted, script_of
from reference import run_python

#: The scripts in bench/ draw these, from data that the tests do not have.
BENCHMARK_IMAGES = {"classification-accuracy.png", "overcomplete.png", "random-profiles.png"}
#: The README's picture is the guide's.
SHOWN = {page: images_of(text) for page, text in PAGES.items() if page != "README.md"}


def test_blocks_are_found_and_keep_their_lines():
    page = "Title\n```python\na = 1\n```\n```py\nls\n```\n- item\n  ```python\n  b = a\n  ```\n"
    assert script_of(page).split("\n") == ["", "", "a = 1", *[""] * 6, "b = a"]


@pytest.mark.parametrize(
    ("output", "fault"),
    [
        ("a 0.25\nb 3\nc\n", None),
        ("before\na   0.26\nb 3\nbetween\nc\n", None),
        ("a 0.27\nb 3\nc\n", "a 0.25\nb 3\n"),
        ("a 0.25\nb 4\nc\n", "a 0.25\nb 3\n"),
        ("a 0.25\nbetween\nb 3\nc\n", "a 0.25\nb 3\n"),
        ("c\na 0.25\nb 3\n", "c\n"),
    ],
)
def test_a_wrong_quote_is_found(output, fault):
    page = "```python\nf()\n```\n\n```text\na 0.25\nb 3\n...\nc\n```\nProse\n```text\nd\n```\n"
    assert misquoted(page, output) == fault


def test_every_image_is_shown_and_none_is_missing():
    in_the_manual = set().union(*SHOWN.values())
    assert {file.name for file in ROOT.glob("docs/images/*")} == in_the_manual
    assert images_of(PAGES["README.md"]) <= in_the_manual


@pytest.mark.parametrize(
    "page",
    [p for p, text in PAGES.items() if script_of(text) or SHOWN.get(p, set()) - BENCHMARK_IMAGES],
)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    """In a new interpreter, since an example may force a kernel or start worker processes."""
    if "import faiss" in script_of(PAGES[page]) and not find_spec("faiss"):
        pytest.skip("the page needs faiss")
    script, folder = tmp_path / f"{Path(page).stem}_page.py", tmp_path / "empty"
    script.write_text(script_of(PAGES[page]), encoding="utf-8")
    folder.mkdir()
    monkeypatch.chdir(folder)
    code = """
        import runpy, sys, warnings
        import conedist

        warnings.simplefilter("error", conedist.UncertifiedWarning)
        runpy.run_path(sys.argv[1], run_name="__main__")
    """
    output = run_python(code, script, MPLBACKEND="Agg", PYTHONUTF8="1")
    assert misquoted(PAGES[page], output) is None, output
    assert SHOWN.get(page, set()) - BENCHMARK_IMAGES <= {file.name for file in folder.iterdir()}
