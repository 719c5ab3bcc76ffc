"""`chainmix predict`."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from chainmix.cli import outputs, say
from chainmix.cli.inputs import Inputs
from chainmix.cli.placing import CLUSTERS, NEXT, PROBABILITIES, Placing
from chainmix.errors import InputError
from chainmix.estimators import MarkovMixture, SequenceClusterer
from chainmix.passes.log import each_warning_once


def load_model(path: Path) -> SequenceClusterer:
    return SequenceClusterer.load(path / "model.json" if path.is_dir() else path)


def run(arguments: Namespace, notes: list[str]) -> int:
    estimator, goal = load_model(arguments.model), arguments.goal
    if goal is not None and not isinstance(estimator, MarkovMixture):
        raise InputError("--goal needs a model that was fitted with --method mixture")
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        outputs.check_folder(arguments.out, (CLUSTERS, PROBABILITIES, NEXT), inputs.files)
        if all((arguments.out / name).exists() for name in (CLUSTERS, "model.json")):
            raise InputError(
                f"{arguments.out} holds a fit, whose {CLUSTERS} would be lost. Choose another --out"
            )
        # Weights change no sequence's cluster, so a new file need not have them.
        fitted = {name: value for name, value in estimator.reading_.items() if name != "weight"}
        data = inputs.read_like(fitted)
        placing = Placing(data)
        if data.log:
            stack.enter_context(each_warning_once())
        for batch in data.batches("Assigning"):
            ahead = []
            if goal is not None and isinstance(estimator, MarkovMixture):
                chances = estimator.chance_of_reaching(goal, batch)
                ahead = [chances, estimator.steps_left(batch)]
            placing.add(batch, *estimator._assigned(batch), *ahead)
            if arguments.next:
                placing.add_forecast(batch, estimator.predict_next(batch))
        writers = placing.writers(arguments.exact_names)
        outputs.write_all(arguments.out, writers)
    for cluster in range(estimator.n_clusters_):
        say(f"  {cluster}: {placing.sizes[cluster]:,} sequences")
    say(f"Wrote {', '.join(writers)} to {arguments.out}")
    return 0
