"""The parts of config.yaml that describe an experiment. docs/config.md quotes their docstrings."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    create_model,
    model_validator,
)

from chainmix.data.options import FIELDS, flag


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _listed_if_given(value: Any) -> Any:
    return None if value is None else _listed(value)


def _usable_path(path: str) -> str:
    if not path.strip():
        raise ValueError("it is empty. Give a path; . is the current folder")
    if {"{", "}"} & set(path):
        raise ValueError(f"Snakemake reads the braces in {path!r} as a wildcard. Rename it")
    return path


MOST_REPEATS = 10_000

PathText = Annotated[str, AfterValidator(_usable_path)]
Repeats = Annotated[int, Field(gt=0, le=MOST_REPEATS)]
Inches = Annotated[float, Field(ge=1, le=50)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Share = Annotated[float, Field(gt=0, lt=1)]
Values = Annotated[
    list[Any], Field(min_length=1), BeforeValidator(_listed, json_schema_input_type=Any)
]
_Grid = dict[str, Values]
Grids = Annotated[
    list[_Grid],
    Field(min_length=1),
    BeforeValidator(_listed, json_schema_input_type=_Grid | list[_Grid]),
]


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
    resamples: Annotated[int, Field(gt=0, le=100_000)]
    """Resamples behind each [percentile interval](pipeline.md#intervals)."""
    level: Share
    """Coverage of the intervals."""


class Sampling(Section):
    discard_first: bool
    """Draw the start state and throw it away, so that H more follow."""
    shuffle: bool
    """Shuffle the trajectories; otherwise they come sorted by cluster."""


class Instance(Section):
    function: str
    """A function of `chainmix.instances`, or `file.py:function`, that returns the chains."""
    params: dict[str, Any] = {}
    """Its arguments. A figure's grid overrides them."""
    shares: list[PositiveFloat] | None = None
    """Relative cluster sizes; equal if absent."""
    shortest: Annotated[int, Field(ge=2)] | None = None
    """Makes lengths ragged: log-uniform between this and H."""
    concentration: PositiveFloat | None = None
    """Makes sequences bursty: each has its own kernel, Dirichlet around its chain's."""


class Method(Section):
    function: str | None = None
    """A [built-in method](methods.md#methods), or `file.py:function`."""
    command: str | None = None
    """In place of a function, [a program](own-method.md#a-program-in-another-language) to run."""
    environment: str | None = None
    """A [conda file](own-method.md#its-own-dependencies) for the `command` to run in."""
    params: dict[str, Any] = {}
    """Its arguments."""
    sweep: dict[str, Values] = {}
    """Arguments that take several values. Each combination is a cell and a curve."""
    tune: bool = False
    """Show the sweep as [one method](own-method.md#a-tuned-method), with its best setting."""
    given: list[Literal["chains", "gamma_ps", "labels", "known", "ask"]] = []
    """What it is told of the truth. With `chains` or `labels` it is a reference, not a rival.
    With `known` or `ask` it gets [a few labels](own-method.md#a-few-known-labels)."""
    files: list[str] = []
    """Further files that its answer depends on."""
    packages: list[str] = []
    """Further Python packages whose versions its answer depends on."""
    time_limit: PositiveFloat | None = None
    """Seconds after which a cell is stopped and shown as missing. A cluster is asked for them."""
    may_time_out: bool = False
    """Passing the `time_limit` is a result that is kept, and not a failure that is tried again."""
    mem_mb: PositiveInt | None = None
    """Megabytes that a cell needs, which a cluster is asked for. If absent they are estimated."""
    threads: PositiveInt = 1
    """Cores that a cell uses."""
    repeats: Repeats | None = None
    """Run only this many of the repeats, if it is slow."""
    cost: PositiveFloat = 1
    """Its time relative to the paper's method, for a cluster's time limits."""

    @model_validator(mode="after")
    def _function_or_command(self) -> Self:
        if bool(self.function) == bool(self.command):
            raise ValueError("give either `function` or `command`")
        if {"known", "ask"} & set(self.given) and len(self.given) > 1:
            raise ValueError("a method that is `given` `known` or `ask` is told nothing else")
        if self.tune and not self.sweep:
            raise ValueError("`tune` chooses among the values of a `sweep`, so give one")
        if self.command and self.given:
            raise ValueError("a `command` cannot be `given` the truth")
        if self.environment and self.function:
            raise ValueError(
                "a `function` runs in chainmix's own Python. For an `environment`, make it a "
                "script, as in `command: python mine.py {sequences} {labels} {clusters}`"
            )
        if self.may_time_out and not self.time_limit:
            raise ValueError("`may_time_out` needs a `time_limit`")
        return self


class Metric(Section):
    function: str
    """`file.py:function`, from the true labels and a method's to a number."""
    higher_is_better: bool = False
    """Decides ranks, and what is bold in the LaTeX table."""


class Figure(Section):
    plot: str
    """A built-in plot, such as `one_axis`, `families` or `by_dataset`, or `file.py:function`."""
    instance: str | None = None
    """The entry of `instances` to draw from. A grid may vary it."""
    dataset: str | None = None
    """`lastfm` or an entry of `datasets`, in place of an instance."""
    datasets: list[str] = []
    """Labelled sets, in place of an instance: entries of `datasets`, or public ones of `real`."""
    subsample: Annotated[float, Field(gt=0, le=1)] = 0.9
    """The share of a labelled set's sequences in each repeat."""
    skew: Annotated[float, Field(ge=1)] = 1
    """Cuts a labelled set's groups, so that the largest is this many times the smallest."""
    most_rows: PositiveInt | None = None
    """The most sequences of a labelled set in each repeat."""
    grid: Grids = [{}]
    """Values of T, H and the instance's arguments, fully crossed; or a list of such grids.
    For labelled sets, the one axis is the number of `labels`."""
    repeats: Repeats | None = None
    """This figure's own number of repeats."""
    methods: list[str] = []
    """Entries of `methods` to run at each point."""
    metrics: Annotated[list[str], Field(min_length=1)] = ["error"]
    """What the table keeps: entries of `metrics`, `seconds`, or what a method reports."""
    paired: list[str] = []
    """The metrics that get paired tests in `NAME.pairs.csv`, if not only the main one."""
    ranges: dict[str, tuple[float, float]] = {}
    """The least and the greatest that a metric can be here, to which its intervals are cut."""
    table: Literal[
        "means", "quantile", "quantities", "calibration", "inequalities", "thresholds"
    ] = "means"
    """How repeats are summarised."""
    quantities: list[
        Literal[
            "gamma_ps",
            "D_pi",
            "Delta_W2",
            "alpha_Delta2",
            "eta_p",
            "eta_pi",
            "pi_min",
            "lower_bound",
        ]
    ] = []
    """Exact values of the instance to add to the table."""
    delta: Annotated[float, Field(gt=0, le=0.5)] = 0.1
    """δ of `lower_bound`; the `quantile` table takes the 1 - δ quantile."""
    curves: list[str] | None = None
    """The curves to draw, by their names in the table, if not the plot's own choice."""
    legend: dict[str, str] = {}
    """What the legend calls each curve. A formula goes between dollar signs."""
    size: tuple[Inches, Inches] | None = None
    """Width and height, in inches."""
    caption: str = ""
    """Shown by `snakemake --report`."""


# Those of the reader's options that make no sense for labelled data. `collapse` has a meaning of
# its own here.
_NOT_FOR_DATASETS = ("weight", "covariates", "drop_incomplete", "state_names", "action", "collapse")


def _reading_field(name: str) -> tuple[Any, Any]:
    option = FIELDS[name]
    kind = (
        Annotated[option.type, BeforeValidator(_listed_if_given, json_schema_input_type=Any)]
        if name == "missing"
        else option.type
    )
    meaning = f"[`{flag(name)}`](sequences.md#layouts): {option.metadata['help']}."
    return kind, Field(option.default, description=meaning)


_READING: dict[str, Any] = {
    name: _reading_field(name) for name in FIELDS if name not in _NOT_FOR_DATASETS
}
_Reading: Any = create_model("_Reading", __base__=Section, **_READING)


class Dataset(_Reading):
    path: PathText
    """A file in any format and layout that `chainmix fit` reads."""
    label: str | None = None
    """The column of each sequence's true group. With `leading_id`, `id` is the first word."""
    group: str | None = None
    """In place of `label`: the column of an event log whose groups are cut into windows."""
    collapse: bool = True
    """With `group`, collapse runs of one state."""

    @model_validator(mode="after")
    def _label_or_group(self) -> Self:
        if bool(self.label) == bool(self.group):
            raise ValueError("give either `label`, for labelled sequences, or `group`, for windows")
        if self.group and (self.id or not self.state):
            raise ValueError("`group` goes with `state`, and takes the place of `id`")
        return self


class Download(Section):
    urls: list[str]
    """Addresses, tried in order. `{file}` stands for the file's name."""
    checksum: Annotated[str, Field(pattern=r"^(md5|sha256|git-blob):[0-9a-f]+$")]
    """`md5:`, `sha256:` or `git-blob:`, then the digest."""
    size: PositiveInt | None = None
    """Of a labelled set, in bytes, for a cluster's limits."""


class Network(Section):
    attempts: PositiveInt
    """Tries at a busy address, not counting those that make progress."""
    timeout: PositiveFloat
    """Seconds to wait for a connection or for more data."""
    pause: NonNegativeFloat
    """Seconds before the first retry; it doubles, unless the server says how long to wait."""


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
