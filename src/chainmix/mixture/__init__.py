"""Kept so that estimators pickled by release 42c37d7 still open."""
