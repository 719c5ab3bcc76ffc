"""How a fit says how far it has come."""

import sys
from collections.abc import Callable

from tqdm import tqdm

# It is told the name of a stage of the work, and the share of that stage that is done.
Progress = Callable[[str, float], None]


class ProgressBar:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: tqdm | None = None

    def __call__(self, stage: str, share: float) -> None:
        if not self._shown:
            return
        if self._bar is None or self._bar.desc != stage:
            self.close()
            self._bar = tqdm(
                desc=stage,
                total=1.0,
                delay=1,
                mininterval=0.2 if sys.stderr.isatty() else 5,
                leave=False,
                bar_format="{l_bar}{bar}| {elapsed}, at most {remaining} left",
            )
        self._bar.update(share - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def no_progress(stage: str, share: float) -> None:
    """Report nothing."""
