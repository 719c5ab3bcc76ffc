"""Turn one figure of a config into its jobs, refusing whatever could not run."""

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from chainmix.core.chains import Chains
from chainmix.errors import InputError
from chainmix.experiments.config import Config, Figure, unknown
from chainmix.experiments.functions import load
from chainmix.experiments.jobs import (
    DatasetJob,
    FigureJob,
    InstanceJob,
    MethodJob,
    Point,
    SummaryJob,
)
from chainmix.runner import arguments
from chainmix.runner.digests import digest, source_digest

Entry = TypeVar("Entry")

LASTFM = "lastfm"
_GIVEN = {"chains": None, "gamma_ps": "chainmix.theory:pseudo_spectral_gap"}


class Planner:
    """Plans figures, and keeps the instances and datasets that they draw from."""

    def __init__(self) -> None:
        self.instances: dict[str, InstanceJob] = {}
        self.datasets: dict[str, DatasetJob] = {}
        self._chains: dict[str, tuple[Chains, str]] = {}

    def figure(self, config: Config, name: str, figure: Figure) -> FigureJob:
        place = f"figures.{name}"
        methods = [
            job
            for method in dict.fromkeys(figure.methods)
            for job in _method_jobs(config, method, f"{place}.methods")
        ]
        if not methods and figure.table != "quantities":
            raise InputError(f"{place}.methods: name at least one of {', '.join(config.methods)}")
        if figure.dataset and (figure.quantities or any(job.given for job in methods)):
            raise InputError(
                f"{place}: real data have no true chains, so leave out `quantities` and any "
                "method with `given`"
            )
        points = {digest(point): point for grid in figure.grid for point in _crossed(grid)}
        summaries = tuple(
            self._summary(config, figure, columns, methods, f"{place}.grid")
            for columns in points.values()
        )
        settings = _settings(config, figure)
        settings["plot"] = arguments.resolve("plots", figure.plot, f"{place}.plot")
        key = f"{name}-{digest([summary.key for summary in summaries])}"
        return FigureJob(key, name, summaries, settings)

    def _summary(
        self,
        config: Config,
        figure: Figure,
        columns: dict[str, Any],
        methods: list[MethodJob],
        place: str,
    ) -> SummaryJob:
        H = _whole(columns, "H", 2, place) if methods else 0
        if figure.dataset:
            for axis in columns.keys() - {"H"}:
                raise InputError(f"{place}: {unknown('axis', axis, ['H'])}")
            point = self._window_point(config, figure.dataset, H, place)
            T, S = config.lastfm.users * config.windows, config.lastfm.genres
        else:
            T = _whole(columns, "T", 1, place) if methods else 0
            point, S, params = self._drawn_point(config, figure, columns, T, H, place)
            columns = {axis: params.get(axis, value) for axis, value in columns.items()}
        source = source_digest("chainmix.experiments.summaries:")
        cells = [(job.key, job.columns) for job in methods]
        key = f"{point.key}/{digest(cells, config.repeats, columns, source)}"
        cost = sum(config.methods[job.name].cost for job in methods)
        # Rough fits to measured cells, which a cluster's limits multiply generously.
        megabytes = 700 + 40e-6 * (T * H + T * T + T * S * S)
        seconds = config.repeats * (1e-7 * T * H + cost * (0.02 + 4e-9 * T * S * S))
        return SummaryJob(key, point, tuple(methods), config.repeats, columns, megabytes, seconds)

    def _drawn_point(
        self, config: Config, figure: Figure, columns: dict[str, Any], T: int, H: int, place: str
    ) -> tuple[Point, int, dict[str, Any]]:
        name = columns.get("instance", figure.instance)
        instance = _entry(config.instances, name, "instance", place)
        home = f"instances.{name}"
        function = arguments.resolve("instances", instance.function, f"{home}.function")
        varied = {axis: columns[axis] for axis in columns.keys() - {"T", "H", "instance"}}
        home = f"{home}.params with {place}" if varied else f"{home}.params"
        params = arguments.checked(function, instance.params | varied, home)
        chains, content = self._build(function, params, home)
        K = chains.n_chains
        if 0 < T < K:
            raise InputError(f"{place}.T: T = {T} is below K = {K} of {home}; it must be K or more")
        if instance.shares and len(instance.shares) != K:
            raise InputError(f"instances.{name}.shares: give one share for each of {K} chains")
        if T and (instance.shortest or 0) > H:
            raise InputError(f"instances.{name}.shortest: must be at most H, which is {H}")

        job = InstanceJob(f"{function.rpartition(':')[2]}-{content}", function, params)
        self.instances[job.key] = job
        options = config.sampling.model_dump() | instance.model_dump(exclude={"function", "params"})
        entropy = (config.seed, int(content, 16), T, H)
        key = f"{job.key}-T{T}-H{H}-{digest(entropy, options, _sampler_digest())}"
        file = f"{config.results}/instances/{job.key}.npz"
        return Point(key, file, T, H, options, entropy), chains.n_states, params

    def _build(self, function: str, params: dict[str, Any], place: str) -> tuple[Chains, str]:
        """The chains and a digest of their values, which is all that a sample depends on."""
        call = digest(function, params)
        if call not in self._chains:
            try:
                chains = load(function)(**params)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            values = [(laws.round(12) + 0.0).tobytes() for laws in (chains.kernels, chains.starts)]
            self._chains[call] = chains, hashlib.sha256(b"".join(values)).hexdigest()[:10]
        return self._chains[call]

    def _window_point(self, config: Config, name: str, H: int, place: str) -> Point:
        job = _dataset_job(config, name, place)
        self.datasets[job.key] = job
        options, entropy = {"windows": config.windows}, (config.seed, H)
        key = f"{job.key}-H{H}-{digest(entropy, options, _sampler_digest())}"
        return Point(key, f"{config.data}/sequences/{job.key}.npz", None, H, options, entropy)


