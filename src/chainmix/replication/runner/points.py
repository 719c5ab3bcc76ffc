"""Plan the data of each grid point: an instance to draw from, or a data set."""

import hashlib
from pathlib import Path
from typing import Any

from chainmix.errors import InputError
from chainmix.model.chains import Instance
from chainmix.replication import lastfm, stand_in
from chainmix.replication.authors_order import is_papers_instance
from chainmix.replication.datasets import preparing
from chainmix.replication.datasets.receipts import Needs
from chainmix.replication.experiments import samples
from chainmix.replication.experiments.config import Dataset, Figure, unknown
from chainmix.replication.experiments.functions import load
from chainmix.replication.experiments.jobs import DatasetJob, InstanceJob, Point
from chainmix.replication.lastfm import LASTFM_NEEDS
from chainmix.replication.runner import arguments
from chainmix.replication.runner.config import Config
from chainmix.replication.runner.digests import digest, file_digest, source_digest, versions
from chainmix.replication.runner.sizes import Size, of_file

LASTFM = "lastfm"
_MOST_EVENTS = 10**9
# A public labelled set has a label, a tab and the states on each line.
_PUBLIC = Dataset(path=".", label="id", leading_id=True, split=" ")


class UnfitInstance(InputError):
    """An instance does not suit one figure's grid, which need not stop the other figures."""


