"""`chainmix predict`."""

from argparse import Namespace
from contextlib import ExitStack

from chainmix.cli import say
from chainmix.cli.assignments import AssignmentFiles, forecasts_of_goal
from chainmix.cli.folder import claimed, open_model
from chainmix.cli.inputs import Inputs, reading_to_place
from chainmix.data.transforms import channel_index
from chainmix.errors import InputError
from chainmix.model.oddness import score_oddness
from chainmix.model.predict import assign_clusters, conform_sequences


def run(arguments: Namespace, notes: list[str]) -> int:
    model, goal = open_model(arguments.model), arguments.goal
    if goal is not None and model.transitions_only:
        raise InputError(
            "--goal needs a model that was fitted with --method mixture", "unsupported"
        )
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
            assignments, surprise = assign_clusters(model, batch, finished)
            placed.add(batch, assignments, surprise, *ahead)
            placed.add_oddness(batch, score_oddness(model, batch, surprise.to_numpy()))
            if arguments.next:
                placed.add_forecast(batch)
        write(writers := placed.writers(arguments.exact_names))
    for cluster in range(len(model.shares)):
        say(f"  {model.title_of(cluster)}: {placed.sizes[cluster]:,} sequences")
    say(f"Wrote {', '.join(writers)} to {arguments.out}")
    return 0
