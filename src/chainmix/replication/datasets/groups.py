"""The processed form of a labelled log: one long sequence of state numbers for each group."""

import numpy as np

from chainmix.data.arrays import Ints
from chainmix.replication.experiments.cache import save_arrays


def collapse_runs(codes: Ints) -> Ints:
    return codes[np.diff(codes, prepend=-1) != 0]


def save_groups(path: str, groups: dict[str, Ints], states: list[str]) -> None:
    save_arrays(
        path,
        codes=np.concatenate(list(groups.values())).astype(np.int32),
        offsets=np.cumsum([0, *map(len, groups.values())]),
        groups=list(groups),
        states=states,
    )
