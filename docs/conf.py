"""The manual's site:  ./run sphinx-build -W docs site"""

import re
from pathlib import Path

from sphinx.application import Sphinx

import chainmix

project, release = "chainmix", chainmix.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinxarg.ext"]
myst_heading_anchors = 3
smartquotes = False  # It would turn the two hyphens of an option into a dash.
highlight_language = "text"
default_role = "code"
autodoc_typehints = "none"
numpydoc_show_class_members = False
add_module_names = False

html_theme = "pydata_sphinx_theme"
html_title = f"chainmix {release}"
html_show_copyright = html_show_sourcelink = False
html_theme_options = {"show_nav_level": 1, "navigation_with_keys": False}
html_sidebars = {"index": []}
html_static_path, html_css_files = ["site.css"], ["site.css"]

_ROOT = Path(__file__).parents[1]
# Files outside this folder that are also pages of the site, and the pages that include them.
_PAGES = {
    "CHANGELOG.md": "changelog",
    "CONTRIBUTING.md": "contributing",
    "figures/reference/README.md": "figures",
    "figures/reference/verdicts.md": "verdicts",
}
_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)[^)#\s]+")


def _relinked(text: str, home: Path) -> str:
    """Links that work on GitHub from the folder `home`, made to work from this one."""

    def target(link: re.Match[str]) -> str:
        path = (home / link[0]).resolve().relative_to(_ROOT.resolve())
        return f"{_PAGES[path.as_posix()]}.md" if path.as_posix() in _PAGES else _from_docs(path)

    return _LINK.sub(target, text)


def _from_docs(path: Path) -> str:
    return path.relative_to("docs").as_posix() if path.parts[0] == "docs" else f"../{path}"


def _read(app: Sphinx, page: str, source: list[str]) -> None:
    file = next((_ROOT / name for name, own in _PAGES.items() if own == page), None)
    if file:
        app.env.note_dependency(file)
        source[0] = _relinked(file.read_text(encoding="utf-8"), file.parent)
    else:
        source[0] = _relinked(source[0], _ROOT / "docs")


def _is_scikit_learns(app: Sphinx, what: str, name: str, member: object, *_: object) -> bool | None:
    return True if str(getattr(member, "__module__", "")).startswith("sklearn") else None


def setup(app: Sphinx) -> None:
    app.connect("source-read", _read)
    app.connect("autodoc-skip-member", _is_scikit_learns)
