"""`chainmix edit`."""

from argparse import Namespace
from functools import partial

from chainmix.cli import say
from chainmix.cli.folder import MODEL, claimed, open_model
from chainmix.errors import InputError
from chainmix.model.editing import cluster_number, join_clusters, rename_clusters
from chainmix.model.storage import save_model


def run(arguments: Namespace, notes: list[str]) -> int:
    if not (arguments.rename or arguments.join):
        raise InputError("say what to change, as in --rename 0=bots or --join 1 2", "bad-option")
    if odd := [text for text in arguments.rename if "=" not in text]:
        raise InputError(
            f"--rename takes a cluster and a name, as in 0=bots, not {odd[0]!r}", "bad-option"
        )
    with claimed(arguments.out, "edit", []) as write:
        model = open_model(arguments.model)
        pair = [cluster_number(model, cluster) for cluster in arguments.join or ()]
        model = rename_clusters(model, dict(text.split("=", 1) for text in arguments.rename))
        if pair:
            model, _ = join_clusters(model, *pair)
        write({MODEL: partial(save_model, model=model)})
    for cluster, share in enumerate(model.shares):
        say(f"  {model.title_of(cluster)}: {share:.1%}")
    say(f"Wrote {MODEL} to {arguments.out}")
    return 0
