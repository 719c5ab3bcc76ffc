"""An output folder holds one result. A command may replace only a result of its own kind."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from chainmix.errors import InputError
from chainmix.io.files import replacing
from chainmix.model.model import Model
from chainmix.model.storage import load_model

Writer = Callable[[Path], object]

MODEL, CLUSTERS, PROBABILITIES, NEXT = "model.json", "clusters.csv", "probabilities.csv", "next.csv"
CHANGES, DIFFERENCES, COMPARISON = "changes.csv", "differences.csv", "comparison.html"
ODD, REPORT = "odd.csv", "report.html"
_OF_A_FIT = ("shares.csv", "transitions.csv", "fitted_transitions.csv")
_OF_SOME_FITS = (
    *("coefficients.csv", "makeup.csv", "predicted_shares.csv", "known.csv"),
    *("timings.csv", "removal_effects.csv"),
)
_SIGNATURE = b"Made by chainmix"
# Every file that each command may replace.
_FILES = {
    "fit": (MODEL, ODD, CLUSTERS, PROBABILITIES, *_OF_A_FIT, REPORT, *_OF_SOME_FITS),
    "update": (MODEL, ODD, CLUSTERS, PROBABILITIES, CHANGES, DIFFERENCES),
    "compare": (DIFFERENCES, COMPARISON),
    "predict": (ODD, CLUSTERS, PROBABILITIES, NEXT),
    "report": (REPORT,),
    "edit": (MODEL,),
    "ask": (),
}


@contextmanager
def claimed(
    folder: Path, command: str, inputs: list[Path]
) -> Iterator[Callable[[dict[str, Writer]], None]]:
    """Check the folder before any long work, and keep other commands out of it until the end.

    It yields the function that writes the command's files, all of them or none.
    """
    missing = [path for path in (folder, *folder.absolute().parents) if not path.exists()]
    existing = missing[-1].absolute().parent if missing else folder
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"--out {folder}: {existing} is not a folder that can be written to", "cannot-write"
        )
    with _writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        try:
            _require_nothing_lost(folder, command, inputs)
            yield lambda writers: _write_all(folder, command, writers)
        finally:
            with suppress(OSError):  # A folder that has been filled stays.
                for path in missing:
                    path.rmdir()


def _results_in(folder: Path) -> set[str]:
    """The commands whose results are there. A lone model.json is anyone's."""

    def holds(*names: str) -> bool:
        return all((folder / name).exists() for name in names)

    found = {"fit"} if any(holds(MODEL, name) for name in _OF_A_FIT) else set()
    found |= {"update"} if holds(MODEL, CHANGES) else set()
    found = found or ({"predict"} if holds(CLUSTERS, PROBABILITIES) else set())
    if "fit" not in found and holds(REPORT) and _is_our_page(folder / REPORT):
        found.add("report")
    return found | ({"compare"} if holds(DIFFERENCES, COMPARISON) else set())


def _is_our_page(path: Path) -> bool:
    with _writing_to(path.parent):
        return path.is_file() and _SIGNATURE in path.read_bytes()


def _require_nothing_lost(folder: Path, command: str, inputs: list[Path]) -> None:
    for path in (folder / name for name in _FILES[command]):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose another --out", "cannot-write")
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(
                f"{path} is being read, and would be overwritten. Choose another --out", "overwrite"
            )
    results = _results_in(folder)
    for other in sorted(results - {command}):
        if lost := [name for name in _FILES[command] if name in _FILES[other]]:
            raise InputError(
                f"{folder} holds the result of `chainmix {other}`, whose {lost[-1]} would be lost. "
                "Choose another --out",
                "overwrite",
            )
    foreign = [name for name in _FILES[command] if name != MODEL and (folder / name).exists()]
    if foreign and command not in results:
        raise InputError(
            f"{folder / foreign[0]} is not part of an earlier `chainmix {command}` that can be "
            "replaced, and would be lost. Move it, or choose another --out",
            "overwrite",
        )


def _write_all(folder: Path, command: str, writers: dict[str, Writer]) -> None:
    with _writing_to(folder):
        with ExitStack() as drafts:
            for name, write in writers.items():
                write(drafts.enter_context(replacing(folder / name)))
        for stale in set(_FILES[command]) - writers.keys():
            (folder / stale).unlink(missing_ok=True)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror or error}. Free some space, close any "
            "program that has its files open, or choose another --out",
            "cannot-write",
        ) from None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The lock is on the folder itself, so it leaves no file, and ends with the process."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another chainmix command is writing to {folder}. Run this when it has ended",
                "busy",
            ) from None
        except OSError:
            pass  # Some network file systems have no locks.
        yield
    finally:
        os.close(handle)


def open_model(path: Path) -> Model:
    return load_model(path / MODEL if path.is_dir() else path)
