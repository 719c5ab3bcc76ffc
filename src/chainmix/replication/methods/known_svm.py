import numpy as np
from sklearn.svm import LinearSVC

from chainmix.data.arrays import Ints
from chainmix.inference.projection import tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Sample


def known_svm(sample: Sample, known: Ints) -> Ints:
    """A linear SVM on tf-idf, trained on the known rows with the classes weighed alike."""
    words, rows = tfidf(with_first_states(sample.counts)), np.flatnonzero(known >= 0)
    if len(set(known[rows])) == 1:
        return np.full(len(known), known.max())
    model = LinearSVC(class_weight="balanced", random_state=sample.seed)
    return model.fit(words[rows], known[rows]).predict(words)
