"""`chainmix ask`."""

from argparse import Namespace
from contextlib import ExitStack
from itertools import count, groupby

import pandas as pd

from chainmix.cli import outputs, say
from chainmix.cli.folder import claimed, open_model
from chainmix.cli.inputs import Inputs, reading_to_place
from chainmix.data.alignment import labels_by_id
from chainmix.data.description import event_in_words
from chainmix.data.sequences import Sequences
from chainmix.data.validation import make_generator
from chainmix.errors import InputError
from chainmix.inference.known_labels import choose_questions
from chainmix.model.predict import conform_sequences

# With these limits, a sequence fits in the cell of a spreadsheet.
_MOST_RUNS, _LONGEST_EVENT = 300, 80


def run(arguments: Namespace, notes: list[str]) -> int:
    model = open_model(arguments.model)
    if model.transitions_only:
        raise InputError("ask needs a model that was fitted with --method mixture", "unsupported")
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack)
        write = stack.enter_context(claimed(arguments.out, "ask", inputs.everything))
        data = inputs.read_like(reading_to_place(model))
        sequences = conform_sequences(model, data.sequences)
        known, seed = labels_by_id(data.known, sequences.ids), model.history.params["random_state"]
        rows = choose_questions(model, sequences, known, arguments.n, make_generator(seed))
        table = pd.DataFrame(
            {
                "id": [sequences.ids[row] for row in rows],
                "name": "",
                "events": sequences.event_counts()[rows],
                "sequence": [_in_words(sequences, row) for row in rows],
            }
        )
        # An earlier file may hold the user's work, so each round gets a new one.
        names = ("to_label.csv" if done == 1 else f"to_label-{done}.csv" for done in count(1))
        name = next(name for name in names if not (arguments.out / name).exists())
        write({name: outputs.csv_writer([table], arguments.exact_names)})
    say(
        "\n"
        f"Wrote {len(rows):,} sequences to {arguments.out / name}. Fill in their names, and give "
        "that file to fit as --known"
    )
    return 0


def _in_words(sequences: Sequences, row: int) -> str:
    runs = [(state, len(list(run))) for state, run in groupby(sequences[row])]
    words = [
        (
            "(gap)"
            if state is None
            else event_in_words(state, sequences, _LONGEST_EVENT // len(sequences.channels))
        )
        + f" ×{times}" * (times > 1)
        for state, times in runs[:_MOST_RUNS]
    ]
    return " > ".join(words + ["…"] * (len(runs) > _MOST_RUNS))
