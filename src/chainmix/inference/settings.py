"""What a fit is told beside its data. The estimators' docstrings explain each field."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Self

import numpy as np

from chainmix.data.validation import MOST_CLUSTERS, check_whole_number, is_auto
from chainmix.errors import InputError
from chainmix.model.contexts import MOST_ORDER, MOST_PERIODS
from chainmix.model.model import Model


@dataclass(frozen=True)
class Settings:
    """Each refuses a bad value as it is made."""

    n_clusters: int | str = "auto"
    random_state: Any = 0

    def __post_init__(self) -> None:
        if not is_auto(self.n_clusters):
            check_whole_number("n_clusters", self.n_clusters, MOST_CLUSTERS, ' or "auto"')

    @property
    def K(self) -> int | None:
        """None if it is to be chosen."""
        return None if is_auto(self.n_clusters) else int(self.n_clusters)

    @property
    def params(self) -> dict[str, Any]:
        """As JSON holds them. A random generator is not kept."""
        plain = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in sorted(vars(self).items())
        }
        return {
            name: own if isinstance(own, int | float | str) else None for name, own in plain.items()
        }

    @classmethod
    def of(cls, model: Model) -> Self:
        """Those that it was fitted with."""
        params = model.history.params
        return cls(**{each.name: params[each.name] for each in fields(cls) if each.name in params})


@dataclass(frozen=True)
class MixtureSettings(Settings):
    max_clusters: int = 10
    order: int | str = 1
    periods: int = 1
    ends: bool = False
    waits: bool = False
    fixed_chains: bool = False
    first_states: bool = True
    relative_weights: bool = False
    verbose: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_number("max_clusters", self.max_clusters, MOST_CLUSTERS)
        check_whole_number("periods", self.periods, MOST_PERIODS)
        if not is_auto(self.order):
            check_whole_number("order", self.order, MOST_ORDER, ' or "auto"', least=0)


@dataclass(frozen=True)
class TwoStageSettings(Settings):
    rounds: int = 10
    smoothing: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_number("rounds", self.rounds)
        if not (isinstance(self.smoothing, Real) and 0 <= float(self.smoothing) < np.inf):
            raise InputError(
                f"smoothing must be a number from 0 up, not {self.smoothing!r}", "bad-option"
            )
