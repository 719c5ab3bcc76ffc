"""Bring the saved form of an earlier release up to the latest, so that only this file knows it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from chainmix.data.spelling import MISSING_MARKS
from chainmix.data.waits import Bands
from chainmix.errors import warn
from chainmix.model.model import Model, Outdated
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
_FAULTS = {
    Outdated.REPEATED_ENDS: "counted each sequence's end once for every channel",
    Outdated.COVARIATES_IN_A_TYPOLOGY: "let covariates move sequences between types",
    Outdated.MERGED_BANDS: "rounded the edges of its waits so that some bands were merged",
    Outdated.MARK_AS_A_NAME: "may have taken a mark for no label, such as -1 or NA, for a name",
}


def migrate(document: Document) -> Document:
    """From any format up to the latest. The document itself is not changed."""
    return document if document["format_version"] == 5 else _from_4(_ADDED_UP_TO_4 | document)


def warn_if_outdated(model: Model) -> None:
    if faults := [_FAULTS[each] for each in model.history.outdated if each in _FAULTS]:
        warn(
            "fit-again",
            f"an earlier release made this model, and {', and '.join(faults)}. It predicts as it "
            "did, but it should be fitted again",
        )


def _from_4(document: Document) -> Document:
    if not document["params"].get("first_states", True):  # Format 2 said so only there.
        document["dynamics"] = document["dynamics"] | {"first_states": False}
    document["history"] = (document["history"] or _EMPTY_HISTORY) | {"outdated": []}
    document["history"]["outdated"] = list(_find_outdated(document))
    outdated = document["history"]["outdated"]
    document["channels"] = document["channels"] | {
        "ends_once": Outdated.REPEATED_ENDS not in outdated
    }
    document["covariates"] = document["covariates"] and document["covariates"] | {"assigns": True}
    document["waves"], document["oddness"] = [], None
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
    channels, dynamics = document["channels"], document["dynamics"]
    if channels["names"][1:] and dynamics.get("ends"):
        yield Outdated.REPEATED_ENDS
    if document["covariates"] and dynamics.get("order") == 0:
        yield Outdated.COVARIATES_IN_A_TYPOLOGY
    if channels["bands"]:
        waits = {own[0] for chain, own in document["states"] if chain == len(channels["names"]) - 1}
        if not waits.issuperset(Bands(**channels["bands"]).names):
            yield Outdated.MERGED_BANDS
    if {str(name) for name in document["names"]} & set(MISSING_MARKS["label"]):
        yield Outdated.MARK_AS_A_NAME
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
