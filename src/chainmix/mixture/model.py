"""Where older pickles look for the parts of a fitted model."""

from chainmix.core.model import Bursts, Kernels, Model

__all__ = ["Bursts", "Kernels", "Model"]
