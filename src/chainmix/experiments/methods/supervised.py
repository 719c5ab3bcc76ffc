from pydantic import PositiveInt
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.svm import LinearSVC

from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.method import Sample


def supervised(sample: Sample, labels: Ints, folds: PositiveInt = 5) -> Ints:
    """A reference that sees the truth: a linear SVM on tf-idf, trained on the other folds."""
    splits = KFold(folds, shuffle=True, random_state=sample.seed)
    model = LinearSVC(random_state=sample.seed)
    return cross_val_predict(model, tfidf(tally_of(sample.counts)), labels, cv=splits)
