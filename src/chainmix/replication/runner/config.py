"""The shape of config.yaml as a whole. docs/config.md quotes these docstrings."""

import json
from copy import deepcopy
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt, PositiveInt, ValidationError
from snakemake.utils import update_config

from chainmix.errors import InputError
from chainmix.replication.experiments.config import (
    Bootstrap,
    Dataset,
    Download,
    Figure,
    Grids,
    Instance,
    Method,
    Metric,
    Name,
    Network,
    PathText,
    Repeats,
    Sampling,
    Section,
    explain,
)


class Lastfm(Section):
    users: Annotated[int, Field(ge=2)]
    """How many of the users with most plays to keep."""
    genres: Annotated[int, Field(ge=2)]
    """How many of the most used tags are states."""
    drop_first: bool = False
    """Drop the first state of every user but the first, as the authors' code does."""
    stand_in: bool = False
    """Generate an archive in the real format instead of downloading; the figure says so."""


class Departure(Section):
    description: str
    """What changes, for the report."""
    changes: dict[str, Any]
    """Overrides of this config."""
    figure: str | None = None
    """The figure on which the change is tried alone, on its `departure_grids` entry."""
    as_written: bool = True
    """Whether the `as_written` target applies it; otherwise it is only tried alone."""
    text_is_silent: bool = False
    """Whether the paper leaves this choice open. It is then listed apart from the departures."""


class Targets(Section):
    paper: list[str]
    """The default target. Those with no dataset are also the target `synthetic`."""
    theory: list[str]
    """The target `theory`."""
    beyond: list[str]
    """The target `beyond`."""
    thresholds: list[str] = Field(default_factory=list)
    """The target `thresholds`."""
    real: list[str]
    """The target `real`."""
    real_auto: list[str]
    """The target `real_auto`."""
    real_checks: list[str]
    """The target `real_checks`."""
    real_uneven: list[str] = Field(default_factory=list)
    """The target `real_uneven`."""
    real_known: list[str] = Field(default_factory=list)
    """The target `real_known`."""
    rivals: list[str] = Field(default_factory=list)
    """The target `rivals`."""
    mdp: list[str] = Field(default_factory=list)
    """The target `mdp`."""
    streaming: list[str] = Field(default_factory=list)
    """The target `streaming`."""


class Config(Section):
    output: PathText
    """Folder of the figures."""
    results: PathText
    """Folder of the cache of samples and cells."""
    data: PathText
    """Folder of downloads and processed sequences."""
    mirror: str | None = None
    """A folder searched by file name, at any depth, before the network."""
    submit: Literal["point", "cell"] = "point"
    """What one [submission to a cluster](cluster.md) runs: a whole grid point, or one cell."""
    seed: NonNegativeInt
    """The root of all randomness."""
    repeats: Repeats
    """Repeats at each grid point."""
    windows: PositiveInt
    """Windows cut from each group of a real log."""
    bootstrap: Bootstrap
    sampling: Sampling
    targets: Targets
    instances: dict[Name, Instance]
    methods: dict[Name, Method]
    metrics: dict[Name, Metric]
    figures: dict[Name, Figure]
    datasets: dict[Name, Dataset] = Field(default_factory=dict)
    lastfm: Lastfm
    departures: dict[Name, Departure]
    departure_grids: dict[str, Grids]
    """For each figure, the smaller grid on which departures are tried one at a time."""
    network: Network
    downloads: dict[str, Download]


def parse(values: dict[str, Any]) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        raise InputError(explain(error), "config") from None


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Dictionaries merge and all else is replaced, as with Snakemake's config files."""
    # Through JSON, so that YAML's aliases become copies and a change reaches only its own key.
    result = json.loads(json.dumps(base, default=str))
    update_config(result, deepcopy(changes))
    return result
