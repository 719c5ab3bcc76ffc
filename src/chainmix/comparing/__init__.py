"""What differs between groups of sequences, with intervals and one adjustment for all the tests."""

from chainmix.comparing.differences import compare

__all__ = ["compare"]
