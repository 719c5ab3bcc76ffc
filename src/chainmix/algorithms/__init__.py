"""Counts in, labels or a model out."""
