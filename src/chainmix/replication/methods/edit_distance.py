import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from chainmix.data.arrays import Ints
from chainmix.errors import InputError
from chainmix.replication.method import Sample

_MOST_SEQUENCES = 20_000


def edit_distance(sample: Sample) -> Ints:
    """Ward's clustering of edit distances over the longer length, as sequence analysts do."""
    if len(sample.sequences) > _MOST_SEQUENCES:
        raise InputError(
            f"edit_distance compares all pairs, so it takes at most {_MOST_SEQUENCES:,} sequences. "
            "Lower the figure's `subsample`, or leave this method out",
            "too-large",
        )
    # Text is compared faster than lists, and the first 256 characters fastest of all.
    events = np.concatenate(sample.sequences) + 1
    rank = np.argsort(np.argsort(-np.bincount(events), kind="stable"))
    texts = ["".join(map(chr, rank[row + 1])) for row in sample.sequences]
    distances = cdist(texts, texts, scorer=Levenshtein.normalized_distance, dtype=np.float32)
    tree = linkage(squareform(distances, checks=False), "ward")
    return fcluster(tree, sample.n_clusters, "maxclust")
