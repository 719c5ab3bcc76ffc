import warnings

from pydantic import PositiveInt

from chainmix.data.sequences import Sequences
from chainmix.errors import DataWarning
from chainmix.estimators import MarkovMixture
from chainmix.replication.experiments.labeller import Labeller
from chainmix.replication.method import Clustering, Sample
from chainmix.replication.methods.mixture_known import as_list, mixture_known


def mixture_asking(sample: Sample, ask: Labeller, rounds: PositiveInt = 3) -> Clustering:
    """Fit with no labels, `ask` in rounds, and fit again with the answers."""
    sequences, known = Sequences.of_codes(sample.sequences), ask([])
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        model = MarkovMixture(sample.n_clusters, random_state=sample.seed).fit(sequences)
        for count in ask.rounds(rounds):
            known = ask(model.ask(sequences, count, known=as_list(known)))
    return mixture_known(sample, known)
