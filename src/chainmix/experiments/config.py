"""The shape of config.yaml. Its descriptions are the source of docs/config.md."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    model_validator,
)

from chainmix.errors import InputError


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Share = Annotated[float, Field(gt=0, lt=1)]
Values = Annotated[list[Any], BeforeValidator(_listed), Field(min_length=1)]
Grids = Annotated[list[dict[str, Values]], BeforeValidator(_listed), Field(min_length=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        for key in values if isinstance(values, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("key", key, cls.model_fields))
        return values


class Bootstrap(Section):
    resamples: PositiveInt
    """Resamples behind each percentile interval."""
    level: Share
    """Coverage of the intervals."""


class Sampling(Section):
    discard_first: bool
    """Draw the start state and throw it away, so that H more follow."""
    shuffle: bool
    """Shuffle the trajectories; otherwise they come sorted by cluster."""


class Instance(Section):
    function: str
    """A function of `chainmix.instances`, or `file.py:function`, that returns `Chains`."""
    params: dict[str, Any] = {}
    """Its arguments. A figure's grid overrides them."""
    shares: list[PositiveFloat] | None = None
    """Relative cluster sizes; equal if absent."""
    shortest: Annotated[int, Field(ge=2)] | None = None
    """Makes lengths ragged: log-uniform between this and H."""
    concentration: PositiveFloat | None = None
    """Makes sequences bursty: each has its own kernel, Dirichlet around its chain's."""


class Method(Section):
    function: str
    """A [built-in method](methods.md#methods), or `file.py:function`."""
    params: dict[str, Any] = {}
    """Its arguments."""
    sweep: dict[str, Values] = {}
    """Arguments that take several values. Each combination is a cell and a curve."""
    given: list[Literal["chains", "gamma_ps"]] = []
    """What it is told of the truth. Only the oracle should get `chains`."""
    cost: PositiveFloat = 1
    """Its time relative to the paper's method, for a cluster's time limits."""


class Figure(Section):
    plot: str
    """A built-in plot, such as `one_axis` or `families`, or `file.py:function`."""
    instance: str | None = None
    """The entry of `instances` to draw from. A grid may vary it."""
    dataset: str | None = None
    """`lastfm` or an entry of `datasets`, in place of an instance."""
    grid: Grids
    """Values of T, H and the instance's arguments, fully crossed; or a list of such grids."""
    methods: list[str] = []
    """Entries of `methods` to run at each point."""
    metrics: list[str] = ["error"]
    """What the table keeps."""
    table: Literal["means", "quantile", "quantities", "calibration"] = "means"
    """How repeats are summarised."""
    quantities: list[Literal["gamma_ps", "D_pi", "Delta_W2", "alpha_Delta2", "lower_bound"]] = []
    """Exact values of the instance to add to the table."""
    delta: Annotated[float, Field(gt=0, le=0.5)] = 0.1
    """δ of `lower_bound`; the `quantile` table takes the 1 - δ quantile."""
    caption: str = ""
    """Shown by `snakemake --report`."""


class Dataset(Section):
    path: str
    """An event log, in any format that `chainmix fit` reads."""
    group: str
    """The column of true groups, such as users."""
    state: str
    """The column of states."""
    time: str | None = None
    """The column that orders events; file order if absent."""
    collapse: bool = True
    """Collapse runs of one state."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Settles dates such as 01/02/2024."""


class Lastfm(Section):
    users: Annotated[int, Field(ge=2)]
    """How many of the users with most plays to keep."""
    genres: Annotated[int, Field(ge=2)]
    """How many of the most used tags are states."""
    stand_in: bool = False
    """Generate an archive in the real format instead of downloading; the figure says so."""


class Download(Section):
    urls: list[str]
    """Addresses, tried in order. `{file}` stands for the file's name."""
    checksum: Annotated[str, Field(pattern=r"^(md5|sha256|git-blob):[0-9a-f]+$")]
    """`md5:`, `sha256:` or `git-blob:`, then the digest."""


class Network(Section):
    attempts: PositiveInt
    """Tries at each address, not counting those that make progress."""
    timeout: PositiveFloat
    """Seconds to wait for a connection or for more data."""
    pause: NonNegativeFloat
    """Seconds before the first retry; it doubles each time."""


class Departure(Section):
    description: str
    """What changes, for the report."""
    changes: dict[str, Any]
    """Overrides of this config."""
    figure: str | None = None
    """The figure on which the change is tried alone, on its `departure_grids` entry."""
    as_written: bool = True
    """Whether the `as_written` target applies it; otherwise it is only tried alone."""


class Targets(Section):
    paper: list[str]
    """The default target. Those with no dataset are also the target `synthetic`."""
    theory: list[str]
    """The target `theory`."""
    beyond: list[str]
    """The target `beyond`."""


class Config(Section):
    output: str
    """Folder of the figures."""
    results: str
    """Folder of the cache of samples and cells."""
    data: str
    """Folder of downloads and processed sequences."""
    mirror: str | None = None
    """A folder searched by file name, at any depth, before the network."""
    seed: NonNegativeInt
    """The root of all randomness."""
    repeats: PositiveInt
    """Repeats at each grid point."""
    windows: PositiveInt
    """Windows cut from each group of a real log."""
    bootstrap: Bootstrap
    sampling: Sampling
    targets: Targets
    instances: dict[Name, Instance]
    methods: dict[Name, Method]
    figures: dict[Name, Figure]
    datasets: dict[Name, Dataset] = {}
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
        raise InputError(explain(error)) from None


def explain(error: ValidationError, *prefix: str) -> str:
    lines = []
    for problem in error.errors():
        place = ".".join(map(str, (*prefix, *problem["loc"]))) or "top level"
        reason = problem["msg"].removeprefix("Value error, ")
        shown = problem["type"] not in ("value_error", "missing")
        lines.append(f"{place}: {reason}" + (f", not {problem['input']!r}" if shown else ""))
    return "\n".join(lines)


def unknown(kind: str, name: Any, allowed: Any) -> str:
    names = list(map(str, allowed))
    close = get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return f"unknown {kind} {name!r}.{hint} Allowed: {', '.join(names) or 'none'}"


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Dictionaries merge and all else is replaced, as with Snakemake's config files."""
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both else value
    return result
