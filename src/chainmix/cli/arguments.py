"""The command line's arguments."""

import re
from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from chainmix import __version__
from chainmix.data.options import FIELDS, MAY_SPAN_COLUMNS, NAMING_COLUMNS, flag

_BYTES_IN = {"k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


class _Once(Action):
    """Otherwise the last would silently win."""

    def __call__(self, _: Any, namespace: Namespace, value: Any, name: str | None = None) -> None:
        if (earlier := getattr(namespace, self.dest)) is not None:
            takes_list = self.dest in (*MAY_SPAN_COLUMNS, "columns", "covariates", "drop_states")
            cure = f"Write {name} {earlier},{value}" if takes_list else "It takes one column"
            raise ArgumentError(self, f"it is given twice, as {earlier!r} and {value!r}. {cure}")
        setattr(namespace, self.dest, value)


def parse(argv: list[str]) -> Namespace:
    if argv[:1] != ["replicate"]:
        return build_parser().parse_args(argv)
    arguments, rest = build_parser().parse_known_args(argv)
    arguments.snakemake = rest
    return arguments


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="chainmix", description="Cluster sequences by the Markov chain that made them."
    )
    parser.add_argument("--version", action="version", version=f"chainmix {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    fit = commands.add_parser(
        "fit",
        help="cluster the sequences in a file",
        description="Writes report.html, model.json, clusters.csv and further tables.",
    )
    _add_file_arguments(fit)
    fit.add_argument(
        "--clusters",
        type=partial(_number_or_auto, 1),
        default="auto",
        metavar="K",
        help="how many (default: auto, which chooses by held-out likelihood)",
    )
    fit.add_argument(
        "--max-clusters",
        type=int,
        default=10,
        metavar="K",
        help="the most that auto tries (default: 10)",
    )
    fit.add_argument(
        "--method",
        choices=["mixture", "paper"],
        default="mixture",
        help="mixture (the default) is ours; paper is the paper's algorithm",
    )
    model = fit.add_argument_group("what the next state depends on")
    model.add_argument(
        "--order",
        type=partial(_number_or_auto, 0),
        default="auto",
        metavar="N",
        help="the last N states, 0 to 3 (default: auto, which is 0 for life courses, else 1)",
    )
    model.add_argument(
        "--periods", type=int, metavar="N", help="which of N equal parts of time it is"
    )
    model.add_argument("--ends", action="store_true", help="a sequence may also end")
    model.add_argument(
        "--waits", action="store_true", help="add the time since the last event as a channel"
    )
    _add_goal(fit)
    fit.add_argument("--names", metavar="A,B", help="your names for the clusters, from the largest")
    _add_known(fit)
    fit.add_argument(
        "--fixed-chains", action="store_true", help="covariates explain the chains, and leave them"
    )
    fit.add_argument(
        "--ignore-first-states", action="store_true", help="cluster by the steps alone"
    )
    fit.add_argument(
        "--resamples",
        type=int,
        default=0,
        metavar="N",
        help="refit N times, such as 30, for intervals and stability",
    )
    _add_weights_and_seed(fit)

    predict = commands.add_parser(
        "predict",
        help="assign new sequences with a saved model",
        description="Writes clusters.csv, probabilities.csv and odd.csv. It reads as fit did.",
    )
    _add_model(predict)
    _add_file_arguments(predict)
    predict.add_argument(
        "--next", action="store_true", help="also write next.csv: the chance of each next state"
    )
    _add_goal(predict)

    report = commands.add_parser(
        "report",
        help="write the report for a saved model, with no new fit",
        description="Writes report.html. It reads its files as fit did.",
    )
    _add_model(report)
    _add_file_arguments(report)
    _add_goal(report)
    report.add_argument(
        "--state-order", default="", metavar="A,B", help="states to show first, in this order"
    )
    report.add_argument(
        "--colours", "--colors", default="", metavar="A=red,B=#4477AA", help="by state"
    )

    compare = commands.add_parser(
        "compare",
        help="say what differs between groups of sequences",
        description="Writes comparison.html and differences.csv.",
    )
    _add_file_arguments(compare)
    compare.add_argument(
        "--by", metavar="COLUMN", help="the groups (default: one for each file or folder)"
    )
    compare.add_argument(
        "--unit",
        metavar="COLUMN",
        help="who was assigned: id columns, another column, or sequence (default: the id's first)",
    )
    compare.add_argument(
        "--expect", metavar="A=50,B=50", help="warn unless the groups have about these shares"
    )
    compare.add_argument("--baseline", metavar="GROUP", help="default: the first in sorted order")
    compare.add_argument(
        "--model",
        type=Path,
        metavar="MODEL",
        help="a fit's model.json, to compare its clusters too",
    )
    _add_goal(compare, "compare the shares that reach this state")
    _add_weights_and_seed(compare)

    update = commands.add_parser(
        "update",
        help="add new sequences to a saved model",
        description="Writes the new model.json, what changed, and the new sequences' clusters.",
    )
    _add_model(update)
    _add_file_arguments(update)

    ask = commands.add_parser(
        "ask",
        help="choose the sequences that you should label next",
        description="Writes to_label.csv. Fill in its column of names, and give it to fit --known.",
    )
    _add_model(ask)
    _add_file_arguments(ask)
    _add_known(ask)
    ask.add_argument("-n", type=int, default=20, metavar="N", help="how many (default: 20)")

    edit = commands.add_parser(
        "edit",
        help="rename a saved model's clusters, or join two",
        description="Writes the new model.json. Give a cluster by its number or by its name.",
    )
    _add_model(edit)
    edit.add_argument(
        "--rename", action="append", default=[], metavar="CLUSTER=NAME", help="may be repeated"
    )
    edit.add_argument("--join", nargs=2, metavar="CLUSTER", help="make these two one")
    edit.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")

    replicate = commands.add_parser(
        "replicate",
        help="rebuild the paper's figures in this folder",
        usage="chainmix replicate [--preset NAME] [Snakemake's targets and arguments]",
        allow_abbrev=False,
    )
    replicate.add_argument("--preset", metavar="NAME", help="quick: a small grid, with no download")
    return parser


