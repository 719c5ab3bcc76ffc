"""Counts in, a model out. `fit.py` is the way in."""
