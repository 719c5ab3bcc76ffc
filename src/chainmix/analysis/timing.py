"""Where the time goes: how long each step takes, and its share of all the time."""

from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.alignment import align_labels
from chainmix.data.arrays import MISSING, grouped_quantiles
from chainmix.data.sequences import Sequences
from chainmix.data.transforms import channel_index
from chainmix.data.validation import validate_sequences
from chainmix.data.waits import TimedSteps


def timings(X: Any, labels: Any = None, *, channel: Any = None) -> pd.DataFrame:
    """The wait between the two events of each step, by cluster.

    Parameters
    ----------
    X : Sequences
        An event log that was read with `time=`. Any weights count.
    labels : array, optional
        Each sequence's cluster, such as `model.labels_`. Without them, `cluster` is 0.
    channel : str, optional
        The default is the first.

    Returns
    -------
    DataFrame
        `cluster`, `from`, `to`, `count`, the `median` wait, its 90th percentile `p90`, and the
        step's `share_of_time` within its cluster, greatest first. Dates give seconds.

    Examples
    --------
    >>> import pandas as pd
    >>> from chainmix import read_sequences, timings
    >>> log = pd.DataFrame({"case": 1, "day": [0, 1, 10], "step": ["open", "work", "close"]})
    >>> cases = read_sequences(log, id="case", time="day", state="step")
    >>> timings(cases)[["to", "median", "share_of_time"]].values.tolist()
    [['close', 9.0, 0.9], ['work', 1.0, 0.1]]
    """
    sequences = validate_sequences(X)
    own = sequences.by_channel()[channel_index(sequences.channel_names, channel)]
    return tabulate_timings(own, align_labels(labels, sequences))


def tabulate_timings(sequences: Sequences, labels: np.ndarray) -> pd.DataFrame:
    steps, weights, S = TimedSteps.of(sequences), sequences.case_weights(), len(sequences.states)
    cluster_of, clusters = pd.factorize(labels, sort=True)
    is_counted = ((labels != MISSING) & (weights > 0))[steps.row]
    rows, source, target, waits = (column[is_counted] for column in steps)
    groups, keys = pd.factorize((cluster_of[rows].astype(np.int64) * S + source) * S + target)
    counts = np.bincount(groups, weights[rows], len(keys))
    # Relative weights have no scale, so each step's get a mean of 1.
    scales = np.bincount(groups) / counts if np.any(weights % 1) else np.ones(len(keys))
    median, p90 = grouped_quantiles(
        waits, groups, len(keys), weights[rows] * scales[groups], [0.5, 0.9]
    )
    cluster, source, target = np.unravel_index(keys, (len(clusters), S, S))
    spent = np.bincount(groups, weights[rows] * waits, len(keys))
    in_all = np.bincount(cluster, spent)[cluster]
    states = pd.Index(sequences.states, tupleize_cols=False)
    table = pd.DataFrame(
        {
            "cluster": clusters[cluster],
            "from": states[source],
            "to": states[target],
            "count": counts,
            "median": median,
            "p90": p90,
            "share_of_time": spent / np.where(in_all > 0, in_all, np.nan),
        }
    )
    return table.iloc[np.lexsort((keys, -spent, cluster))].reset_index(drop=True)
