"""Fill in the article's Typst source from the tables, and compile it to a PDF."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import typst
from jinja2 import Environment, StrictUndefined, Undefined
from markupsafe import Markup

from chainmix.io.files import replacing, write_text
from chainmix.replication.experiments import comparison, naming
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.summaries import read_table
from chainmix.replication.thresholds import slope_in_words
from chainmix.replication.verdicts.findings import Sources, findings

TEMPLATE = Path(__file__).with_name("article.typ.jinja")
# The other rounds of Stage II would only repeat these.
_ROUNDS_SHOWN = (None, 1, 10)


@dataclass(frozen=True)
class Shown:
    """A figure of the article, and its files."""

    job: FigureJob
    table: str
    picture: str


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
    environment.filters |= {"raw": Markup, "quoted": _quoted}
    every = pd.concat(found["compared"].values())
    return environment.from_string(TEMPLATE.read_text("utf-8")).render(
        found,
        pictures={name: f"{name}.png" for name in figures},
        captions={name: shown.job.settings["caption"] for name, shown in figures.items()},
        numbers={name: _beside_the_authors(points) for name, points in found["compared"].items()},
        n_points=len(every),
        n_agreeing=int((~every["apart"]).sum()),
        slopes=_slopes(figures["thresholds"]) if "thresholds" in figures else None,
        real=_on_real_data(figures["real"]) if "real" in figures else None,
    )


def _as_text(value: Any) -> Markup:
    """What a macro returns is already Typst. Any other value becomes a string of Typst's."""
    if isinstance(value, Markup | Undefined):
        return Markup(value or "")
    return Markup(f"#{_quoted(str(value))};")


def _quoted(text: str) -> Markup:
    curled = re.sub(r'"([^"]*)"', r"“\1”", text).replace("'", "’")
    return Markup(json.dumps(curled, ensure_ascii=False))


def _beside_the_authors(points: pd.DataFrame) -> list[dict[str, Any]]:
    """Each method's mean error over all its points, for us and for them."""
    points = points[points["method"].map(lambda name: naming.em_round(name) in _ROUNDS_SHOWN)]
    names = points["method"].map(naming.usual_label)
    if "c1" in points:
        names = names.where(points["c1"].isna(), names + ", no K")
    means = points.groupby(names.rename("name"))[["theirs", "ours"]].mean()
    return means.sort_values("theirs").reset_index().to_dict("records")


def _slopes(shown: Shown) -> pd.DataFrame:
    table = read_table(shown.table)
    labels = (
        table["method"].map(naming.usual_label).replace({"1/D_pi": "1/D_π", "1/Delta_W2": "1/Δ_W²"})
    )
    slopes = table.groupby([labels, "regime"], sort=False).apply(slope_in_words)
    return slopes.unstack(sort=False).fillna("beyond the grid")


def _on_real_data(shown: Shown) -> dict[str, Any]:
    settings, papers = shown.job.settings, naming.usual_label("em10")
    wide, rivals = comparison.side_by_side(read_table(shown.table), settings)
    ranks, tests = (
        comparison.mean_ranks(wide[rivals], settings),
        comparison.paired_tests(wide[rivals], settings),
    )
    rows = []
    for name, error in wide.mean().sort_values().items():
        is_pair = tests["first"].isin([name, papers]) & tests["second"].isin([name, papers])
        p = "".join(f"{value:.2g}" for value in tests.loc[is_pair, "p_holm"])
        rows.append([name, f"{error:.3f}", f"{ranks[name]:.1f}" if name in rivals else "", p])
    return {"sets": len(wide), "rivals": len(rivals), "rows": rows}
