"""The `chainmix` command. Nothing slow is imported until a command runs."""

import sys
import warnings
from importlib import import_module

from chainmix.cli.arguments import parse
from chainmix.errors import DataWarning, InputError


def main(argv: list[str] | None = None) -> int:
    arguments = parse(sys.argv[1:] if argv is None else argv)
    notes: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in notes:
            notes.append(str(message))
            say(f"Warning: {message}", error=True)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = show
            return import_module(f"chainmix.cli.{arguments.command}").run(arguments, notes)
    except InputError as error:
        say(f"Error: {error}", error=True)
    except MemoryError:
        say("Error: out of memory. Use a sample of the file, or fewer clusters", error=True)
    except KeyboardInterrupt:
        return 130
    return 1


def say(text: str, error: bool = False) -> None:
    """Print, with any control character or unprintable letter in a user's text spelt out."""
    stream = sys.stderr if error else sys.stdout
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
