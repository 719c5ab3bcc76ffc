"""Write a figure's table for a paper, and the paired differences between its methods."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainmix.errors import InputError
from chainmix.io.files import write_text
from chainmix.replication.experiments import comparison, naming
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.naming import Settings
from chainmix.replication.experiments.summaries import read_repeats, read_table
from chainmix.replication.experiments.tuning import tuned
from chainmix.replication.plots import style

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}"}
)


def write_comparison(
    job: FigureJob, table_file: str, repeats_file: str, latex: str, pairs: str
) -> None:
    if job.settings["table"] != "means":
        raise InputError(
            f"figures.{job.name}.table: only a table of means can be compared", "config"
        )
    table = read_table(table_file)
    metrics = job.settings["paired"] or [naming.main_metric_name(job.settings)]
    tests = pd.concat(
        _paired(table, repeats_file, job.settings | {"metrics": [metric]}) for metric in metrics
    )
    write_text(pairs, tests.to_csv(index=False, float_format="%.4g", lineterminator="\n"))
    write_text(latex, _tabular(table, job.settings))


def _paired(table: pd.DataFrame, repeats_file: str, settings: Settings) -> pd.DataFrame:
    """The units are data sets if there are several, and otherwise repeats over the whole grid."""
    wide, rivals = comparison.side_by_side(table, settings)
    if len(settings["datasets"]) < 2:
        every, _ = comparison.side_by_side(
            tuned(read_repeats(repeats_file), settings), settings, "value"
        )
        by_repeat = every.groupby("repeat").mean(skipna=False)
        tests = comparison.paired_tests(by_repeat[rivals], settings).assign(unit="repeat")
        if settings["datasets"] or settings["dataset"]:
            # Repeats of real data share their sequences, so more of them are no more evidence.
            tests[["low", "high", "p", "p_holm"]] = np.nan
    elif "labels" in wide.index.names:
        tests = pd.concat(
            comparison.paired_tests(own, settings).assign(unit="dataset", labels=count)
            for count, own in wide[rivals].groupby("labels")
        )
    else:
        tests = comparison.paired_tests(wide[rivals], settings).assign(unit="dataset")
    return tests.assign(metric=naming.main_metric_name(settings))


def _tabular(table: pd.DataFrame, settings: Settings) -> str:
    """A block for each metric. The best rival of a row is bold, and other curves are in italics."""
    main, _ = comparison.side_by_side(table, settings)
    header = [_escaped(", ".join(main.index.names)), *(_label(name, settings) for name in main)]
    lines = [
        r"% Needs \usepackage{booktabs}. Each cell has the mean over repeats, and its "
        f"{100 * settings['bootstrap']['level']:g} per cent interval.",
        rf"\begin{{tabular}}{{l{'r' * main.shape[1]}}}",
        r"\toprule",
        _row(header),
    ]
    for metric in settings["metrics"]:
        if (naming.shown(table, settings)["metric"] == metric).any():
            title = _escaped(style.METRICS.get(metric, metric))
            lines += [r"\midrule", _row([rf"\multicolumn{{{len(header)}}}{{l}}{{{title}}}"])]
            lines += _block(table, settings | {"metrics": [metric]}, main.columns)
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _block(table: pd.DataFrame, settings: Settings, curves: pd.Index) -> Iterator[str]:
    """The rows of the one metric in the settings. It is ranked only if it has a better end."""
    (means, rivals), (lows, _), (highs, _) = (
        comparison.side_by_side(table, settings, column) for column in ("mean", "low", "high")
    )
    means, lows, highs = (each.reindex(columns=curves) for each in (means, lows, highs))
    ranked = rivals if settings["metrics"][0] in settings["ranked"] else []

    def cells(row: pd.Series, lowest: bool, digits: int = 3) -> list[str]:
        rounded = row.round(digits) + 0.0
        best = rounded[ranked].min() if lowest else rounded[ranked].max()
        return [
            "--"
            if pd.isna(value)
            else _styled(f"{value:.{digits}f}", curve in rivals, value == best)
            for curve, value in rounded.items()
        ]

    lowest = comparison.lower_is_better(settings)
    points = means.index.to_frame().map(naming.number).agg(", ".join, axis=1)
    for point, row in means.iterrows():
        intervals = map(_interval, lows.loc[point], highs.loc[point])
        yield _row([_escaped(points[point]), *map(str.__add__, cells(row, lowest), intervals)])
    for title, row in comparison.summary_rows(means).iterrows():
        yield _row([str(title), *cells(row, lowest)])
    if ranked:
        ranks = comparison.mean_ranks(means[ranked], settings).reindex(curves)
        common = len(comparison.finished_by_all(means[ranked]))
        title = "Mean rank" + f" over {common}" * (common < len(means))
        yield _row([title, *cells(ranks, True, 2)])


def _interval(low: float, high: float) -> str:
    if np.isnan([low, high]).any():
        return ""
    return rf" {{\scriptsize[{round(low, 3) + 0.0:.3f}, {round(high, 3) + 0.0:.3f}]}}"


def _styled(text: str, rival: bool, best: bool) -> str:
    if not rival:
        return rf"\textit{{{text}}}"
    return rf"\textbf{{{text}}}" if best else text


def _label(text: str, settings: Settings) -> str:
    """A formula that the figure can draw stays one, and all else is text."""
    drawn = list(filter(style.is_drawable, naming.formulas(settings)))
    parts = re.split(f"({'|'.join(map(re.escape, drawn))})", text) if drawn else [text]
    return "".join(part if part in drawn else _escaped(part) for part in parts)


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _row(texts: list[str]) -> str:
    return " & ".join(texts) + r" \\"
