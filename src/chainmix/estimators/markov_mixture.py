"""Our method as a scikit-learn estimator."""

from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from sklearn.base import clone

from chainmix.analysis.changes import changes_since, warn_of_shifted_states
from chainmix.analysis.n_clusters import describe_k_scores
from chainmix.analysis.uncertainty import Uncertainty, estimate_uncertainty
from chainmix.data.alignment import align_known_labels, warn_of_partial_labels
from chainmix.data.arrays import Floats, Ints
from chainmix.data.transforms import channel_index
from chainmix.data.validation import (
    check_whole_number,
    make_generator,
    validate_sequences,
)
from chainmix.errors import InputError
from chainmix.estimators.base import SequenceClusterer
from chainmix.inference.fit import fit_mixture
from chainmix.inference.known_labels import choose_questions, labels_of_the_fit
from chainmix.inference.settings import MixtureSettings
from chainmix.inference.update import (
    add_batch,
    begin_update,
    require_same_parameters,
    review_update,
)
from chainmix.model import forecast, tables
from chainmix.model.forecaster import Forecaster
from chainmix.model.likelihood import (
    Criteria,
    count_parameters,
    information_criteria,
    log_likelihoods,
    total_log_likelihood,
)
from chainmix.model.predict import as_running, id_index, score_and_check


