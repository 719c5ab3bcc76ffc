"""`chainmix predict`."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from chainmix.cli import say
from chainmix.cli.folder import MODEL, claimed
from chainmix.cli.inputs import Inputs
from chainmix.cli.placing import Placing, forecasts_of_goal
from chainmix.core.model import Model
from chainmix.errors import InputError
from chainmix.estimators import model_file, placing
from chainmix.estimators.channels import place_of


def load_model(path: Path) -> Model:
    return model_file.load(path / MODEL if path.is_dir() else path)


def reading_to_place(model: Model) -> dict[str, Any]:
    """Weights change no sequence's cluster, so a new file need not have them."""
    return {name: value for name, value in model.reading.items() if name != "weight"}


def run(arguments: Namespace, notes: list[str]) -> int:
    model, goal = load_model(arguments.model), arguments.goal
    if goal is not None and model.transitions_only:
        raise InputError("--goal needs a model that was fitted with --method mixture")
    # A sequence that gets a forecast is still running, so it has no end to be judged by.
    finished = goal is None and not arguments.next
    channel = place_of(model.channels.names, arguments.channel)
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        write = stack.enter_context(claimed(arguments.out, "predict", inputs.everything))
        data = inputs.read_like(reading_to_place(model))
        placed = Placing(data, model, channel)
        for batch in data.batches("Assigning"):
            batch = placing.admitted(model, batch)
            ahead = forecasts_of_goal(model, goal, channel, batch, with_steps_left=True)
            placed.add(batch, *placing.assigned(model, batch, finished), *ahead)
            if arguments.next:
                placed.add_forecast(batch)
        write(writers := placed.writers(arguments.exact_names))
    for cluster in range(len(model.shares)):
        say(f"  {model.title_of(cluster)}: {placed.sizes[cluster]:,} sequences")
    say(f"Wrote {', '.join(writers)} to {arguments.out}")
    return 0
