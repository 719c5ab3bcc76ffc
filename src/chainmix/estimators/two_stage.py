"""The paper's method as a scikit-learn estimator."""

from dataclasses import replace
from typing import Any, Literal, Self

from chainmix.data.validation import validate_sequences
from chainmix.estimators.base import SequenceClusterer
from chainmix.inference.settings import TwoStageSettings
from chainmix.inference.two_stage.fit import fit_two_stage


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
    >>> from chainmix import TwoStageClustering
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

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the sequences.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        y : ignored
        sample_weight : array, optional
            Whole numbers count as copies, and any others are relative.

        Returns
        -------
        self

        Examples
        --------
        >>> from chainmix import TwoStageClustering
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> TwoStageClustering(2).fit(X).labels_.tolist()
        [0, 0, 0, 0, 0, 0, 1, 1, 1, 1]
        """
        sequences = replace(validate_sequences(X, y, sample_weight), covariates=None)
        return self._keep(fit_two_stage(sequences, TwoStageSettings(**self.get_params())))
