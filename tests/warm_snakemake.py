"""The real Snakemake, forked from an interpreter that has already imported what a run needs.

A new interpreter spends several seconds on imports, and each of its workers does so again. A fork
shares no state with an earlier run, so it checks all that a launch does but the start-up itself.
"""

import atexit
import gc
import json
import os
import runpy
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from tempfile import TemporaryDirectory

MOST_SECONDS = 300


def run(words, folder, **environment):
    """As `subprocess.run` of `snakemake WORDS`, with its output captured."""
    server = _server()
    with TemporaryDirectory() as scratch:
        streams = [f"{scratch}/out", f"{scratch}/err"]
        request = {"words": list(map(str, words)), "folder": str(folder), "streams": streams}
        print(json.dumps(request | {"environment": environment}), file=server.stdin, flush=True)
        code = int(server.stdout.readline())
        return subprocess.CompletedProcess(words, code, *(Path(s).read_text() for s in streams))


@cache
def _server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen([sys.executable, __file__], **pipes)
    atexit.register(server.communicate)
    return server


def _warm_up():
    import chainmix
    from chainmix.replication.runner import digests, workers

    import_module("snakemake.cli")
    import_module("snakemake.workflow")
    for module in walk_packages(chainmix.__path__, "chainmix."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
            digests.source_digest(f"{module.name}:")
    workers.START_METHOD = "fork"
    gc.freeze()


def _become_snakemake(words, folder, streams, environment):
    os.setpgrp()
    signal.alarm(MOST_SECONDS)
    os.chdir(folder)
    os.environ.update(environment)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for number, stream in enumerate(streams, 1):
        os.dup2(os.open(stream, os.O_WRONLY | os.O_CREAT), number)
    sys.argv[1:] = words
    runpy.run_module("snakemake", run_name="__main__")
    sys.exit()


if __name__ == "__main__":
    _warm_up()
    for line in sys.stdin:
        if not (child := os.fork()):
            _become_snakemake(**json.loads(line))
        status = os.waitpid(child, 0)[1]
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)
        print(os.waitstatus_to_exitcode(status), flush=True)
