"""The `chainmix` command. Nothing slow is imported until a command runs."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import current_thread, main_thread
from typing import NoReturn

from chainmix.cli.arguments import parse
from chainmix.errors import DataWarning, InputError

_STOPPING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def run_program() -> NoReturn:
    """`main`, in a process that is its own and ends with it."""
    # A fit uses one thread, and idle ones would spin. A pipeline's workers set their own.
    if sys.argv[1:2] != ["replicate"]:
        for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
            os.environ.setdefault(name, "1")
    # Imports make many objects and no garbage, so looking for it, also at the exit, is wasted.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    code = main()
    gc.freeze()
    sys.exit(code)


def main(argv: list[str] | None = None) -> int:
    arguments = parse(sys.argv[1:] if argv is None else argv)
    notes: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in notes:
            notes.append(str(message))
            say(f"Warning: {message}", error=True)

    try:
        with _stopping_cleanly(), warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = show
            return import_module(f"chainmix.cli.{arguments.command}").run(arguments, notes)
    except InputError as error:
        say(f"Error: {error}", error=True)
    except MemoryError:
        say("Error: out of memory. Use a sample of the file, or fewer clusters", error=True)
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 1


def say(text: str, error: bool = False) -> None:
    """Print, with any control character or unprintable letter in a user's text spelt out."""
    stream = sys.stderr if error else sys.stdout
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    try:
        print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # The reader has gone, as `head` does. The files still matter, so the work goes on.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Turn a request to stop into KeyboardInterrupt, so that working files are removed."""
    stopped = False

    def stop(*_: object) -> None:
        nonlocal stopped
        stopped = True
        raise KeyboardInterrupt

    # A signal that is ignored, as under nohup, stays so.
    handled = [number for number in _STOPPING if signal.getsignal(number) != signal.SIG_IGN]
    handled = handled if current_thread() is main_thread() else []
    before = {number: signal.signal(number, stop) for number in handled}
    try:
        yield
    except Exception:
        if stopped:  # DuckDB turns the interruption into errors of its own.
            raise KeyboardInterrupt from None
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
