"""Make a site of pages that were written for the repository, with the README as its front page."""

import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_TABLE = re.compile(r"^\| ([^|\n]+) \| \|\n((?:\|.*\n)+)", re.MULTILINE)
_PAGE = re.compile(r"\[([^\]]+)\]\(([\w./-]+)\.md\)")


def _add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """Each of the README's tables of pages becomes a part of the sidebar, so no second list is kept."""
    if name != app.config.root_doc:
        return
    for caption, rows in _TABLE.findall(source[0].partition("\n## Manual\n")[2]):
        entries = "".join(f"{title} <{page}>\n" for title, page in _PAGE.findall(rows))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"


def _unlink_folders(app: Sphinx, tree: nodes.document) -> None:
    """A site has no page for a folder of source code, so only the link's text stays."""
    here = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(tree.findall(addnodes.pending_xref)):
        if link["reftype"] == "myst" and not link["refdomain"] and (here / link["reftarget"]).is_dir():
            link.replace_self(link.children)


def _add_index(app: Sphinx, failure: Exception | None) -> None:
    if failure is None and app.builder.name == "html":
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_navigation)
    app.connect("doctree-read", _unlink_folders)
    app.connect("build-finished", _add_index)
