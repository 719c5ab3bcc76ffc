"""What chainmix raises and warns when the user, not the code, can mend the problem."""

import warnings
from collections.abc import Iterator, Sequence

# Each is the kind of a warning and its message.
Signs = Iterator[tuple[str, str]]


class InputError(ValueError):
    """Bad input. The message names the place and the cure, and is shown without a traceback.

    Parameters
    ----------
    message : str
        What is wrong, and how to mend it.
    kind : str
        What programs should go by, since a message may be reworded.

    Examples
    --------
    >>> from chainmix import InputError, read_sequences
    >>> try:
    ...     read_sequences("absent.csv")
    ... except InputError as error:
    ...     print(error.kind)
    no-file
    """

    def __init__(self, message: str, kind: str = "invalid") -> None:
        super().__init__(message)
        self.kind = kind


class DataWarning(UserWarning):
    """The data were used, but hold something that the user should know about.

    Parameters
    ----------
    message : str
        What was found.
    kind : str
        What programs should go by.
    count : int, optional
        How many rows or cells it concerns.

    Examples
    --------
    >>> import warnings
    >>> from chainmix import MarkovMixture
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = MarkovMixture(1).fit([list("abab"), list("baba"), []])
    >>> caught[0].message.kind
    'no-events'
    """

    def __init__(self, message: str, kind: str = "other", count: int | None = None) -> None:
        super().__init__(message)
        self.kind, self.count = kind, count


def warn(kind: str, message: str, count: int | None = None) -> None:
    warnings.warn(DataWarning(message, kind, count), stacklevel=3)


def listing(names: Sequence[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(
        repr(name if len(str(name)) < 60 else f"{name}"[:57] + "...") for name in names[:most]
    )
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")
