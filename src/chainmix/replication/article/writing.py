"""Fill in the article's Typst source from the tables, and compile it to a PDF."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst
from jinja2 import Environment, StrictUndefined, Undefined
from markupsafe import Markup

from chainmix.io.files import replacing, write_text
from chainmix.replication.article.material import Shown, material
from chainmix.replication.verdicts.findings import Sources, findings

TEMPLATE = Path(__file__).with_name("article.typ.jinja")
_HYPHEN_AS_MINUS = re.compile(r"(?<![\w-])-(?=\d)")


@dataclass(frozen=True)
class Article:
    sources: Sources
    figures: Mapping[str, Shown]
    record: str  # the file that says what made the verdicts


def write_article(article: Article, pdf: str, source: str) -> None:
    record = json.loads(Path(article.record).read_bytes())
    typeset(findings(article.sources, record), article.figures, pdf, source)


def typeset(found: dict[str, Any], figures: Mapping[str, Shown], pdf: str, source: str) -> None:
    text = _filled_in(found, figures)
    with TemporaryDirectory() as folder:
        for name, shown in figures.items():
            Path(folder, f"{name}.png").write_bytes(Path(shown.picture).read_bytes())
        Path(folder, "article.typ").write_text(text, "utf-8")
        # Only Typst's own fonts are used, so that every machine gives the same pages.
        pages = typst.compile(str(Path(folder, "article.typ")), ignore_system_fonts=True)
    with replacing(pdf) as draft:
        draft.write_bytes(pages)
    write_text(source, text)


def _filled_in(found: dict[str, Any], figures: Mapping[str, Shown]) -> str:
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, finalize=_as_text, autoescape=True
    )
    environment.filters |= {
        "raw": Markup,
        "quoted": _quoted,
        "mean": lambda each: f"{each.mean:.3f}",
    }
    template = environment.from_string(TEMPLATE.read_text("utf-8"))
    return template.render(found | material(found, figures))


def _as_text(value: Any) -> Markup:
    """What a macro returns is already Typst. Any other value becomes a string of Typst's."""
    if isinstance(value, Markup | Undefined):
        return Markup(value or "")
    return Markup(f"#{_quoted(format(value))};")


def _quoted(text: str) -> Markup:
    curled = re.sub(r'"([^"]*)"', r"“\1”", text).replace("'", "’")
    return Markup(json.dumps(_HYPHEN_AS_MINUS.sub("−", curled), ensure_ascii=False))
