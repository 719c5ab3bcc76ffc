import warnings

from pydantic import PositiveInt
from sklearn import config_context
from sklearn.cluster import spectral_clustering
from sklearn.neighbors import kneighbors_graph

from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.method import Sample

_BLOCK_MEGABYTES = 64


def knn_spectral(sample: Sample, neighbours: PositiveInt = 15) -> Ints:
    """Spectral clustering of the graph that links each sequence to its nearest by tf-idf."""
    words = tfidf(tally_of(sample.counts))
    with config_context(working_memory=_BLOCK_MEGABYTES):
        links = kneighbors_graph(words, min(neighbours, words.shape[0] - 1), metric="cosine")
    with warnings.catch_warnings():
        # A graph in pieces is this method's own weakness, and its error shows it.
        warnings.filterwarnings("ignore", "Graph is not fully connected")
        return spectral_clustering(
            (links + links.T) / 2, n_clusters=sample.n_clusters, random_state=sample.seed
        )
