"""The public home of what a method is given, and what it gives back."""

from chainmix.experiments.method import Clustering, Sample

__all__ = ["Clustering", "Sample"]
