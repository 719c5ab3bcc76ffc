from typing import Annotated

from pydantic import Field, PositiveInt

from chainmix.data.arrays import Ints
from chainmix.inference.projection import tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.algorithms import semi_supervised
from chainmix.replication.method import Sample

Share = Annotated[float, Field(gt=0, lt=1)]


def label_spreading(
    sample: Sample, known: Ints, neighbours: PositiveInt = 20, alpha: Share = 0.8
) -> Ints:
    """Label spreading over the graph that links each sequence to its nearest by tf-idf."""
    links = semi_supervised.neighbour_graph(tfidf(with_first_states(sample.counts)), neighbours)
    return semi_supervised.label_spreading(links, known, alpha).argmax(axis=1)
