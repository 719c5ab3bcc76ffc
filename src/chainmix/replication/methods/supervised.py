from pydantic import PositiveInt
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.svm import LinearSVC

from chainmix.data.arrays import Ints
from chainmix.inference.projection import tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Sample


def supervised(sample: Sample, labels: Ints, folds: PositiveInt = 5) -> Ints:
    """A reference that sees the truth: a linear SVM on tf-idf, trained on the other folds."""
    splits = KFold(folds, shuffle=True, random_state=sample.seed)
    model = LinearSVC(random_state=sample.seed)
    return cross_val_predict(model, tfidf(with_first_states(sample.counts)), labels, cv=splits)
