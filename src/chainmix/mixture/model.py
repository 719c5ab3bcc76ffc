"""Where older pickles look for the parts of a fitted model."""

from chainmix.core.kernels import Kernels
from chainmix.core.model import Bursts, Model

__all__ = ["Bursts", "Kernels", "Model"]
