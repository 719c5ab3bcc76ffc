"""`chainmix update`."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from chainmix.analysis.changes import (
    LEVELS_OF_ODDNESS,
    changes_since,
    excess_of_odd,
    moved_steps,
    warn_of_shifted_states,
)
from chainmix.analysis.differences import LEAST_UNITS, clear_findings
from chainmix.analysis.observed import Observed
from chainmix.cli import outputs, say
from chainmix.cli.assignments import AssignmentFiles
from chainmix.cli.compare import say_differences
from chainmix.cli.folder import CHANGES, DIFFERENCES, MODEL, ODD, claimed, open_model
from chainmix.cli.inputs import Data, Inputs
from chainmix.data.arrays import Floats
from chainmix.data.description import percent, shortened
from chainmix.data.sequences import Layout, Sequences
from chainmix.errors import listing, warn
from chainmix.inference.settings import MixtureSettings
from chainmix.inference.update import add_batch, begin_update, require_updatable, review_update
from chainmix.io.sources import naming
from chainmix.model import tables
from chainmix.model.channel_models import channel_models
from chainmix.model.coding import count_each_channel, single_states
from chainmix.model.model import Model
from chainmix.model.oddness import score_oddness
from chainmix.model.predict import (
    assignment_table,
    conform_sequences,
    describe_worse_fit,
    likeliest_labels,
    score_sequences,
)
from chainmix.model.steps import is_informative, require_informative
from chainmix.model.storage import save_model

_ODD_LISTED = 30


def run(arguments: Namespace, notes: list[str]) -> int:
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        # The model is read under the lock, so that an update in place builds on the latest.
        write = stack.enter_context(claimed(arguments.out, "update", inputs.everything))
        before = open_model(arguments.model)
        with naming(arguments.model):
            require_updatable(before)
        data = inputs.read_like(before.history.reading)
        model = begin_update(before, data.file_digests)
        settings, log = MixtureSettings.of(before), data.log
        is_relative = log and (log.has_fractional_weights or settings.relative_weights)
        mean_weight = log.mean_weight if log and is_relative else None
        training, sample = None, conform_sequences(before, data.sequences)
        for batch in _batches(data, model, "Updating"):
            # One batch of a large log may have nothing to add.
            if not log or is_informative(batch, model.dynamics).any():
                model, training, _ = add_batch(model, batch, settings.random_state, mean_weight)
        if training is None:
            require_informative(sample, model.dynamics)
        differences = changes_since(before, model, sample)
        warn_of_shifted_states(differences)
        review_update(before, model)

        placed, observed, surprises, n_moved = AssignmentFiles(data, model), None, [], 0
        odd = []
        for batch in _batches(data, model, "Assigning"):
            if data.log or training is None:
                memberships = score_sequences(model, batch, quiet=True)[0]
            else:
                memberships = training.memberships
            earlier, surprise = score_sequences(before, batch, quiet=True)
            labels = likeliest_labels(memberships, filled := batch.event_counts() > 0)
            n_moved += int(np.sum(labels != likeliest_labels(earlier, filled)))
            assignments = assignment_table(model, batch.ids, labels, memberships)
            placed.add(batch, assignments, pd.Series(surprise, name="surprise"))
            placed.add_oddness(batch, oddness := score_oddness(before, batch, surprise))
            odd.append(oddness[oddness["p"] <= max(LEVELS_OF_ODDNESS)])
            own = Observed.of(model, count_each_channel(model, batch), assignments)
            observed = own if observed is None else observed + own
            surprises.append(surprise)
        assert observed is not None
        writers = placed.writers(arguments.exact_names)
        writers[CHANGES] = outputs.csv_writer(
            [_moved_steps(before, model, observed)], arguments.exact_names
        )
        if differences is not None:
            writers[DIFFERENCES] = outputs.csv_writer([differences], arguments.exact_names)
        writers[MODEL] = partial(save_model, model=model)
        write(writers)
    _say_shares(before, model, observed, n_moved)
    _say_differences(differences, bool(data.log))
    n_events = data.log.n_events if data.log else len(data.sequences.codes)
    has_changed = differences is not None and bool(clear_findings(differences))
    _say_how_they_fit(before, np.concatenate(surprises), n_events, has_changed)
    _say_odd_ones(before, pd.concat(odd), int(observed.sizes.sum()))
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _batches(data: Data, model: Model, stage: str) -> Iterator[Sequences]:
    """Sessions get the update's number, since each id's are counted from 1 again."""
    for batch in data.batches(stage):
        if batch.layout is Layout.SESSIONS:
            parts = (name.rpartition("#") for name in batch.ids)
            ids = [f"{owner}#{model.history.batches}.{count}" for owner, _, count in parts]
            batch = replace(batch, ids=ids)
        yield conform_sequences(model, batch)


def _say_shares(before: Model, after: Model, new: Observed, n_moved: int) -> None:
    say("\nShares: in the old model, observed in the new data alone, and in the updated model:")
    observed = new.weights / new.weights.sum()
    for cluster, share in enumerate(after.shares):
        old = f"{before.shares[cluster]:.1%}" if cluster < len(before.shares) else "a new cluster"
        own = f"{observed[cluster]:.1%} ({new.sizes[cluster]:,} sequences)"
        say(f"  {after.title_of(cluster)}: {old}, {own}, {share:.1%}")
    say(
        f"The old model would have placed {n_moved:,} of the {new.sizes.sum():,} new sequences "
        f"({percent(n_moved / new.sizes.sum())}) differently."
    )
    if new_states := single_states(sorted(set(after.states) - set(before.states), key=str)):
        say(f"New states: {listing(new_states, 10)}")


def _moved_steps(before: Model, after: Model, observed: Observed) -> pd.DataFrame:
    each = map(moved_steps, channel_models(before), channel_models(after), observed.by_channel)
    table = tables.by_channel(after, each)
    return outputs.with_names(outputs.steps_told_apart(table, single_states(after.states)), after)


def _say_differences(differences: pd.DataFrame | None, is_of_a_sample: bool) -> None:
    if differences is None:
        say(
            "\n"
            f"To say what changed, the earlier and the new data each need {LEAST_UNITS} sequences."
        )
        return
    say(f"\nFrom the earlier data to {'a sample of ' * is_of_a_sample}the new:")
    say_differences(differences)


def _say_how_they_fit(before: Model, surprise: Floats, n_events: int, has_changed: bool) -> None:
    assert before.baseline is not None
    if worse := describe_worse_fit(before, surprise, n_events):
        warn("worse-fit", worse)
        return
    # A state that has gone makes the rest no more surprising, so that would be no comfort.
    verdict = "" if has_changed else ", which is no clear sign of a worse fit"
    say(
        f"The new sequences' surprise was {np.nanmean(surprise):.2f} nats a step, against "
        f"{before.baseline.mean:.2f} before{verdict}."
    )


def _say_odd_ones(before: Model, candidates: pd.DataFrame, n_new: int) -> None:
    if before.oddness is None:
        return
    if not (excess := excess_of_odd(candidates, n_new, before.oddness.terms.n_sequences)):
        return
    odd, by_chance = excess
    reasons = ", ".join(
        f"{count:,} for {why}" for why, count in odd["reason"].value_counts().items()
    )
    say(
        f"\n{len(odd):,} of the {n_new:,} new sequences are odd, where chance gives about "
        f"{by_chance:,.{0 if by_chance >= 1 else 1}f}: {reasons}."
    )
    for name, detail in odd["detail"][:_ODD_LISTED].items():
        say(f"  {shortened(str(name), 30)}: {shortened(detail, 200)}")
    if n_more := len(odd[_ODD_LISTED:]):
        say(f"  and {n_more:,} more, in {ODD}")
    say("The updated model has counted them. If they are junk, update the old one without them.")
