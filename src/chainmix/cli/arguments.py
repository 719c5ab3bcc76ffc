"""The command line's arguments."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from chainmix import __version__

READING: dict[str, dict[str, Any]] = {
    "id": {"metavar": "COLUMN", "help": "the column that names each sequence"},
    "state": {"metavar": "COLUMN", "help": "an event log: the column of states"},
    "time": {"metavar": "COLUMN", "help": "orders an event log (default: file order)"},
    "session_gap": {"metavar": "LENGTH", "help": "cut an event log at longer pauses, as in 30min"},
    "begin": {"metavar": "COLUMN", "help": "spells: the first period of each"},
    "end": {"metavar": "COLUMN", "help": "spells: the last period of each"},
    "columns": {"metavar": "FIRST:LAST", "help": "a wide table: its columns of states, or A,B,C"},
    "sequence": {"metavar": "COLUMN", "help": "a column that holds whole sequences"},
    "letters": {"action": "store_true", "help": "each letter is a state, as in FASTA"},
    "leading_id": {"action": "store_true", "help": "the first word of each line is its id"},
    "split": {"metavar": "TEXT", "help": "what separates states (default: >, commas or spaces)"},
    "weight": {"metavar": "COLUMN", "help": "the column of case weights"},
    "covariates": {"metavar": "A,B", "help": "columns that the clusters' shares depend on"},
    "state_names": {"metavar": "FILE", "help": "a code and its name on each line"},
    "missing": {
        "metavar": "TEXT",
        "action": "append",
        "help": "marks a missing event; may be repeated (default: NA and its kin, in a wide table)",
    },
    "date_order": {"choices": ["dmy", "mdy", "ymd"], "help": "settles dates such as 01/02/2024"},
    "time_format": {
        "metavar": "FORMAT",
        "help": "how times are written, as in '%%d/%%m/%%Y %%H:%%M'",
    },
    "encoding": {"metavar": "NAME", "help": "the text's encoding (default: detected)"},
    "sheet": {"metavar": "NAME", "help": "the worksheet of an xlsx file"},
}


def parse(argv: list[str]) -> Namespace:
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
        "--clusters", type=_clusters, default="auto", metavar="K", help="default: auto"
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
        choices=["mixture", "paper", "two-stage"],
        default="mixture",
        help="mixture (the default) is ours; paper, or two-stage, is the paper's algorithm",
    )
    fit.add_argument(
        "--ignore-first-states", action="store_true", help="cluster by the steps alone"
    )
    fit.add_argument(
        "--relative-weights", action="store_true", help="whole weights are relative, and not copies"
    )
    fit.add_argument(
        "--resamples",
        type=int,
        default=0,
        metavar="N",
        help="refit N times, such as 30, for intervals and stability",
    )
    fit.add_argument("--seed", type=int, default=0, help="fixes the result (default: 0)")

    predict = commands.add_parser(
        "predict",
        help="assign new sequences with a saved model",
        description="Writes clusters.csv and probabilities.csv. It reads its file as fit did.",
    )
    predict.add_argument("model", type=Path, metavar="MODEL", help="the model.json of a fit")
    _add_file_arguments(predict)
    predict.add_argument(
        "--next", action="store_true", help="also write next.csv: the chance of each next state"
    )

    replicate = commands.add_parser(
        "replicate",
        help="rebuild the paper's figures in this folder",
        usage="chainmix replicate [--preset NAME] [Snakemake's targets and arguments]",
        allow_abbrev=False,
    )
    replicate.add_argument("--preset", metavar="NAME", help="quick: a small grid, with no download")

    if argv[:1] != ["replicate"]:
        return parser.parse_args(argv)
    arguments, rest = parser.parse_known_args(argv)
    arguments.snakemake = rest
    return arguments


def _add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="CSV, TSV, text, FASTA, xlsx or Parquet"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument(
        "--exact-names",
        action="store_true",
        help="put no apostrophe before names that a spreadsheet would run as formulas",
    )
    reading = parser.add_argument_group("reading the file", "One sequence a line needs no option.")
    for name, settings in READING.items():
        reading.add_argument(f"--{name.replace('_', '-')}", **settings)


def _clusters(text: str) -> int | str:
    if text.lower() == "auto":
        return "auto"
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"must be auto or a whole number from 1 up, not {text!r}")
    return int(text)
