"""The pages of the manual as programs: their code, the output that they quote, and their images.

Blocks marked `python` are run, all those of a page as one script. A block marked `py` is only
shown, which suits code that needs a download. A `text` block right after a `python` block quotes
what that prints, and a line "..." in it stands for any lines.
"""

import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}

_BLOCK = re.compile(r"^( *)```python *\n(.*?)^\1```(?:\s*```text\n(.*?)^\1```)?", re.M | re.S)
_DECIMAL = re.compile(r"(\d+\.\d+)")


def script_of(text):
    """A page's Python blocks as one script, each on the lines that it has in the page."""
    lines = []
    for block in _BLOCK.finditer(text):
        lines += [""] * (text.count("\n", 0, block.start(2)) - len(lines))
        lines += textwrap.dedent(block[2]).splitlines()
    return "\n".join(lines)


def images_of(text):
    """The names of the files in docs/images that a page shows."""
    return set(re.findall(r"!\[[^]]*\]\((?:docs/)?images/([^)]+)\)", text))


def _same_line(quoted, printed):
    """Spaces aside. A decimal may be off by one in its last digit, since it was rounded."""
    ours, theirs = (_DECIMAL.split(" ".join(line.split())) for line in (quoted, printed))
    return ours[::2] == theirs[::2] and all(
        abs(float(a) - float(b)) < 1.5 * 10.0 ** -len(a.partition(".")[2])
        for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )


def misquoted(text, output):
    """The first run of quoted lines that the output lacks at its place, or None."""
    printed, start = output.splitlines(), 0
    quotes = "...\n".join(block[3] or "" for block in _BLOCK.finditer(text))
    for run in re.split(r"^ *\.\.\.\n", quotes, flags=re.M):
        lines = run.splitlines()
        for at in range(start, len(printed) - len(lines) + 1):
            if all(map(_same_line, lines, printed[at:])):
                start = at + len(lines)
                break
        else:
            return run
    return None