def _add_model(parser: ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="the model.json of a fit")


def _add_goal(parser: ArgumentParser, help: str = "give the chance of reaching this state") -> None:
    parser.add_argument("--goal", metavar="STATE", help=help)
    parser.add_argument(
        "--channel",
        metavar="NAME",
        help="the channel of the goal, a forecast or the timings (default: the first)",
    )


def _add_weights_and_seed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--relative-weights", action="store_true", help="whole weights are relative, and not copies"
    )
    parser.add_argument("--seed", type=int, default=0, help="fixes the result (default: 0)")


def _add_known(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--known",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="names for some sequences, in the columns id and name; may be repeated",
    )


def _add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="CSV, TSV, text, FASTA, xlsx or Parquet; or several tables, or their folder",
    )
    parser.add_argument(
        "--memory",
        type=_bytes,
        metavar="SIZE",
        help="work in passes if a log needs more, as in 2GB",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument(
        "--exact-names",
        action="store_true",
        help="put no apostrophe before names that a spreadsheet would run as formulas",
    )
    reading = parser.add_argument_group("reading the file", "One sequence a line needs no option.")
    for name, option in FIELDS.items():
        settings: dict[str, Any] = {
            **option.metadata,
            "help": option.metadata["help"].replace("%", "%%"),
        }
        if name in (*NAMING_COLUMNS, "drop_states"):
            settings["action"] = _Once
        reading.add_argument(flag(name), **settings)


def _bytes(text: str) -> int:
    size = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([kmgt])(?:i?b)?", text.strip().lower())
    if not size or not float(size[1]):
        raise ArgumentTypeError(f"must be a size such as 800MB or 2GB, not {text!r}")
    return max(round(float(size[1]) * _BYTES_IN[size[2]]), 1)


def _number_or_auto(least: int, text: str) -> int | str:
    if text.lower() == "auto":
        return "auto"
    if not text.isdecimal() or int(text) < least:
        raise ArgumentTypeError(f"must be auto or a whole number from {least} up, not {text!r}")
    return int(text)
