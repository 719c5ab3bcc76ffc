"""`chainmix update`."""

from argparse import Namespace
from contextlib import ExitStack
from copy import copy

import numpy as np
import pandas as pd

from chainmix.cli import fit, outputs, say
from chainmix.cli.inputs import Inputs
from chainmix.cli.placing import CLUSTERS, PROBABILITIES, Placing
from chainmix.cli.predict import load_model
from chainmix.errors import InputError, listing, warn
from chainmix.estimators import MarkovMixture, cautions, learning
from chainmix.estimators.changes import moved_steps
from chainmix.passes.log import each_warning_once
from chainmix.reading.sources import naming
from chainmix.report.profiles import step_in_words
from chainmix.text import percent

_FILES = (CLUSTERS, PROBABILITIES, "changes.csv", "model.json")
_STEPS_SHOWN = 5


def run(arguments: Namespace, notes: list[str]) -> int:
    estimator = load_model(arguments.model)
    if not isinstance(estimator, MarkovMixture):
        raise InputError(
            f"{arguments.model}: the paper's method cannot be updated. Fit it to all the data"
        )
    with naming(arguments.model):
        learning.require_updatable(estimator._fitted(), estimator._logit)
    before, surprises = copy(estimator), []
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        outputs.check_folder(arguments.out, _FILES, inputs.files)
        data = inputs.read_like(estimator.reading_)
        placing = Placing(data)
        if data.log:
            stack.enter_context(each_warning_once())
        for batch in data.batches("Updating"):
            surprises.append(before._placed(before._new_data(batch, None, None), quiet=True)[1])
            estimator.partial_fit(batch)
            surprise = pd.Series(surprises[-1], name="surprise")
            placing.add(batch, estimator.assignments(), surprise)
        changes = moved_steps(before._fitted(), estimator._fitted())
        writers = placing.writers(arguments.exact_names)
        writers["changes.csv"] = outputs.csv_writer([changes], arguments.exact_names)
        writers["model.json"] = estimator.save
        outputs.write_all(arguments.out, writers, stale=fit.FILES)
    _say_what_changed(before, estimator, placing, changes)
    _say_how_they_fit(
        before,
        np.concatenate(surprises),
        data.log.n_events if data.log else len(data.sequences.codes),
    )
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _say_what_changed(
    before: MarkovMixture, after: MarkovMixture, placing: Placing, changes: pd.DataFrame
) -> None:
    say("\nShares, before and after:")
    for cluster, (old, new) in enumerate(zip(before.shares_, after.shares_, strict=True)):
        say(f"  {cluster}: {old:.1%} to {new:.1%}, with {placing.sizes[cluster]:,} new sequences")
    if new_states := sorted(set(after.states_) - set(before.states_), key=str):
        say(f"New states: {listing(new_states, 10)}")
    say("The steps that moved most:")
    for row in changes.head(_STEPS_SHOWN).to_dict("records"):
        step = step_in_words(row).replace("→", "->")
        say(f"  {row['cluster']}: {step}, from {percent(row['old'])} to {percent(row['new'])}")


def _say_how_they_fit(before: MarkovMixture, surprise: np.ndarray, n_events: int) -> None:
    model = before._fitted()
    assert model.usual is not None
    if worse := cautions.worse_fit(model, surprise, n_events):
        warn(worse)
    else:
        say(
            f"The new sequences' surprise was {np.nanmean(surprise):.2f} nats a step, against "
            f"{model.usual.mean:.2f} before, which is no clear sign of a worse fit."
        )
