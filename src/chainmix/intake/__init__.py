"""The one door through which every public call takes its sequences."""

from chainmix.intake.door import admit

__all__ = ["admit"]
