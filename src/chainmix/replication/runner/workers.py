"""Warm worker processes, so that a job costs milliseconds and not a new interpreter."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

from chainmix.errors import DataWarning, InputError

# A new interpreter has read the variables below, and inherits no lock from another thread.
START_METHOD = "spawn"
# Jobs already fill the cores, and results must not depend on the number of BLAS threads.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Otherwise Arrow and glibc keep what a large job has freed.
_RETURN_MEMORY = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "MALLOC_MMAP_THRESHOLD_": str(2**22),
    "MALLOC_TRIM_THRESHOLD_": str(2**23),
}
# A pool of one for each running job: a worker that dies then fails its own job and no other.
_idle: list[ProcessPoolExecutor] = []
_processes: dict[ProcessPoolExecutor, psutil.Process] = {}
stopping = threading.Event()


class TimedOut(InputError):
    """A job passed its time limit, and its worker was stopped."""


def call(
    function: Callable[..., Any],
    *arguments: Any,
    time_limit: float | None = None,
    threads: int = 1,
    warm_up: Callable[[], None] | None = None,
) -> tuple[Any, list[str]]:
    """Run the function in a worker, and return its result and its warnings.

    The worker calls `warm_up` first, outside the time limit.
    """
    pool = None
    # Snakemake waits for ever on a job that raises BrokenProcessPool itself.
    with suppress(BrokenProcessPool):
        _refuse_if_stopping()
        pool = _take()
        _refuse_if_stopping()
        if warm_up:
            # If it fails, so will the function, which says why.
            wait([pool.submit(_collect_warnings, warm_up)])
        future = pool.submit(_with_threads, threads, function, *arguments)
        if not wait([future], time_limit).done:
            _kill(_processes.pop(pool))
            raise TimedOut(f"it passed its time limit of {time_limit:g} s", "job-failed")
        if not isinstance(future.exception(), BrokenProcessPool):
            _idle.append(pool)
        return future.result()
    if pool:
        del _processes[pool]
    raise InputError("its worker died, perhaps for lack of memory", "job-failed")


def stop_on_signals() -> None:
    """Snakemake would wait for running jobs, on Ctrl-C and on SIGTERM alike."""

    def stop(*_: object) -> None:
        stopping.set()
        for process in list(_processes.values()):
            _kill(process)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)


def cause_of(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _refuse_if_stopping() -> None:
    if stopping.is_set():
        raise InputError("the run was stopped", "job-failed")


def _take() -> ProcessPoolExecutor:
    with suppress(IndexError):
        return _idle.pop()
    os.environ.update(_ONE_THREAD | _RETURN_MEMORY)
    pool = ProcessPoolExecutor(1, multiprocessing.get_context(START_METHOD), _start_worker)
    _processes[pool] = psutil.Process(pool.submit(os.getpid).result())
    return pool


def _kill(process: psutil.Process) -> None:
    """With any program that a method has started."""
    with suppress(psutil.NoSuchProcess):
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()


def _start_worker() -> None:
    # Ctrl-C reaches the whole process group, and the parent decides what stops.
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # Now, so that imports do not count against the first cell's time limit.
    import chainmix.replication.experiments.scoring  # noqa: F401


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill(psutil.Process())


def _with_threads(
    threads: int, function: Callable[..., Any], *arguments: Any
) -> tuple[Any, list[str]]:
    """The environment sets them for any program that the function starts."""
    if threads == 1:
        return _collect_warnings(function, *arguments)
    os.environ.update(dict.fromkeys(_ONE_THREAD, str(threads)))
    try:
        with threadpool_limits(threads):
            return _collect_warnings(function, *arguments)
    finally:
        os.environ.update(_ONE_THREAD)
        # A library that was loaded meanwhile has read the other number.
        threadpool_limits(1)


def _collect_warnings(function: Callable[..., Any], *arguments: Any) -> tuple[Any, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            result = function(*arguments)
        except SystemExit as error:
            raise RuntimeError("the job called exit()") from error
        except InputError:
            raise
        except Exception as error:
            # As text: the parent cannot rebuild an exception whose class is in a user's file.
            raise InputError(cause_of(error), "job-failed") from error
    return result, list(dict.fromkeys(str(warning.message) for warning in caught))
