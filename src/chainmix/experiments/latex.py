"""Write a figure's table for a paper, and the paired differences between its methods."""

import pandas as pd

from chainmix.errors import InputError
from chainmix.experiments import comparison, naming
from chainmix.experiments.jobs import FigureJob
from chainmix.experiments.summaries import read_repeats, read_table
from chainmix.files import write_text

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}"}
)


def write_comparison(
    job: FigureJob, table_file: str, repeats_file: str, latex: str, pairs: str
) -> None:
    settings = job.settings
    if settings["table"] != "means":
        raise InputError(f"figures.{job.name}.table: only a table of means can be compared")
    wide, rivals = comparison.side_by_side(read_table(table_file), settings)
    # Data sets are the units if there are several. Otherwise repeats are, averaged over the grid.
    units, unit = wide, "dataset"
    by_labels = len(settings["datasets"]) > 1 and "labels" in wide.index.names
    if len(settings["datasets"]) < 2:
        every, _ = comparison.side_by_side(read_repeats(repeats_file), settings, "value")
        units, unit = every.groupby("repeat").mean(skipna=False), "repeat"
    if by_labels:
        tests = pd.concat(
            comparison.paired_tests(own, settings).assign(unit=unit, labels=count)
            for count, own in units[rivals].groupby("labels")
        )
    else:
        tests = comparison.paired_tests(units[rivals], settings).assign(unit=unit)
    write_text(pairs, tests.to_csv(index=False, float_format="%.4g", lineterminator="\n"))
    write_text(latex, _tabular(wide, rivals, settings))


def _tabular(wide: pd.DataFrame, rivals: list[str], settings: naming.Settings) -> str:
    """The best rival of each row is bold, and references are in italics."""
    lowest = comparison.lower_is_better(settings)

    def line(name: str, row: pd.Series, lowest: bool, digits: int = 3) -> str:
        rounded = row.round(digits)
        best = rounded[rivals].min() if lowest else rounded[rivals].max()
        texts = [
            "--"
            if pd.isna(value)
            else _styled(f"{value:.{digits}f}", curve in rivals, value == best)
            for curve, value in rounded.items()
        ]
        return _row([_escaped(name), *texts])

    header = _row([_escaped(", ".join(wide.index.names)), *map(_escaped, wide.columns)])
    points = wide.index.to_frame().map(naming.number).agg(", ".join, axis=1)
    body = [line(points[point], row, lowest) for point, row in wide.iterrows()]
    ranks = comparison.mean_ranks(wide[rivals], settings).reindex(wide.columns)
    summary = [line("Mean", wide.mean(skipna=False), lowest), line("Mean rank", ranks, True, 2)]
    lines = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{l{'r' * wide.shape[1]}}}"]
    lines += [r"\toprule", header, r"\midrule", *body, r"\midrule", *summary, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _styled(text: str, rival: bool, best: bool) -> str:
    if not rival:
        return rf"\textit{{{text}}}"
    return rf"\textbf{{{text}}}" if best else text


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _row(texts: list[str]) -> str:
    return " & ".join(texts) + r" \\"
