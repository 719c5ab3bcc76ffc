"""Fetch labelled data, and store them as numbers."""
