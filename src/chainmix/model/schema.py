"""The shape of model.json in its latest format. docs/saved-models.md describes it."""

from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
)

from chainmix.data.options import Options
from chainmix.model.contexts import MOST_ORDER, MOST_PERIODS
from chainmix.model.model import Outdated, SurpriseBaseline
from chainmix.model.statistics import BackoffStrengths, Engine

Probability = Annotated[float, Field(ge=0, le=1 + 1e-9)]


Index = Annotated[int, Field(ge=0, lt=2**31)]


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class SavedKernels(_Part):
    probabilities: list[list[Probability]]
    unseen: list[list[Probability]]
    fallback: list[list[Probability]] | None = None


class SavedBursts(_Part):
    concentration: PositiveFloat
    pooled: SavedKernels
    kernels: SavedKernels


class SavedDynamics(_Part):
    order: Annotated[int, Field(ge=0, le=MOST_ORDER)] = 1
    periods: Annotated[int, Field(ge=1, le=MOST_PERIODS)] = 1
    ends: bool = False
    span: Annotated[int, Field(ge=1, lt=2**31)] = 1
    first_states: bool = True


class SavedSmoothing(_Part):
    smoothing: BackoffStrengths | None = None
    concentration: PositiveFloat | None = None
    discounted_smoothing: BackoffStrengths | None = None
    engine: Engine
    step_weight: PositiveFloat = Field(alias="worth")


class SavedHistory(_Part):
    weight_unit: PositiveFloat | None
    influence_limit: PositiveFloat | None
    n_initial_sequences: NonNegativeInt = Field(alias="founders")
    batches: PositiveInt
    files: tuple[str, ...]
    sketch: tuple[Annotated[int, Field(ge=0, lt=2**63)], ...]
    outdated: tuple[Outdated, ...]


class SavedStatistics(_Part):
    source: list[Index]
    target: list[Index]
    counts: list[list[NonNegativeFloat]]
    discounted: list[list[NonNegativeFloat]] | None
    sizes: list[PositiveFloat]
    recipe: SavedSmoothing
    reached: list[list[NonNegativeFloat]] | None = None


class SavedSubclusters(_Part):
    """Each subcluster has few of the steps, so `totals` lists its counts only at its `columns`."""

    totals: SavedStatistics
    clusters: list[Index]
    columns: list[list[Index]]


class SavedLogit(_Part):
    categories: dict[str, list[str] | None]
    estimate: list[list[float]]
    low: list[list[float]]
    high: list[list[float]]
    assigns: bool


class SavedBands(_Part):
    edges: tuple[PositiveFloat, ...]
    in_seconds: bool


class SavedChannels(_Part):
    names: Annotated[tuple[str, ...], Field(min_length=1)]
    linked: tuple[tuple[Index, ...], ...]
    bands: SavedBands | None
    ends_once: bool


class SavedWaits(_Part):
    in_seconds: bool
    median: PositiveFloat
    limits: list[NonNegativeFloat]


class SavedOddness(_Part):
    states: list[list[Any]]
    keys: Annotated[list[Annotated[int, Field(ge=0, lt=2**63)]], Field(min_length=1)]
    having: list[NonNegativeFloat]
    n_sequences: PositiveFloat
    centres: list[list[NonNegativeFloat]]
    waits: SavedWaits | None
    medians: list[float]
    highs: list[float]
    levels: list[NonNegativeFloat]
    n_as_odd: list[PositiveFloat]


class Saved(_Part):
    estimator: Literal["MarkovMixture", "TwoStageClustering"]
    params: dict[str, bool | int | float | str | None]
    scores: dict[int, tuple[float, float]]
    reading: Options
    states: list[Any]
    shares: list[Annotated[float, Field(gt=0, le=1)]]
    source: list[Index]
    target: list[Index]
    kernels: SavedKernels
    bursts: SavedBursts | None
    covariates: SavedLogit | None
    folds_case: bool
    dynamics: SavedDynamics
    actions: list[Any]
    period_names: list[str]
    contexts: list[Annotated[int, Field(ge=0, lt=2**63)]]
    totals: SavedStatistics | None
    usual: SurpriseBaseline | None
    history: SavedHistory
    first_period: int | None
    waves: tuple[float, ...]
    names: list[str | bool | int | None]
    subclusters: SavedSubclusters | None
    channels: SavedChannels
    oddness: SavedOddness | None
