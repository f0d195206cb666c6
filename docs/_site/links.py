"""A Sphinx extension that makes pages written for GitHub work in the site.

A link to a file or folder of the repository leads to a page that shows its source, and each name
in the overview leads to its place in the reference.
"""

import html
import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
#: The files outside docs/ that a page includes, and that page.
INCLUDED = {ROOT / "README.md": "index", ROOT / "CHANGELOG.md": "changelog"}
LEXERS = {".py": "python", ".pyi": "python", ".cpp": "cpp", ".hpp": "cpp", ".toml": "toml"}
LEXERS |= {"Makefile": "make", ".mk": "make", "CMakeLists.txt": "cmake", ".cmake": "cmake"}


def page_of(path: Path) -> str:
    """Web servers often hide names that begin with a dot."""
    return "source/" + path.relative_to(ROOT).as_posix().replace(".", "-")


class Links(SphinxTransform):
    default_priority = 500  # before Sphinx collects the files to download

    def apply(self, **kwargs: Any) -> None:
        sources = self.env.metadata[self.env.docname].setdefault("linked_sources", set())
        for link in list(self.document.findall(nodes.Element)):
            if link.get("reftype") != "myst" or (path := self.target_of(link)) is None:
                continue
            if path in INCLUDED:
                link["reftarget"] = INCLUDED[path]
            elif path.exists() and path.is_relative_to(ROOT):
                sources.add(path)
                here = posixpath.dirname(self.env.docname) or "."
                address = posixpath.relpath(page_of(path), here) + ".html"
                link.replace_self(nodes.reference("", "", *link[0].children, refuri=address))
            else:
                message = f"{path} is not in the repository"
                logging.getLogger(__name__).warning(message, location=link)
        if self.env.docname == "api":
            self.link_names()

    def target_of(self, link: nodes.Element) -> Path | None:
        """None for a page or an anchor, which MyST resolves and checks."""
        if link.get("refdomain") == "doc":
            path = (DOCS / f"{link['reftarget']}.md").resolve()
            return None if path.is_relative_to(DOCS) else path
        included = self.env.docname in INCLUDED.values()
        folder = ROOT if included else (DOCS / self.env.docname).parent
        path = (folder / link["reftarget"].partition("#")[0]).resolve()
        return None if path.suffix == ".md" and path not in INCLUDED else path

    def link_names(self) -> None:
        for code in list(self.document.findall(nodes.literal)):
            name = code.astext().partition("(")[0]
            link = addnodes.pending_xref(
                "", code.deepcopy(), refdomain="py", reftype="obj", reftarget=f"conedist.{name}"
            )
            code.replace_self(link)


def source_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    linked = (page.get("linked_sources", ()) for page in app.env.metadata.values())
    for path in sorted(set().union(*linked)):
        title = html.escape(path.relative_to(ROOT).as_posix())
        parts = [f'<h1 class="source">{title}</h1>']
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            lexer = LEXERS.get(file.name) or LEXERS.get(file.suffix)
            if file != path:
                if lexer is None:
                    continue
                parts.append(f"<h2>{html.escape(file.relative_to(path).as_posix())}</h2>")
            text = file.read_text(encoding="utf-8")
            parts.append(app.builder.highlighter.highlight_block(text, lexer or "text", force=True))
        yield page_of(path), {"title": title, "body": "\n".join(parts)}, "page.html"


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(Links)
    app.connect("html-collect-pages", source_pages)
    return {"parallel_read_safe": True}
