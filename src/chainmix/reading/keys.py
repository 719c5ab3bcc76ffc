"""Hashes by which a model can tell that it has met a sequence, without keeping its id."""

import numpy as np
import pandas as pd
import pyarrow as pa

from chainmix.core.arrays import Floats, Ints

# JSON readers keep whole numbers exactly up to this many bits.
_BITS = 53
# A session's end is known to within its gap over this.
_SLOTS_A_GAP = 4


def keys_of(ids: pa.ChunkedArray | pa.Array) -> Ints:
    """One hash for each id: (sequences, 1)."""
    return _hashed(ids.to_numpy(zero_copy_only=False))[:, None]


def session_keys(owner_keys: Ints, starts: Floats, ends: Floats, gap: float) -> Ints:
    """A hash of each session's owner and end; and those of the ends that it could go on from."""
    start, end = (np.floor(each / gap * _SLOTS_A_GAP).astype(np.int64) for each in (starts, ends))
    slots = [end, *(start - back for back in range(_SLOTS_A_GAP))]
    return np.column_stack([_hashed(owner_keys[:, 0] + slot) for slot in slots])


def _hashed(values: np.ndarray) -> Ints:
    return (pd.util.hash_array(values, categorize=False) >> (64 - _BITS)).astype(np.int64)
