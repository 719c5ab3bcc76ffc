"""Turn an entry of `methods` or of `metrics` into what a cell or a point needs."""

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
from chainmix.replication.runner import arguments, warming
from chainmix.replication.runner.config import Config
from chainmix.replication.runner.digests import (
    digest,
    file_digest,
    imported_packages,
    source_digest,
    versions,
)
from chainmix.replication.runner.environment_jobs import environment_job, receipt_of
from chainmix.replication.runner.own_files import WORKFLOW, located, scripts_of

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
    # A cell that passed its limit is kept only for that limit.
    kept_limit = method.time_limit if method.may_time_out else None
    needs = method.model_dump(include={"time_limit", "may_time_out", "mem_mb", "threads", "cost"})
    needs["compiles"] = warming.compiles(function)
    if method.environment:
        file = located(method.environment)
        needs["environment"] = environment_job(file, config.results, f"{place}.environment")
        needs["receipt"] = receipt_of(needs["environment"], config.results)
    jobs = {}
    for swept in arguments.crossed([method.sweep], f"{place}.sweep"):
        values = method.params | swept
        if method.command:
            _check_command(method, values, f"{place}.command")
            content = [method.command, values, list(map(file_digest, scripts_of(method.command)))]
            # These hold this machine's paths, which are no part of the digest.
            params = {
                "command": method.command,
                "values": {"workflow": str(WORKFLOW)} | values,
                "receipt": needs.get("receipt"),
            }
        else:
            supplied = [arguments.sample_argument(function), *method.given]
            params = values = arguments.checked(function, values, f"{place}.params", supplied)
            content = [params]
        key = f"{name}-{digest(function, content, method.given, code, kept_limit)}"
        columns = {_column(axis, axes): _scalar(values[axis]) for axis in swept}
        columns |= {TUNED: name} if method.tune else {}
        published, given = is_papers_method(function), tuple(method.given)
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
            raise InputError(f"{place}: {unknown('metric', name, known)}", "config")
    return functions | ({scoring.CALIBRATION: None} if figure.table == "calibration" else {})


def _may_be_reported(name: str, references: list[str], known: list[str]) -> bool:
    if not get_close_matches(name.lower(), known, cutoff=_MISSPELT):
        return bool(references)
    files = [Path(getfile(unwrap(load(reference)))) for reference in references]
    return any(name.encode() in file.read_bytes() for file in files)


def _listed_inputs(method: Method, function: str, place: str) -> list[Any]:
    listed = {"files": method.files, "environment": filter(None, [method.environment])}
    files = {located(name): key for key, names in listed.items() for name in names}
    if absent := [file for file in files if not file.is_file()]:
        raise InputError(
            f"{place}.{files[absent[0]]}: there is no file {absent[0]} (looking from {Path.cwd()})",
            "config",
        )
    used = ["scikit-learn", "scipy", *method.packages, *imported_packages(function)]
    try:
        packages = versions(*used, *(warming.COMPILERS if warming.compiles(function) else ()))
    except PackageNotFoundError as error:
        raise InputError(
            f"{place}.packages: {error.name} is not installed. Use its name on PyPI", "config"
        ) from None
    return [*map(file_digest, files), packages]


def _check_command(method: Method, values: dict[str, Any], place: str) -> None:
    command = method.command or ""
    try:
        program, *_ = shlex.split(command)
    except ValueError as error:
        raise InputError(f"{place}: {error}. Write it as you would in a shell", "config") from None
    used = set(external.PLACEHOLDER.findall(command))
    allowed = [*external.SUPPLIED, "workflow", *values]
    if stray := sorted(used - set(allowed)):
        raise InputError(f"{place}: {unknown('placeholder', stray[0], allowed)}", "config")
    if unused := sorted({"sequences", "labels", *values} - used):
        raise InputError(f"{place}: it must hold {{{unused[0]}}}", "config")
    # An environment is not built yet, so its programs cannot be looked for.
    if not method.environment and not shutil.which(program):
        raise InputError(
            f"{place}: there is no program {program} (looking from {Path.cwd()})", "config"
        )


def _column(parameter: str, axes: set[str]) -> str:
    taken = {*RESULT_COLUMNS, *axes, "T", "dataset", "stated", TUNED, CHOSEN}
    return f"param_{parameter}" if parameter in taken else parameter


def _scalar(value: Any) -> Any:
    return value if isinstance(value, int | float | str) else str(value)
