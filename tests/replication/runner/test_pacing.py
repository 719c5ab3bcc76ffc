import logging
import threading

from helpers import ROOT

from chainmix.replication.runner.pacing import Pace


def a_round(jobs):
    return logging.makeLogRecord({"event": "job_started", "jobs": list(range(jobs))})


def test_a_round_waits_only_while_workers_are_busy_with_a_long_queue():
    pace = Pace(cores=1)
    assert pace.filter(a_round(500))
    assert pace.filter(a_round(1)), "no worker is busy"
    waiting = threading.Thread(target=pace.filter, args=[a_round(1)])
    with pace.cores():
        waiting.start()
        waiting.join(0.2)
        assert waiting.is_alive()
    waiting.join()


def test_nothing_is_imported_from_snakemakes_insides():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*"), *ROOT.glob("src/**/*.py")]
    lines = [line.split() for file in files for line in file.read_text().splitlines()]
    modules = {words[1] for words in lines if words[:1] in (["from"], ["import"]) and words[1:]}
    used = {module for module in modules if module.startswith("snakemake")}
    assert used == {"snakemake.utils", "snakemake.logging"}
