"""A method that fails on request, in a project of one small figure."""

from helpers import Project

METHOD = """
import os, resource, time
from pathlib import Path

class Mine(Exception):
    def __init__(self, whose, what):
        super().__init__(f"{whose} {what}")

def fragile(sample):
    trouble = Path("trouble").read_text() if sample.counts.lengths[0] == 40 else ""
    if trouble == "hang":
        Path("hanging").touch()
        time.sleep(600)
    if trouble == "die":
        os.kill(os.getpid(), 9)
    if trouble == "end the submission":
        os.killpg(int(os.environ["SUBMISSION"]), 9)
    if trouble == "fill the disk":
        resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))
    if trouble == "NaN":
        return sample.counts.first * float("nan")
    if trouble == "too few":
        return sample.counts.first[1:]
    if trouble == "raise":
        raise Mine("my own", "bug")
    return sample.counts.first % 3
"""


def fragile_project(folder, trouble=""):
    project = Project(
        folder,
        methods={"fragile": {"function": "mine.py:fragile"}},
        figures={"cyclic_bump": {"methods": ["oracle", "two_stage", "kausik", "fragile"]}},
    )
    (folder / "mine.py").write_text(METHOD)
    (folder / "trouble").write_text(trouble)
    return project
