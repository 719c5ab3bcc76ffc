"""The sequential information bottleneck of `sib-clustering`, on each sequence's counts of states.

Usage: python information_bottleneck.py SEQUENCES LABELS K SEED
"""

import sys
from pathlib import Path

from sib import SIB
from sklearn.feature_extraction.text import CountVectorizer

sequences, labels, n_clusters, seed = sys.argv[1:]
rows = Path(sequences).read_text().splitlines()
counts = CountVectorizer(analyzer=str.split).fit_transform(rows)
model = SIB(n_clusters=int(n_clusters), random_state=int(seed), n_jobs=1).fit(counts)
Path(labels).write_text("".join(f"{label}\n" for label in model.labels_))
