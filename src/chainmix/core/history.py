"""How a model's data were taken, so that later batches are taken in the same way."""

from dataclasses import dataclass, replace

import numpy as np

from chainmix.core.arrays import Ints

SKETCH_SIZE = 2048


@dataclass(frozen=True)
class History:
    # The weight that counts as one sequence: 1 for copies. It is None until weights are given.
    weight_unit: float | None = None
    # In nats: the most that an ordinary sequence gains from a chain of its own. None is no limit.
    influence_limit: float | None = None
    founders: int = 0  # how many sequences the clusters, and their number, were found on
    batches: int = 1
    files: tuple[str, ...] = ()  # a digest of each file that has been counted
    sketch: tuple[int, ...] = ()  # the least hashes of the sequences' ids, in order

    def has_seen(self, keys: Ints) -> np.ndarray:
        """For each row of hashes, whether the sketch holds any of them."""
        return np.count_nonzero(np.isin(keys, self.sketch), axis=1) > 0

    def having_seen(self, keys: Ints | None, files: tuple[str, ...]) -> "History":
        """With these files, and with the first hash of each row."""
        sketch = np.union1d(np.array(self.sketch, np.int64), [] if keys is None else keys[:, 0])
        least = tuple(sketch[:SKETCH_SIZE].astype(np.int64).tolist())
        return replace(self, files=tuple(dict.fromkeys(self.files + files)), sketch=least)
