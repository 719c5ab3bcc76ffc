"""Errors with several channels, and with waits. Give the folder of the six real sets."""

import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import chainmix
from chainmix.instances import cyclic_bump, random_chains
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture

NOISE_STATES = 8
THREE = ["signal", "second", "third"]


def log_of(**channels: np.ndarray) -> pd.DataFrame:
    """An event log from arrays that have a row for each sequence."""
    T, H = next(iter(channels.values())).shape
    columns = {name: values.ravel() for name, values in channels.items()}
    return pd.DataFrame({"id": np.repeat(np.arange(T), H), **columns})


def real_log(path: Path) -> tuple[pd.DataFrame, list[str], np.ndarray]:
    """One of the six sets as a log; its channels; and each sequence's label."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    by_event = table.columns.drop(["id", "label"]).tolist()
    log = table.assign(**{name: table[name].str.split() for name in by_event})
    log = log.explode(by_event, ignore_index=True)
    if "waits" in log:
        log["time"] = log["waits"].astype(float).groupby(log["id"]).cumsum()
    return log, [name for name in by_event if name != "waits"], pd.factorize(table["label"])[0]


def bots(seed: int, T: int = 1000) -> tuple[pd.DataFrame, np.ndarray]:
    """Visits of 5 to 40 pages from one chain. A tenth click five times a second."""
    rng = np.random.default_rng(seed)
    pages, _ = sample_mixture(random_chains(10, 1), T, 40, rng)
    is_bot = rng.random(T) < 0.1
    waits = rng.lognormal(np.log(np.where(is_bot, 0.2, 15))[:, None], 0.8, pages.shape)
    log = log_of(page=pages, time=waits.cumsum(axis=1))
    return log[(np.arange(40) < rng.integers(5, 41, (T, 1))).ravel()], is_bot.astype(int)


def beside_noise(signal: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """One channel of independent draws, and one from a single chain."""
    T, H = signal.shape
    chain, _ = sample_mixture(random_chains(NOISE_STATES, 1), T, H, rng)
    return log_of(signal=signal, second=rng.integers(NOISE_STATES, size=(T, H)), third=chain)


def beside_echoes(signal: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Two channels that each repeat the signal half of the time, and so move with it."""
    shape = 2, *signal.shape
    echoes = np.where(rng.random(shape) < 0.5, signal, rng.integers(NOISE_STATES, size=shape))
    return log_of(signal=signal, second=echoes[0], third=echoes[1])


def error(X: Any, truth: np.ndarray, seed: int, **options: Any) -> float:
    model = chainmix.MarkovMixture(len(set(truth)), random_state=seed, **options).fit(X)
    return permutation_error(truth, model.labels_)


def on_real_sets(folder: Path, seed: int) -> Iterator[tuple[str, str, float]]:
    for path in sorted(folder.glob("*.csv.gz")):
        (log, channels, truth), name = real_log(path), path.name.partition(".")[0]
        X = chainmix.read_sequences(log, id="id", state=channels)
        first = chainmix.read_sequences(log, id="id", state=channels[0])
        yield name, "first channel", error(first, truth, seed)
        yield name, "pasted", error([list(events) for events in X], truth, seed)
        yield name, "channels", error(X, truth, seed)
        if "time" in log:
            timed = chainmix.read_sequences(log, id="id", state=channels[0], time="time")
            yield name, "first, with waits", error(timed, truth, seed, waits=True)


def on_generated_data(folder: Path, seed: int) -> Iterator[tuple[str, str, float]]:
    rng = np.random.default_rng(seed)
    log, _, truth = real_log(folder / "checkins.csv.gz")
    draws = rng.integers(NOISE_STATES, size=(2, len(log)))
    cases = {
        "checkins, noise": (
            log.assign(signal=log["sequence"], second=draws[0], third=draws[1]),
            truth,
        )
    }
    for name, chains, H in (("random", random_chains(8, 3), 30), ("bump", cyclic_bump(), 50)):
        signal, truth = sample_mixture(chains, 400, H, rng)
        cases[f"{name}, noise"] = beside_noise(signal, rng), truth
        cases[f"{name}, echoes"] = beside_echoes(signal, rng), truth
    for name, (log, truth) in cases.items():
        alone = chainmix.read_sequences(log, id="id", state="signal")
        yield name, "first channel", error(alone, truth, seed)
        order = list(permutations(THREE))[seed % 6]
        X = chainmix.read_sequences(log, id="id", state=order)
        yield name, "channels", error(X, truth, seed)
        yield name, "pasted", error([list(events) for events in X], truth, seed)
    log, truth = bots(seed)
    X = chainmix.read_sequences(log, id="id", state="page", time="time")
    yield "bots", "first channel", error(X, truth, seed)
    yield "bots", "first, with waits", error(X, truth, seed, waits=True)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["real", "generated"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first-seed", type=int, default=100)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    measure = on_real_sets if arguments.what == "real" else on_generated_data
    seeds = range(arguments.first_seed, arguments.first_seed + 5)
    rows = [row for seed in seeds for row in measure(arguments.folder, seed)]
    table = pd.DataFrame(rows, columns=["data", "given", "error"])
    print(table.pivot_table("error", "data", "given", margins=arguments.what == "real").round(3))
