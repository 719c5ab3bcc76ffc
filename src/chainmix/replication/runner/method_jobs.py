"""Turn an entry of `methods` or of `metrics` into what a cell or a point needs."""

import os
import shlex
import shutil
from difflib import get_close_matches
from importlib.metadata import PackageNotFoundError
from inspect import getfile, unwrap
from pathlib import Path
from typing import Any

from chainmix.errors import InputError
from chainmix.replication.authors_order import is_papers_method
from chainmix.replication.experiments import cells, external, scoring
from chainmix.replication.experiments.config import Figure, Method, unknown
from chainmix.replication.experiments.functions import load, reference_to
from chainmix.replication.experiments.jobs import RESULT_COLUMNS, MethodJob
from chainmix.replication.experiments.naming import TUNED
from chainmix.replication.experiments.tuning import CHOSEN
from chainmix.replication.runner import arguments
from chainmix.replication.runner.config import Config
from chainmix.replication.runner.digests import (
    digest,
    file_digest,
    imported_packages,
    source_digest,
    versions,
)

# What cells and built-in methods report without a function of the labels.
_REPORTED = (
    *("seconds", "scored", "clusters_found", "clusters_true", "found_k", "gap_estimate"),
    *("embedding_time", "svd_time", "kmeans_time", "refinement_time", "total_time"),
    *("row_norm", "row_bound", "least_length", "numbers"),
)
_MISSPELT = 0.75


def method_jobs(config: Config, name: str, axes: set[str], place: str) -> list[MethodJob]:
    """A job for each combination of the sweep. `axes` are those of the figure's grid."""
    method = arguments.entry(config.methods, name, "method", place)
    place = f"methods.{name}"
    function = reference_to(external.external)
    if method.function:
        function = arguments.resolve("methods", method.function, f"{place}.function")
    code = source_digest(function), source_digest(cells), _listed_inputs(method, function, place)
    jobs = {}
    for swept in arguments.crossed([method.sweep], f"{place}.sweep"):
        values = method.params | swept
        if method.command:
            params, scripts = _command_params(method.command, values, place)
        else:
            supplied = [arguments.sample_argument(function), *method.given]
            params = values = arguments.checked(function, values, f"{place}.params", supplied)
            scripts = []
        key = f"{name}-{digest(function, params, method.given, code, scripts)}"
        columns = {_column(axis, axes): _scalar(values[axis]) for axis in swept}
        columns |= {TUNED: name} if method.tune else {}
        published, given = is_papers_method(function), tuple(method.given)
        needs = method.model_dump(include={"time_limit", "mem_mb", "threads", "cost"})
        jobs[key] = MethodJob(key, name, function, params, given, columns, published, **needs)
    return list(jobs.values())


def metric_functions(config: Config, figure: Figure, place: str) -> dict[str, str | None]:
    """The function of each metric that has one. A user's method may report any further name."""
    known = [*config.metrics, *_REPORTED]
    own = [
        config.methods[name].function or ""
        for name in figure.methods
        if ":" in (config.methods[name].function or "")
    ]
    functions: dict[str, str | None] = {}
    for name in figure.metrics:
        if name in config.metrics:
            home = f"metrics.{name}.function"
            functions[name] = arguments.resolve("metrics", config.metrics[name].function, home)
        elif name in known or _may_be_reported(name, own, known):
            functions[name] = None
        else:
            raise InputError(f"{place}: {unknown('metric', name, known)}")
    return functions | ({scoring.CALIBRATION: None} if figure.table == "calibration" else {})


def _may_be_reported(name: str, references: list[str], known: list[str]) -> bool:
    if not get_close_matches(name.lower(), known, cutoff=_MISSPELT):
        return bool(references)
    files = [Path(getfile(unwrap(load(reference)))) for reference in references]
    return any(name.encode() in file.read_bytes() for file in files)


def _listed_inputs(method: Method, function: str, place: str) -> list[Any]:
    files = [Path(name).expanduser() for name in method.files]
    if absent := [file for file in files if not file.is_file()]:
        raise InputError(f"{place}.files: there is no file {absent[0]} (looking from {Path.cwd()})")
    try:
        packages = versions("scikit-learn", "scipy", *method.packages, *imported_packages(function))
    except PackageNotFoundError as error:
        raise InputError(
            f"{place}.packages: {error.name} is not installed. Use its name on PyPI"
        ) from None
    return [*map(file_digest, files), packages]


def _command_params(
    command: str, values: dict[str, Any], place: str
) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `external`, and a digest of each file that the command names."""
    place = f"{place}.command"
    try:
        program, *_ = words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"{place}: {error}. Write it as you would in a shell") from None
    used, allowed = set(external.PLACEHOLDER.findall(command)), [*external.SUPPLIED, *values]
    if stray := sorted(used - set(allowed)):
        raise InputError(f"{place}: {unknown('placeholder', stray[0], allowed)}")
    if unused := sorted({"sequences", "labels", *values} - used):
        raise InputError(f"{place}: it must hold {{{unused[0]}}}")
    if not shutil.which(program):
        raise InputError(f"{place}: there is no program {program} (looking from {Path.cwd()})")
    scripts = [file_digest(Path(word)) for word in words if os.path.isfile(word)]
    return {"command": command, "values": values}, scripts


def _column(parameter: str, axes: set[str]) -> str:
    taken = {*RESULT_COLUMNS, *axes, "T", "dataset", "stated", TUNED, CHOSEN}
    return f"param_{parameter}" if parameter in taken else parameter


def _scalar(value: Any) -> Any:
    return value if isinstance(value, int | float | str) else str(value)
