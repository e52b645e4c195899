"""The site that `make docs` builds. Its source folder is the repository's root, so links work in both."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE / "extensions"), str(HERE.parent)]

from verified.version import VERSION  # noqa: E402

project = "verified"
release = VERSION
html_title = f"verified {VERSION}"

extensions = ["myst_parser", "sphinx.ext.autodoc", "plain_docstrings", "repository_pages"]
root_doc = "README"
include_patterns = ["*.md", "docs/**", "examples/*.md", "proofs/*.md", "verified/data/bundled/*.md"]
exclude_patterns = [".*", "out", "tests"]

myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # they would turn the -- of a flag into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_class_signature = "separated"
autodoc_default_options = {"members": True, "exclude-members": "__init__, __new__"}
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