class MarkovMixture(SequenceClusterer):
    """Cluster sequences by the Markov chain that made them.

    This estimator is chainmix's own, and comes without the paper's guarantee.

    Parameters
    ----------
    n_clusters : int or "auto"
        "auto" chooses it by held-out likelihood.
    max_clusters : int
        The most that "auto" tries.
    order : int or "auto"
        How many of the last states the next depends on, from 0 to 3. "auto" is 1, but for life
        courses it is 0 with a period for each step.
    periods : int
        Cut time into this many equal parts, each with a chain of its own.
    ends : bool
        Count each sequence's end as one more outcome, as for visits that are over.
    waits : bool
        Add the time since the last event as a channel, in a few bands. The sequences must have
        been read with `time=`.
    fixed_chains : bool
        With covariates, keep the chains that a fit without them gives.
    first_states : bool
        Whether a sequence's first state counts as evidence of its cluster.
    relative_weights : bool
        Take whole-number weights as relative, as survey weights are, and not as copies.
    random_state : int, generator or None
        None gives a fresh one each time.
    verbose : bool
        Show a progress bar during long fits.

    Attributes
    ----------
    ids_, labels_, memberships_
        Each training sequence's name, its cluster (-1 if it has no events) and its probabilities.
        `predict` uses the fitted kernels, and may differ on borderline training sequences.
    n_clusters_, states_, shares_, starts_, kernels_, transitions_, coefficients_
        The fitted model. `fit` numbers the clusters from the largest, and `partial_fit` keeps
        their numbers.
    channels_, linked_channels_, wait_edges_
        The channels' names, the groups of them that move together, and where waits are cut.
    cluster_names_
        Each cluster's name, from `known` or `rename_clusters`, or None.
    known_, known_accuracy_
        How well the known labels are predicted when each is left out.
    order_, periods_
        As given, or as "auto" chose them.
    never_left_
        States with no observed way out.
    k_scores_, k_summary_
        The score of each K that "auto" tried, and what they say in a sentence.

    Examples
    --------
    >>> from chainmix import MarkovMixture
    >>> X = [list("ababab"), list("babab"), list("aaabbb"), list("bbbbaa")]
    >>> model = MarkovMixture(2).fit(X)
    >>> alternating, sticky = model.predict([list("abab"), list("aaaa")])
    >>> model.labels_.tolist() == [alternating, alternating, sticky, sticky]
    True
    >>> model.predict_next([list("ababa")]).idxmax(axis=1).tolist()
    ['b']
    """

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        max_clusters: int = 10,
        order: int | Literal["auto"] = 1,
        periods: int = 1,
        ends: bool = False,
        waits: bool = False,
        fixed_chains: bool = False,
        first_states: bool = True,
        relative_weights: bool = False,
        random_state: Any = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.order = order
        self.periods = periods
        self.ends = ends
        self.waits = waits
        self.fixed_chains = fixed_chains
        self.first_states = first_states
        self.relative_weights = relative_weights
        self.random_state = random_state
        self.verbose = verbose

    def fit(
        self,
        X: Any,
        y: Any = None,
        sample_weight: Any = None,
        *,
        covariates: Any = None,
        actions: Any = None,
        known: Any = None,
    ) -> Self:
        """Cluster the sequences.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        y : ignored
        sample_weight : array, optional
            Whole numbers count as copies, and any others are relative.
        covariates : DataFrame, optional
            Numbers and categories, a row for each sequence, that the shares depend on. The
            default is those that `read_sequences` read, if any.
        actions : list of sequences or 2-D array, optional
            `actions[t][h]` is taken in state h of sequence t, and the last may be left out.
            Clusters then differ in how they respond, whoever chose what.
        known : dict, Series or list, optional
            Names for some sequences, by id; or a list with None for the rest. Those keep their
            names, and the others follow. The ids of a plain list are its positions.

        Returns
        -------
        self

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> MarkovMixture(2).fit(X, known={0: "restless", 9: "steady"}).cluster_names_
        ['restless', 'steady']
        """
        sequences = validate_sequences(X, y, sample_weight, covariates, actions)
        warn_of_partial_labels(y, len(sequences))
        names = align_known_labels(known, sequences)
        return self._keep(fit_mixture(sequences, MixtureSettings(**self.get_params()), names))

    def ask(
        self, X: Any, n: int, *, known: Any = None, covariates: Any = None, actions: Any = None
    ) -> list[Any]:
        """Which sequences to label next, so that their names tell most about the rest.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`.
        n : int
            How many, up to 2,000.
        known : dict, Series or list, optional
            As for `fit`. The default is the fit's own, which a saved model does not hold.

        Returns
        -------
        list
            Ids that have no name yet, the most informative first.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> len(model.ask(X, 2))
        2
        """
        sequences = self.result_.as_fitted(self._new_data(X, covariates, actions))
        names = (
            labels_of_the_fit(self.result_, sequences)
            if known is None
            else align_known_labels(known, sequences)
        )
        rows = choose_questions(self.model_, sequences, names, n, make_generator(self.random_state))
        return [sequences.ids[row] for row in rows]

    def join_clusters(self, first: int | str, second: int | str) -> Self:
        """Make two clusters one, from their counts and with no new search.

        It has the lower number, and the first one's name if that has one. Higher numbers move down.

        Parameters
        ----------
        first, second : int or str
            Each is a cluster's number or its name.

        Returns
        -------
        self

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.join_clusters(0, 1).n_clusters_
        1
        """
        self._keep(self.result_.with_joined(first, second))
        self.n_clusters = self.n_clusters_
        return self

    @property
    def known_(self) -> pd.DataFrame:
        """By id, each known sequence when its own label is left out.

        The columns are its `name`, the `predicted` one, the `probability` of its own, and whether
        it `looks_mistaken`.
        """
        if (table := self.result_.known_table()) is None:
            raise AttributeError("known_ exists only after a fit with known labels")
        return table

    @property
    def known_accuracy_(self) -> float:
        """The share of the known labels that are predicted when each is left out."""
        return float(np.mean(self.known_["name"] == self.known_["predicted"]))

    def partial_fit(
        self, X: Any, y: Any = None, sample_weight: Any = None, *, actions: Any = None
    ) -> Self:
        """Add a batch of sequences. The first batch finds clusters, and later ones refine them.

        Clusters keep their numbers. `labels_` and its kin describe the latest batch.

        Parameters
        ----------
        X, y, sample_weight, actions
            As for `fit`. A batch may bring new states and actions.

        Returns
        -------
        self

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).partial_fit(X)
        >>> model.partial_fit([list("aaaabb"), list("ababa")]).labels_.tolist()
        [1, 0]
        """
        if not hasattr(self, "model_"):
            sequences = validate_sequences(X, y, sample_weight, None, actions)
            warn_of_partial_labels(y, len(sequences))
            if sequences.covariates is not None:
                raise InputError(
                    "partial_fit takes no covariates. Leave them out, or use fit", "unsupported"
                )
            settings = MixtureSettings(**self.get_params())
            return self._keep(fit_mixture(sequences, settings, keep_empty=settings.K is not None))
        before, sequences = self.model_, self._new_data(X, None, actions, sample_weight, y)
        require_same_parameters(before, self.get_params())
        model = begin_update(before, sequences.origin.file_digests)
        result = add_batch(model, sequences, self.random_state)
        warn_of_shifted_states(changes_since(before, result.model, sequences, in_brief=True))
        review_update(before, result.model)
        return self._keep(result._replace(left_out=self._left_out))

    @property
    def order_(self) -> int:
        """The order that was given, or that "auto" chose."""
        return self._fitted().dynamics.order

    @property
    def periods_(self) -> int:
        """The number of periods that was given, or that `order="auto"` chose."""
        return self._fitted().dynamics.periods

    @property
    def channels_(self) -> list[str]:
        """The names of the channels, with any "waits" last."""
        return list(self._fitted().channels.names)

    @property
    def linked_channels_(self) -> list[list[str]]:
        """The groups of channels that move together, each of which also has a joint chain."""
        groups = self._fitted().channels.linked
        return [[self.channels_[place] for place in group] for group in groups]

    @property
    def wait_edges_(self) -> list[float]:
        """Where one band of waits ends and the next begins: in seconds, or in the times' unit."""
        if (bands := self._fitted().channels.bands) is None:
            raise AttributeError("wait_edges_ exists only after a fit with waits=True")
        return list(bands.edges)

    def for_channel(self, channel: Any) -> Self:
        """A fitted estimator with the same clusters, and only one channel's chains.

        Parameters
        ----------
        channel : str
            Its name.

        Returns
        -------
        MarkovMixture
            Its `states_`, `starts_` and `kernels_` are that channel's.

        Examples
        --------
        >>> import pandas as pd
        >>> from chainmix import MarkovMixture, read_sequences
        >>> log = pd.DataFrame({"case": 1, "step": list("abab"), "team": list("xxyy")})
        >>> cases = read_sequences(log, id="case", state="step,team")
        >>> MarkovMixture(1).fit(cases).for_channel("team").states_
        ['x', 'y']
        """
        alone = clone(self).set_params(waits=False)
        alone.model_ = self._of_channel(channel)
        return alone

    @property
    def coefficients_(self) -> pd.DataFrame:
        """Log odds against cluster 0, with 95% intervals: cluster, term, estimate, low, high."""
        if (logit := self._fitted().logit) is None:
            raise AttributeError("coefficients_ exists only after a fit with covariates")
        return logit.table()

    @property
    def k_scores_(self) -> pd.DataFrame:
        """By K: held-out log-likelihood a sequence over the least K's (`gain`), and `se`.

        That is the standard error of the difference from the best K.
        """
        return tables.k_scores(self._fitted())

    @property
    def k_summary_(self) -> str:
        """Which K were tried, and whether their score peaks, is flat or is still rising."""
        return describe_k_scores(self.result_)

    @property
    def n_parameters_(self) -> int:
        """For `aic` and `bic`: each cluster's transitions and starts that occur in the data, less
        one a row; and for each cluster after the first, a share or its coefficients.
        """
        return count_parameters(self._fitted())

    def predict_proba(self, X: Any, *, covariates: Any = None, actions: Any = None) -> Floats:
        """The probability of each cluster.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`.

        Returns
        -------
        array
            A row a sequence and a column a cluster.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.predict_proba([list("ababab")]).round(1).tolist()
        [[1.0, 0.0]]
        """
        return score_and_check(self._fitted(), self._new_data(X, covariates, actions))[0]

    def chance_of_reaching(
        self,
        state: Any,
        X: Any = None,
        *,
        covariates: Any = None,
        actions: Any = None,
        channel: Any = None,
    ) -> pd.Series:
        """The chance of visiting a state before the end. It needs `ends`, or final states.

        Parameters
        ----------
        state : a state
            The goal. A sequence that has been there has a chance of 1.
        X, covariates, actions
            Sequences in progress, as for `predict_next`. Later actions follow each cluster's
            policy, as seen in the training data.
        channel : str, optional
            The one that has the goal. The default is the first.

        Returns
        -------
        Series
            By id; or without `X`, by cluster and from the start.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [["home", "cart", "pay"]] * 30 + [["home", "help"]] * 10
        >>> model = MarkovMixture(1, ends=True).fit(X)
        >>> model.chance_of_reaching("pay").round(1).tolist()
        [0.8]
        """
        index, running = self._running(X, covariates, actions, channel)
        chances = forecast.chance_of_reaching(state, *running)
        return pd.Series(chances, index, name="chance_of_reaching")

    def removal_effects(self, goal: Any, *, channel: Any = None) -> pd.DataFrame:
        """The share of the chance of the goal that is lost if every step into a state ends there.

        They use the chains before the goal is calibrated. They describe the paths that were taken,
        and are no experiment.

        Parameters
        ----------
        goal, channel
            As `state` and `channel` of `chance_of_reaching`.

        Returns
        -------
        DataFrame
            A row for each state, a column for each cluster, and one called "all".

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [["home", "cart", "pay"]] * 30 + [["home", "help"]] * 10
        >>> model = MarkovMixture(1, ends=True).fit(X)
        >>> model.removal_effects("pay")["all"].round(1).to_dict()
        {'cart': 1.0, 'help': 0.0, 'home': 1.0, 'pay': 1.0}
        """
        return forecast.removal_effects(goal, self._of_channel(channel))

    def steps_left(
        self, X: Any = None, *, covariates: Any = None, actions: Any = None
    ) -> pd.Series:
        """The expected number of further steps from state to state, before the end.

        Parameters
        ----------
        X, covariates, actions
            As for `chance_of_reaching`.

        Returns
        -------
        Series
            By id; or without `X`, by cluster and from the first state.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [["home", "cart", "pay"]] * 30 + [["home", "help"]] * 10
        >>> model = MarkovMixture(1, ends=True).fit(X)
        >>> model.steps_left([["home", "cart"]]).round().tolist()
        [1.0]
        """
        index, running = self._running(X, covariates, actions, None)
        steps = forecast.steps_left(*running)
        return pd.Series(steps, index, name="steps_left")

    def score_samples(self, X: Any, *, covariates: Any = None, actions: Any = None) -> Floats:
        """The log-likelihood of each sequence, under `starts_`, `kernels_` and the shares.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`. A state that the model never saw costs as much as its rarest step.

        Returns
        -------
        array
            In nats.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.score_samples([list("ababab")]).round().tolist()
        [-1.0]
        """
        return log_likelihoods(self._fitted(), self._new_data(X, covariates, actions))

    def score(
        self,
        X: Any,
        y: Any = None,
        sample_weight: Any = None,
        *,
        covariates: Any = None,
        actions: Any = None,
    ) -> float:
        """The log-likelihood of all the sequences.

        Parameters
        ----------
        X, y, sample_weight, covariates, actions
            As for `fit`. Weights multiply the terms as they are.

        Returns
        -------
        float
            In nats.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.score(X) > MarkovMixture(1).fit(X).score(X)
        True
        """
        return total_log_likelihood(
            self._fitted(), self._new_data(X, covariates, actions, sample_weight, y)
        )

    def aic(
        self, X: Any, sample_weight: Any = None, *, covariates: Any = None, actions: Any = None
    ) -> float:
        """Akaike's criterion, −2·log-likelihood + 2·`n_parameters_`.

        Parameters
        ----------
        X, sample_weight, covariates, actions
            The training data. Weights and covariates default to those that `fit` was given.

        Returns
        -------
        float
            Lower is better.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.aic(X) < MarkovMixture(1).fit(X).aic(X)
        True
        """
        return self._criteria(X, sample_weight, covariates, actions).aic

    def bic(
        self, X: Any, sample_weight: Any = None, *, covariates: Any = None, actions: Any = None
    ) -> float:
        """The Bayesian criterion, −2·log-likelihood + `n_parameters_`·log(number of events).

        Parameters
        ----------
        X, sample_weight, covariates, actions
            As for `aic`.

        Returns
        -------
        float
            Lower is better.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.bic(X) < MarkovMixture(1).fit(X).bic(X)
        True
        """
        return self._criteria(X, sample_weight, covariates, actions).bic

    def uncertainty(
        self, X: Any, sample_weight: Any = None, *, resamples: int = 30, actions: Any = None
    ) -> Uncertainty:
        """95% intervals and each cluster's stability, from new fits to random halves of the data.

        Parameters
        ----------
        X, sample_weight, actions
            The training data, as for `aic`.
        resamples : int
            How many fits, from 2 up.

        Returns
        -------
        shares : DataFrame
            `cluster`, `share`, `low`, `high`, and `stability`: the mean Jaccard overlap with
            its match in a half. Above 0.75 is usually called stable; below 0.6 is a warning.
        transitions : DataFrame
            `transitions_`, with `low` and `high`.
        agreement : Series
            An attribute of that pair: by id, the share of fits that agree on its cluster.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 30 + [list("aaabbb")] * 20
        >>> shares, transitions = MarkovMixture(2).fit(X).uncertainty(X, resamples=3)
        >>> shares["stability"].tolist()
        [1.0, 1.0]
        """
        sequences = self._new_data(X, None, actions, sample_weight)
        return estimate_uncertainty(self.result_, sequences, resamples, self.random_state)

    def sample(
        self, n_samples: int = 1, length: int = 100, random_state: Any = None
    ) -> tuple[list[list[Any]], Ints]:
        """Draw new sequences. One stops at its end, or at a state that was never left.

        Any actions follow each cluster's policy, and are not returned.

        Parameters
        ----------
        n_samples, length : int
            How many, and of how many events at most.
        random_state : int or generator, optional
            The default is the estimator's.

        Returns
        -------
        sequences : list of lists
        labels : array

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> sequences, labels = model.sample(3, length=5)
        >>> [len(sequence) for sequence in sequences]
        [5, 5, 5]
        """
        if self.channels_[1:]:
            raise InputError(
                "sample draws one channel. Call it on for_channel(name)", "unsupported"
            )
        rng = make_generator(self.random_state if random_state is None else random_state)
        sizes = check_whole_number("n_samples", n_samples), check_whole_number("length", length)
        paths, labels = Forecaster(self._fitted()).sample(*sizes, rng)
        return [
            [self.states_[code] for code in path if code >= 0] for path in paths.tolist()
        ], labels

    def _criteria(self, X: Any, weights: Any, covariates: Any, actions: Any) -> Criteria:
        sequences = self.result_.as_fitted(self._new_data(X, covariates, actions, weights))
        return information_criteria(self.model_, sequences)

    def _running(
        self, X: Any, covariates: Any, actions: Any, channel: Any
    ) -> tuple[pd.Index, forecast.Running]:
        if X is None:
            running = forecast.start_each_cluster(self._of_channel(channel))
            return pd.RangeIndex(self.n_clusters_, name="cluster"), running
        sequences = self._new_data(X, covariates, actions)
        place = channel_index(self.channels_, channel)
        return id_index(sequences.ids), as_running(self.model_, sequences, place)
