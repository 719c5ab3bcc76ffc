"""`chainmix predict`."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from chainmix.cli import say
from chainmix.cli.assignments import AssignmentFiles, forecasts_of_goal
from chainmix.cli.folder import MODEL, claimed
from chainmix.cli.inputs import Inputs
from chainmix.data.transforms import channel_index
from chainmix.errors import InputError
from chainmix.model.model import Model
from chainmix.model.predict import assign_clusters, conform_sequences
from chainmix.model.storage import load_model


def open_model(path: Path) -> Model:
    return load_model(path / MODEL if path.is_dir() else path)


def reading_to_place(model: Model) -> dict[str, Any]:
    """Weights change no sequence's cluster, so a new file need not have them."""
    return {name: value for name, value in model.reading.items() if name != "weight"}


def run(arguments: Namespace, notes: list[str]) -> int:
    model, goal = open_model(arguments.model), arguments.goal
    if goal is not None and model.transitions_only:
        raise InputError("--goal needs a model that was fitted with --method mixture")
    # A sequence that gets a forecast is still running, so it has no end to be judged by.
    finished = goal is None and not arguments.next
    channel = channel_index(model.channels.names, arguments.channel)
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        write = stack.enter_context(claimed(arguments.out, "predict", inputs.everything))
        data = inputs.read_like(reading_to_place(model))
        placed = AssignmentFiles(data, model, channel)
        for batch in data.batches("Assigning"):
            batch = conform_sequences(model, batch)
            ahead = forecasts_of_goal(model, goal, channel, batch, with_steps_left=True)
            placed.add(batch, *assign_clusters(model, batch, finished), *ahead)
            if arguments.next:
                placed.add_forecast(batch)
        write(writers := placed.writers(arguments.exact_names))
    for cluster in range(len(model.shares)):
        say(f"  {model.title_of(cluster)}: {placed.sizes[cluster]:,} sequences")
    say(f"Wrote {', '.join(writers)} to {arguments.out}")
    return 0
