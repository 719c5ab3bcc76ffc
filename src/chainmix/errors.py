"""What chainmix raises and warns when the user, not the code, can mend the problem."""

import warnings
from collections.abc import Sequence


class InputError(ValueError):
    """Bad input. The message names the place and the cure, and is shown without a traceback."""


class DataWarning(UserWarning):
    """The data were used, but hold something that the user should know about."""


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=3)


def listing(names: Sequence[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(
        repr(name if len(str(name)) < 60 else f"{name}"[:57] + "...") for name in names[:most]
    )
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")
