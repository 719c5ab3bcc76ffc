"""Read sequences from a file as people really save it, or from a data frame."""

from chainmix.reading.reader import read_sequences

__all__ = ["read_sequences"]
