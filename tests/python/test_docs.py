"""The Python examples of the README and the manual run."""

import re
import textwrap
from pathlib import Path

import pytest

from reference import run_python

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^( *)```python *\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def script_of(text):
    """A page's Python blocks as one script, each on the lines that it has in the page."""
    lines = []
    for block in BLOCK.finditer(text):
        lines += [""] * (text.count("\n", 0, block.start(2)) - len(lines))
        lines += textwrap.dedent(block[2]).splitlines()
    return "\n".join(lines)


SCRIPTS = {
    page.relative_to(ROOT).as_posix(): script
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if (script := script_of(page.read_text(encoding="utf-8")))
}


def test_blocks_are_found_and_keep_their_lines():
    page = "Title\n```python\na = 1\n```\n```sh\nls\n```\n- item\n  ```python\n  b = a\n  ```\n"
    assert script_of(page).split("\n") == ["", "", "a = 1", *[""] * 6, "b = a"]


@pytest.mark.parametrize("page", SCRIPTS)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    """In a new interpreter, since an example may force a kernel or start worker processes."""
    script, folder = tmp_path / f"{Path(page).stem}_page.py", tmp_path / "empty"
    script.write_text(SCRIPTS[page], encoding="utf-8")
    folder.mkdir()
    monkeypatch.chdir(folder)
    code = """
        import runpy, sys, warnings
        import conedist

        warnings.simplefilter("error", conedist.UncertifiedWarning)
        runpy.run_path(sys.argv[1], run_name="__main__")
    """
    run_python(code, script, MPLBACKEND="Agg", PYTHONUTF8="1")
