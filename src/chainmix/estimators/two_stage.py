"""The paper's method as a scikit-learn estimator."""

from numbers import Real
from typing import Any, Literal

import numpy as np

from chainmix.data.sequences import Sequences
from chainmix.data.validation import check_whole_number
from chainmix.errors import InputError, warn
from chainmix.estimators.base import SequenceClusterer
from chainmix.inference.two_stage.fit import fit_two_stage
from chainmix.model.model import Fit

# From the figure `parameter_free`.
_EVENTS_TO_CHOOSE_K = 2000


class TwoStageClustering(SequenceClusterer):
    """The method of Lee, Jedra, Proutière and Yun: spectral clustering, then hard EM.

    Parameters
    ----------
    n_clusters : int or "auto"
        "auto" is the appendix's parameter-free Stage I.
    rounds : int
        Of Stage II.
    smoothing : float
        Added to every count in Stage II. The paper uses 0.1 on real data.
    random_state : int, generator or None
        None gives a fresh one each time.

    Attributes
    ----------
    ids_, labels_, memberships_, n_clusters_, states_, shares_, starts_, kernels_, transitions_
        As for `MarkovMixture`.

    Examples
    --------
    >>> X = [list("ababab"), list("babab"), list("abab"), list("aaabbb")]
    >>> TwoStageClustering(2).fit_predict(X).tolist()
    [0, 0, 0, 1]
    """

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        rounds: int = 10,
        smoothing: float = 0.1,
        random_state: Any = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.rounds = rounds
        self.smoothing = smoothing
        self.random_state = random_state

    def _found(self, sequences: Sequences, K: int | None, rng: np.random.Generator) -> Fit:
        if sequences.actions is not None or sequences.further_channels:
            raise InputError(
                "the paper's method takes no actions, and only one channel. Use MarkovMixture "
                "(--method mixture), or leave the rest out"
            )
        if not (isinstance(self.smoothing, Real) and 0 <= float(self.smoothing) < np.inf):
            raise InputError(f"smoothing must be a number from 0 up, not {self.smoothing!r}")
        fit = fit_two_stage(
            sequences, K, rng, check_whole_number("rounds", self.rounds), self.smoothing
        )
        if K is None and np.median(sequences.event_counts()) < _EVENTS_TO_CHOOSE_K:
            warn(
                "too-short-to-choose-k",
                f"the paper's method needs sequences of about {_EVENTS_TO_CHOOSE_K:,} events to "
                "choose the number of clusters, so give that number",
            )
        return fit
