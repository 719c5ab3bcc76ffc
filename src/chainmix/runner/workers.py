"""Warm worker processes, so that a job costs milliseconds and not a new interpreter."""

import multiprocessing
import os
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from chainmix.errors import DataWarning, InputError

# A pool of one for each running job: a worker that dies then fails its own job and no other.
_idle: list[ProcessPoolExecutor] = []


def call(function: Callable[..., None], *arguments: Any) -> list[str]:
    """Run the function in a worker, and return its warnings about the data."""
    try:
        pool = _idle.pop()
    except IndexError:
        pool = _new_pool()
    try:
        return pool.submit(_collect_warnings, function, *arguments).result()
    except BrokenProcessPool:
        pool = _new_pool()
        # Snakemake waits for ever on a job that raises BrokenProcessPool itself.
        raise InputError("its worker died, perhaps for lack of memory. Run again") from None
    finally:
        _idle.append(pool)


def _new_pool() -> ProcessPoolExecutor:
    # One BLAS thread each: jobs already fill the cores, and results must not depend on them.
    for name in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{name}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_watching_parent)


def _start_watching_parent() -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _collect_warnings(function: Callable[..., None], *arguments: Any) -> list[str]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            function(*arguments)
        except SystemExit as error:
            raise RuntimeError("the job called exit()") from error
    return list(dict.fromkeys(str(warning.message) for warning in caught))
