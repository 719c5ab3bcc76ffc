import warnings

from pydantic import PositiveInt
from sklearn import config_context
from sklearn.cluster import spectral_clustering
from sklearn.neighbors import kneighbors_graph

from chainmix.data.arrays import Ints
from chainmix.inference.projection import tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Sample

_BLOCK_MEGABYTES = 64


def knn_spectral(sample: Sample, neighbours: PositiveInt = 15) -> Ints:
    """Spectral clustering of the graph that links each sequence to its nearest by tf-idf."""
    words = tfidf(with_first_states(sample.counts))
    with config_context(working_memory=_BLOCK_MEGABYTES):
        links = kneighbors_graph(words, min(neighbours, words.shape[0] - 1), metric="cosine")
    with warnings.catch_warnings():
        # A graph in pieces is this method's own weakness, and its error shows it.
        warnings.filterwarnings("ignore", "Graph is not fully connected")
        return spectral_clustering(
            (links + links.T) / 2, n_clusters=sample.n_clusters, random_state=sample.seed
        )
