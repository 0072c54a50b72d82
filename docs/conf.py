"""How Sphinx turns the manual into a web site. `make docs` builds it.

The whole repository is the source, so that one relative link works both on GitHub and here.
"""

import re
import shutil
from inspect import getattr_static
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from sphinx.application import Sphinx

import abclab

project, release = "abclab", abclab.__version__
copyright = "the abclab developers"

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autosummary", "sphinx_copybutton"]
root_doc = "README"
include_patterns = ["README.md", "docs/**", "notebooks/*.ipynb", "data/*/README.md"]
exclude_patterns = ["**/*.executed.ipynb", "docs/theme"]

# The side bar, in the order of reading.
CONTENTS = {
    "Start here": ["docs/getting-started", "docs/glossary"],
    "How to": [
        "docs/interface",
        "docs/costly",
        "docs/own-variants",
        "docs/literature",
        "docs/studies",
        "docs/tables",
        "docs/clusters",
    ],
    "The course": ["notebooks/00*", "notebooks/11*", "notebooks/12*", "notebooks/08*"],
    "The five papers": ["docs/findings", "docs/verdicts", "notebooks/0[1-6]*"],
    "More notebooks": ["notebooks/07*", "notebooks/10*", "notebooks/09*"],
    "Reference": [
        "docs/reference",
        "docs/methods",
        "docs/rivals",
        "docs/functions",
        "docs/suites",
        "docs/command-line",
    ],
    "About": [
        "docs/installing",
        "docs/performance",
        "docs/upgrading",
        "docs/architecture",
        "data/*/README",
    ],
}

nb_execution_mode = "off"  # The notebooks are shown with their committed, full-scale outputs.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4

default_role = "code"
autodoc_typehints = "none"
numpydoc_show_class_members = False
templates_path = [str(Path(__file__).parent / "theme/templates")]
members = {name: getattr_static(abclab.Hive, name, None) for name in abclab.Hive.for_variants}
autosummary_context = {"hive_verbs": [name for name in members if callable(members[name])]}

html_theme = "furo"
html_title = f"abclab {release}"
html_static_path = ["theme/static"]
html_css_files = ["manual.css"]
html_search_scorer = str(Path(__file__).parent / "theme/scorer.js")
html_copy_source = False
copybutton_exclude = ".gp, .go"


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Append the side bar to the README, where GitHub would show it as a block of code."""
    if page == root_doc:
        for caption, pages in CONTENTS.items():
            lines = ["```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```"]
            source[0] += "\n\n" + "\n".join(lines)


def translate_anchors(app: Sphinx, page: str, source: list[str]) -> None:
    """Jupyter's link to a heading is `#Why-not?`, where Sphinx has `#why-not`."""

    def translate(link: re.Match[str]) -> str:
        return link[1] + re.sub(r"[^\w-]", "", unquote(link[2]).lower())

    source[0] = re.sub(r"(\]\((?:[\w./]+\.ipynb)?#)([^)\s]+)", translate, source[0])


def add_front_page(app: Sphinx, error: Any) -> None:
    """Give the README the name that web servers look for."""
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    """Register the steps above."""
    app.connect("source-read", add_contents)
    app.connect("source-read", translate_anchors)
    app.connect("build-finished", add_front_page)
