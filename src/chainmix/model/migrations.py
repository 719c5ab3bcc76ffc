"""Bring the saved form of an earlier release up to the latest, so that only this file knows it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from chainmix.model.model import Outdated
from chainmix.model.statistics import Engine

Document = dict[str, Any]

_EMPTY_HISTORY: Document = {
    "weight_unit": None,
    "influence_limit": None,
    "founders": 0,
    "batches": 1,
    "files": [],
    "sketch": [],
}
# Formats 2 to 4 only added keys. These are what their absence means.
_ADDED_UP_TO_4: Document = {
    "covariates": None,
    "folds_case": False,
    "dynamics": {},
    "actions": [],
    "period_names": [],
    "contexts": [],
    "totals": None,
    "usual": None,
    "history": None,
    "first_period": None,
    "names": [],
    "subclusters": None,
    "channels": {"names": [""], "linked": [], "bands": None},
}


def migrate(document: Document) -> Document:
    """From any format up to the latest. The document itself is not changed."""
    return document if document["format_version"] == 5 else _from_4(_ADDED_UP_TO_4 | document)


def _from_4(document: Document) -> Document:
    if not document["params"].get("first_states", True):  # Format 2 said so only there.
        document["dynamics"] = document["dynamics"] | {"first_states": False}
    document["history"] = (document["history"] or _EMPTY_HISTORY) | {"outdated": []}
    document["history"]["outdated"] = list(_find_outdated(document))
    document["totals"] = _with_engine(document["totals"])
    if finer := document["subclusters"]:
        document["subclusters"] = finer | {"totals": _with_engine(finer["totals"])}
    return document


def _with_engine(totals: Document | None) -> Document | None:
    if not totals:
        return None
    engine = Engine.SEARCH if totals["recipe"]["searched"] else Engine.SAMPLER
    return totals | {"recipe": totals["recipe"] | {"engine": engine}}


def _find_outdated(document: Document) -> Iterator[Outdated]:
    history, totals = document["history"], document["totals"]
    # Format 3 kept no history, and a release that saved such a model again left it empty.
    if totals and not history["founders"]:
        if history["influence_limit"] is None and len(document["shares"]) > 1:
            yield Outdated.NO_INFLUENCE_LIMIT
        # Weights that were copies left whole counts.
        counts = np.sum(totals["counts"], axis=0)
        were_copies = np.allclose(counts, counts.round(), rtol=0, atol=1e-4)
        if history["weight_unit"] is None and (
            document["params"].get("relative_weights") or not were_copies
        ):
            yield Outdated.NO_WEIGHT_UNIT
