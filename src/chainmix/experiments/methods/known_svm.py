import numpy as np
from sklearn.svm import LinearSVC

from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.method import Sample


def known_svm(sample: Sample, known: Ints) -> Ints:
    """A linear SVM on tf-idf, trained on the known rows with the classes weighed alike."""
    words, rows = tfidf(tally_of(sample.counts)), np.flatnonzero(known >= 0)
    if len(set(known[rows])) == 1:
        return np.full(len(known), known.max())
    model = LinearSVC(class_weight="balanced", random_state=sample.seed)
    return model.fit(words[rows], known[rows]).predict(words)