class Points:
    """Keeps the instances, data sets and downloads that the planned points draw from."""

    def __init__(self) -> None:
        self.instances: dict[str, InstanceJob] = {}
        self.datasets: dict[str, DatasetJob] = {}
        self.bundles: dict[str, Needs] = {}
        # By the file of an instance or a data set: its states, or the whole of it.
        self.sizes: dict[str, Size] = {}
        self._chains: dict[str, tuple[Instance, str]] = {}

    def generated(
        self, config: Config, name: Any, T: int, H: int, varied: dict[str, Any], place: str
    ) -> tuple[Point, dict[str, Any]]:
        """The point, and the checked arguments of its instance."""
        instance = arguments.entry(config.instances, name, "instance", place)
        home = f"instances.{name}"
        function = arguments.resolve("instances", instance.function, f"{home}.function")
        home = f"{home}.params with {place}" if varied else f"{home}.params"
        if T * H > _MOST_EVENTS:
            raise InputError(
                f"{place}: T·H is {T * H:,}, above the limit of {_MOST_EVENTS:,}", "config"
            )
        params = arguments.checked(function, instance.params | varied, home)
        chains, content = self._build(function, params, home)
        K = chains.n_chains
        if 0 < T < K:
            raise UnfitInstance(
                f"{place}.T: T = {T} is below K = {K} of {home}; it must be K or more", "config"
            )
        if instance.shares and len(instance.shares) != K:
            raise UnfitInstance(
                f"instances.{name}.shares: give one share for each of {K} chains", "config"
            )
        if T and (instance.shortest or 0) > H:
            raise UnfitInstance(
                f"instances.{name}.shortest: must be at most H, which is {H}", "config"
            )

        job = InstanceJob(f"{function.rpartition(':')[2]}-{content}", function, params)
        self.instances[job.key] = job
        options = config.sampling.model_dump() | instance.model_dump(exclude={"function", "params"})
        options |= {"T": T, "H": H}
        entropy, published = (
            (config.seed, int(content, 16), T, H),
            is_papers_instance(function, instance),
        )
        key = f"{job.key}-T{T}-H{H}-{_sample_digest(entropy, options, published)}"
        file = f"{config.results}/instances/{job.key}.npz"
        self.sizes[file] = Size(0, 0, chains.n_states)
        return Point(key, "generated", file, options, entropy, published), params

    def windows(self, config: Config, name: str, H: int, place: str) -> Point:
        key, file = self._dataset(config, name, place)
        drop_first = _is_lastfm(config, name) and config.lastfm.drop_first
        options = {"H": H, "windows": config.windows, "drop_first": drop_first}
        entropy = config.seed, H
        return Point(
            f"{key}-H{H}-{_sample_digest(entropy, options)}", "windows", file, options, entropy
        )

    def labelled(
        self, config: Config, name: str, figure: Figure, n_labels: int, place: str
    ) -> Point:
        if _is_lastfm(config, name) or (
            name in config.datasets and not config.datasets[name].label
        ):
            raise InputError(
                f"{place}: {name} is cut into windows. Give it a `label`, or use `dataset`",
                "config",
            )
        key, file = self._dataset(config, name, place)
        options, entropy = (
            {"share": figure.subsample, "skew": figure.skew},
            (config.seed, int(digest(name), 16)),
        )
        options |= {"labels": n_labels, "most_rows": figure.most_rows or 0}
        return Point(
            f"{key}-{_sample_digest(entropy, options)}", "labelled", file, options, entropy
        )

    def receipt(self, config: Config, name: str, needs: Needs) -> str:
        """Its name holds a digest of its checksums, so that a new one is checked."""
        files = [file for need in needs for alternative in need for file in alternative]
        bundle = f"{name}-{digest([config.downloads[file].checksum for file in files])}"
        self.bundles[bundle] = needs
        return f"{config.data}/downloads/{bundle}.json"

    def _build(self, function: str, params: dict[str, Any], place: str) -> tuple[Instance, str]:
        """The chains and a digest of their values, which is all that a sample depends on."""
        call = digest(function, params)
        if call not in self._chains:
            try:
                chains = load(function)(**params)
                laws = [chains.kernels, chains.starts, *getattr(chains, "policies", [])]
            except Exception as error:  # the user's function may fail in any way
                raise UnfitInstance(f"{place}: {error}", "config") from None
            # Adding 0 turns -0 into 0.
            values = b"".join((each.round(12) + 0.0).tobytes() for each in laws)
            self._chains[call] = chains, hashlib.sha256(values).hexdigest()[:10]
        return self._chains[call]

    def _dataset(self, config: Config, name: str, place: str) -> tuple[str, str]:
        """Its key, and the file that it is prepared into."""
        if _is_lastfm(config, name):
            job, size = self._lastfm(config), Size(config.lastfm.users, 0, config.lastfm.genres)
        elif name in config.datasets:
            job, size = _users_file(name, config.datasets[name])
        elif (file := f"{name}.txt") in config.downloads:
            receipt, options = (
                self.receipt(config, name, [[[file]]]),
                _PUBLIC.model_dump(exclude={"path"}),
            )
            key = f"{name}-{digest(options, Path(receipt).name, source_digest(preparing))}"
            job, size = (
                DatasetJob(key, receipt, options, True),
                of_file(config.downloads[file].size or 0),
            )
        else:
            public = [
                file.removesuffix(".txt") for file, entry in config.downloads.items() if entry.size
            ]
            raise InputError(
                f"{place}: {unknown('dataset', name, [LASTFM, *config.datasets, *public])}",
                "config",
            )
        prepared = f"{config.data}/sequences/{job.key}.npz"
        self.datasets[job.key], self.sizes[prepared] = job, size
        return job.key, prepared

    def _lastfm(self, config: Config) -> DatasetJob:
        if config.lastfm.stand_in:
            receipt = f"{config.results}/stand-in/{source_digest(stand_in)}/lastfm.json"
        else:
            receipt = self.receipt(config, LASTFM, LASTFM_NEEDS)
        options = config.lastfm.model_dump(exclude={"drop_first"})
        content = digest(options, Path(receipt).parts[-2:], source_digest(lastfm))
        return DatasetJob(f"{LASTFM}-{content}", receipt, options, downloaded=True)


def _is_lastfm(config: Config, name: str) -> bool:
    return name == LASTFM and name not in config.datasets


def _users_file(name: str, dataset: Dataset) -> tuple[DatasetJob, Size]:
    path = Path(dataset.path).expanduser()
    if not path.is_file():
        raise InputError(
            f"datasets.{name}.path: there is no file {path} (looking from {Path.cwd()})", "config"
        )
    options = dataset.model_dump(exclude={"path"})
    # The word between keeps a user's own `lastfm` from the rule that prepares the archive.
    key = f"{name}-own-{digest(options, file_digest(path), source_digest(preparing))}"
    return DatasetJob(key, str(path), options), of_file(path.stat().st_size, path.suffix)


def _sample_digest(*settings: Any) -> str:
    return digest(settings, source_digest(samples), versions("numpy"))