def _dataset_job(config: Config, name: str, place: str) -> DatasetJob:
    if name == LASTFM:
        options = config.lastfm.model_dump()
        checksums = {file: entry.checksum for file, entry in config.downloads.items()}
        origin = source_digest("chainmix.replication.stand_in:") if config.lastfm.stand_in else ""
        source = source_digest("chainmix.replication.lastfm:")
        return DatasetJob(f"{name}-{digest(options, checksums, origin, source)}", "", options)
    dataset = _entry(config.datasets, name, "dataset", place)
    path = Path(dataset.path).expanduser()
    if not path.is_file():
        raise InputError(
            f"datasets.{name}.path: there is no file {path} (looking from {Path.cwd()})"
        )
    options = dataset.model_dump(exclude={"path"})
    source = source_digest("chainmix.experiments.datasets.event_logs:")
    return DatasetJob(f"{name}-{digest(options, _file_digest(path), source)}", str(path), options)


def _method_jobs(config: Config, name: str, place: str) -> Iterator[MethodJob]:
    method = _entry(config.methods, name, "method", place)
    place = f"methods.{name}"
    function = arguments.resolve("methods", method.function, f"{place}.function")
    given: dict[str, str | None] = {argument: _GIVEN[argument] for argument in method.given}
    supplied = [arguments.sample_argument(function), *given]
    references = [function, "chainmix.experiments.cells:", *filter(None, given.values())]
    sources = [source_digest(reference) for reference in references]
    jobs = {}
    for swept in _crossed(method.sweep):
        params = arguments.checked(function, method.params | swept, f"{place}.params", supplied)
        content = digest(function, params, list(given), sources, _versions("scikit-learn", "scipy"))
        columns = {axis: params[axis] for axis in swept}
        jobs[content] = MethodJob(f"{name}-{content}", name, function, params, given, columns)
    yield from jobs.values()


def _settings(config: Config, figure: Figure) -> dict[str, Any]:
    """The parts of the config that shape a figure, without this machine's paths."""
    settings = figure.model_dump() | config.model_dump(include={"seed", "repeats", "bootstrap"})
    settings["methods"] = {name: config.methods[name].model_dump() for name in figure.methods}
    if figure.dataset == LASTFM:
        return settings | config.model_dump(include={"windows", "lastfm"})
    if figure.dataset:
        dataset = config.datasets[figure.dataset]
        log = dataset.model_dump() | {"path": Path(dataset.path).name}
        return settings | {"windows": config.windows, "log": log}
    names = [name for grid in figure.grid for name in grid.get("instance", [figure.instance])]
    instances = {name: config.instances[name].model_dump() for name in names}
    return settings | {"sampling": config.sampling.model_dump(), "instances": instances}


def _crossed(axes: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _entry(entries: dict[str, Entry], name: Any, kind: str, place: str) -> Entry:
    if not isinstance(name, str) or name not in entries:
        raise InputError(f"{place}: {unknown(kind, name, entries)}")
    return entries[name]


def _whole(columns: dict[str, Any], axis: str, least: int, place: str) -> int:
    value = columns.get(axis)
    if type(value) is not int or value < least:
        raise InputError(f"{place}.{axis}: must be whole numbers from {least} up, not {value!r}")
    return value


def _sampler_digest() -> str:
    return digest(source_digest("chainmix.experiments.samples:"), _versions("numpy"))


@cache
def _versions(*packages: str) -> list[str]:
    return [version(package) for package in packages]


@cache
def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
