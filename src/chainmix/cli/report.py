"""`chainmix report`."""

from argparse import Namespace
from contextlib import ExitStack

from chainmix.cli import say
from chainmix.cli.fit import assign_all
from chainmix.cli.folder import REPORT, claimed, open_model
from chainmix.cli.inputs import Inputs
from chainmix.errors import InputError
from chainmix.inference.result import FitResult
from chainmix.model.predict import conform_sequences
from chainmix.report.colouring import Colouring
from chainmix.report.page import render
from chainmix.report.summary import Summary


def run(arguments: Namespace, notes: list[str]) -> int:
    model, colours = open_model(arguments.model), _colours(_listed(arguments.colours))
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        write = stack.enter_context(claimed(arguments.out, "report", inputs.everything))
        data = inputs.read_like(model.history.reading)
        sequences = conform_sequences(model, data.sequences)
        summary = Summary(
            FitResult(model),
            sequences,
            goal=arguments.goal,
            channel=arguments.channel,
            colouring=Colouring.of(_listed(arguments.state_order), colours, model, sequences),
        )
        if data.log:
            assign_all(summary, data)
        page = render(inputs.name, summary, notes)
        write({REPORT: lambda path: path.write_text(page, "utf-8", "replace")})
    say(f"Wrote {REPORT} to {arguments.out}")
    return 0


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _colours(pairs: list[str]) -> dict[str, str]:
    if odd := [pair for pair in pairs if "=" not in pair]:
        raise InputError(
            f"--colours takes a state and a colour, as in cart=red, not {odd[0]!r}", "bad-option"
        )
    parts = (pair.rpartition("=") for pair in pairs)
    return {state.strip(): colour.strip() for state, _, colour in parts}
