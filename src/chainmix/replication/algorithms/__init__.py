"""Rivals, and variants of the paper's method, that only the pipeline runs."""
