"""Save a model as versioned JSON, and read it back. docs/saved-models.md has the format."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import (
    BaseModel,
    ValidationError,
)

from chainmix.data.arrays import Floats, Ints
from chainmix.data.sequences import ChainState
from chainmix.data.waits import Bands
from chainmix.errors import InputError
from chainmix.io.files import PathLike, write_text
from chainmix.model.channels import Channels
from chainmix.model.contexts import Contexts, Dynamics
from chainmix.model.covariates import Logit, terms
from chainmix.model.kernels import Kernels
from chainmix.model.migrations import migrate, warn_if_outdated
from chainmix.model.model import Bursts, History, Model, Subclusters, Vocabulary
from chainmix.model.oddness import REASONS
from chainmix.model.schema import (
    Saved,
    SavedDynamics,
    SavedHistory,
    SavedKernels,
    SavedOddness,
    SavedSmoothing,
    SavedStatistics,
)
from chainmix.model.statistics import SmoothingSettings, SufficientStatistics
from chainmix.model.usual import OddnessBaseline, UsualTerms, UsualWaits

FORMAT, VERSION = "chainmix-model", 5
MOST_BYTES = 2**31
_OF_SCORES = ("medians", "highs", "levels", "n_as_odd")
_COEFFICIENTS = ("estimate", "low", "high")


def estimator_of(model: Model) -> str:
    return "TwoStageClustering" if model.transitions_only else "MarkovMixture"


def document_of(model: Model) -> dict[str, Any]:
    """The saved form: only dictionaries, lists, text and numbers, beside the user's own names."""
    logit, history = model.logit, model.history
    bursts = model.bursts and {
        "concentration": model.bursts.concentration,
        "pooled": _plain(model.bursts.pooled),
        "kernels": _plain(model.bursts.kernels),
    }
    return {
        "format": FORMAT,
        "format_version": VERSION,
        "estimator": estimator_of(model),
        "params": history.params,
        "reading": history.reading,
        "folds_case": history.folds_case,
        "scores": history.k_scores,
        "first_period": model.vocabulary.first_period,
        "waves": model.vocabulary.waves,
        "names": list(model.names),
        "subclusters": model.subclusters and _plain_subclusters(model.subclusters, model.contexts),
        "history": _as_saved(SavedHistory, history),
        "channels": asdict(model.channels),
        "states": [tuple(each) if isinstance(each, ChainState) else each for each in model.states],
        "actions": list(model.actions),
        "period_names": list(model.vocabulary.period_names),
        "dynamics": {name: getattr(model.dynamics, name) for name in SavedDynamics.model_fields},
        "contexts": model.contexts.keys[model.dynamics.start + 1 :].tolist(),
        "usual": model.baseline and model.baseline._asdict(),
        "shares": model.shares.tolist(),
        "source": model.kernels.source.tolist(),
        "target": model.kernels.target.tolist(),
        "kernels": _plain(model.kernels),
        "bursts": bursts,
        "totals": model.statistics and _plain_totals(model.statistics, model.contexts),
        "oddness": model.oddness and _plain_oddness(model.oddness),
        "covariates": logit
        and {
            "categories": logit.categories,
            "assigns": logit.assigns,
            **{name: getattr(logit, name).tolist() for name in _COEFFICIENTS},
        },
    }


def save_model(path: PathLike, model: Model) -> None:
    """Write the file, but only if it can be read back."""
    document = document_of(model)
    document |= {key: list(map(_storable, document[key])) for key in ("states", "actions")}
    if part := document["oddness"]:
        part["states"] = [list(map(_storable, own)) for own in part["states"]]
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, default=str)}" for key, value in document.items()
    )
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if len(text) > MOST_BYTES:
        raise InputError(
            f"the model is above the limit of {MOST_BYTES:,} bytes. Use fewer clusters or states",
            "too-large",
        )
    try:
        _model(Saved.model_validate(json.loads(text)))
    except (ValueError, TypeError) as error:
        raise InputError(
            f"this model could not be read back ({_cause(error)}), so it was not saved",
            "cannot-write",
        ) from None
    write_text(path, text)


def load_model(path: PathLike) -> Model:
    if Path(path).is_file() and Path(path).stat().st_size > MOST_BYTES:
        raise InputError(
            f"{path} is above the limit of {MOST_BYTES:,} bytes. Give the model.json of a fit",
            "too-large",
        )
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give the model.json of a fit", "bad-file"
        ) from None
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it is not JSON: {error}") from None
    model = model_in(document, path)
    warn_if_outdated(model)
    return model


def model_in(document: Any, path: PathLike) -> Model:
    """The model in a saved form of any version. `path` names it in a message."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{path} is not a chainmix model. Give the model.json of a fit", "bad-file"
        )
    if (version := document.get("format_version")) not in range(1, VERSION + 1):
        raise InputError(
            f"{path} has format version {version!r}, and this release reads up to {VERSION}. "
            "Upgrade chainmix",
            "unsupported",
        )
    try:
        return _model(Saved.model_validate(migrate(document)))
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise _damaged(path, _cause(error)) from None


def _cause(error: Exception) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    problem = error.errors()[0]
    return f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}"


def _model(saved: Saved) -> Model:
    (channels, states), shares = _channels_and_states(saved), np.array(saved.shares)
    if len(set(states)) < len(states) or not np.isclose(shares.sum(), 1):
        raise ValueError("its states repeat, or its shares do not add up to 1")
    if saved.names and len(saved.names) != len(shares):
        raise ValueError("its names do not match its clusters")
    contexts, bursts = _contexts(saved, channels, states), None
    if part := saved.bursts:
        pooled, discounted = (
            _kernels(saved, contexts, part.pooled, 1),
            _kernels(saved, contexts, part.kernels, len(shares)),
        )
        bursts = Bursts(part.concentration, pooled, discounted)
    kernels = _kernels(saved, contexts, saved.kernels, len(shares))
    actions = [_hashable(action) for action in saved.actions]
    taken = saved.params, saved.reading.given, saved.folds_case, saved.scores
    return Model(
        Vocabulary(states, actions, channels, saved.period_names, saved.first_period, saved.waves),
        shares,
        kernels,
        bursts,
        _logit(saved),
        transitions_only=saved.estimator == "TwoStageClustering",
        names=saved.names,
        statistics=_totals(saved, saved.totals, len(shares), contexts),
        baseline=saved.usual,
        subclusters=_subclusters(saved, contexts),
        oddness=_oddness(saved.oddness, channels) if saved.oddness else None,
        history=History(*taken, **dict(saved.history)),
    )


def _channels_and_states(saved: Saved) -> tuple[Channels, list[Any]]:
    part, states = saved.channels, [_hashable(state) for state in saved.states]
    bands = Bands(**dict(part.bands)) if part.bands else None
    channels = Channels(part.names, part.linked, bands, part.ends_once)
    if len(channels.chains) == 1 and not bands:
        return channels, states
    states = [ChainState(*state) for state in states]
    widths = {(chain, len(members)) for chain, members in enumerate(channels.chains)}
    in_range = all(max(members, default=np.inf) < len(part.names) for members in part.linked)
    if (
        {(state.chain, len(state.values)) for state in states} != widths
        or not in_range
        or not saved.totals
    ):
        raise ValueError("its states do not match its channels")
    return channels, states


def _contexts(saved: Saved, channels: Channels, states: list[Any]) -> Contexts:
    dynamics = channels.sized(Dynamics(0, **dict(saved.dynamics)), states, len(saved.actions))
    keys = np.array([*range(dynamics.start + 1), *saved.contexts])
    in_order = np.all(np.diff(keys) > 0) and keys[-1] < np.prod(dynamics.radices)
    if not (in_order and np.isin(dynamics.shortened(keys), keys).all()):
        raise ValueError("its contexts do not match its states")
    if (dynamics.periods > 1 or not dynamics.order) and len(saved.period_names) != dynamics.periods:
        raise ValueError("its periods do not match their names")
    return Contexts(dynamics, keys)


def _subclusters(saved: Saved, contexts: Contexts) -> Subclusters | None:
    if not (part := saved.subclusters):
        return None

    def in_full(rows: list[list[float]] | None) -> list[Floats] | None:
        if rows is None:
            return None
        full = np.zeros((len(rows), len(part.totals.source)))
        for row, columns, values in zip(full, part.columns, rows, strict=True):
            if max(columns, default=0) >= len(row):
                raise ValueError("its subclusters do not match its steps")
            row[columns] = values
        return list(full)

    counts = {name: in_full(getattr(part.totals, name)) for name in ("counts", "discounted")}
    statistics = _totals(saved, part.totals.model_copy(update=counts), len(part.clusters), contexts)
    if not statistics or not saved.totals or max(part.clusters) >= len(saved.shares):
        raise ValueError("its subclusters do not match its clusters")
    return Subclusters(statistics, np.array(part.clusters))


def _totals(
    saved: Saved, part: SavedStatistics | None, K: int, contexts: Contexts
) -> SufficientStatistics | None:
    if not part:
        if saved.actions or saved.usual:
            raise ValueError("it has no totals")
        return None
    source, target = _steps(part.source, part.target, contexts)
    counts, discounted = np.array(part.counts), np.array(part.discounted or part.counts)
    if {counts.shape, discounted.shape, (len(part.sizes), len(source))} != {(K, len(source))}:
        raise ValueError("its lists differ in length")
    if not saved.usual or not contexts.is_whole[source].all():
        raise ValueError("its totals do not match its kernels")
    reached = None if part.reached is None else np.array(part.reached)
    if reached is not None and reached.shape != (len(counts), len(saved.states)):
        raise ValueError("its lists differ in length")
    sizes, recipe = np.array(part.sizes), SmoothingSettings(**dict(part.recipe))
    return SufficientStatistics(
        contexts, source, target, counts, discounted, sizes, recipe, reached
    )


def _oddness(part: SavedOddness, channels: Channels) -> OddnessBaseline:
    states = [list(map(_hashable, own)) for own in part.states]
    keys, having, centres = map(np.array, (part.keys, part.having, part.centres))
    lengths = [
        (len(states), len(channels.names) - bool(channels.bands)),
        (having.shape, keys.shape),
        (centres.shape[1:], keys.shape),
        ({len(part.medians), len(part.highs)}, {len(REASONS)}),
        (len(part.levels), len(part.n_as_odd)),
    ]
    if any(found != wanted for found, wanted in lengths):
        raise ValueError("its lists differ in length")
    waits = None
    if own := part.waits:
        if len(own.limits) != len(states[0]) + 1:
            raise ValueError("its waits do not match its states")
        waits = UsualWaits(own.in_seconds, own.median, np.array(own.limits))
    terms = UsualTerms(states, keys, having, part.n_sequences, centres)
    return OddnessBaseline(terms, waits, *(np.array(getattr(part, name)) for name in _OF_SCORES))


def _steps(sources: list[int], targets: list[int], contexts: Contexts) -> tuple[Ints, Ints]:
    if not len(sources) == len(targets) > 0:
        raise ValueError("its lists differ in length")
    source, target, width = np.array(sources), np.array(targets), contexts.n_outcomes
    in_order = np.all(np.diff(source * width + target) > 0)
    if source.max() >= len(contexts) or target.max() >= width or not in_order:
        raise ValueError("its transitions do not match its states")
    return source, target


def _logit(saved: Saved) -> Logit | None:
    if not (part := saved.covariates):
        return None
    shape = len(saved.shares) - 1, len(terms(part.categories))
    estimate, low, high = (np.reshape(getattr(part, name), shape) for name in _COEFFICIENTS)
    return Logit(part.categories, estimate, low, high, part.assigns)


def _kernels(saved: Saved, contexts: Contexts, part: SavedKernels, K: int) -> Kernels:
    source, target = _steps(saved.source, saved.target, contexts)
    probabilities, unseen = np.array(part.probabilities), np.array(part.unseen)
    fallback = None if part.fallback is None else np.array(part.fallback)
    widths = [
        (probabilities, len(source)),
        (unseen, len(contexts)),
        (fallback, contexts.n_outcomes),
    ]
    if any(array is not None and array.shape != (K, width) for array, width in widths):
        raise ValueError("its lists differ in length")
    kernels = Kernels(contexts, source, target, probabilities, unseen, fallback)
    if not np.allclose(kernels.row_totals, 1):
        raise ValueError("its probabilities do not add up to 1")
    return kernels


def _plain(kernels: Kernels) -> dict[str, Any]:
    return {
        "probabilities": kernels.probabilities.tolist(),
        "unseen": kernels.unseen.tolist(),
        "fallback": None if kernels.fallback is None else kernels.fallback.tolist(),
    }


def _plain_oddness(usual: OddnessBaseline) -> dict[str, Any]:
    terms, waits = usual.terms, usual.waits
    return {
        "states": terms.states,
        "n_sequences": terms.n_sequences,
        **{name: getattr(terms, name).tolist() for name in ("keys", "having", "centres")},
        "waits": waits and waits._asdict() | {"limits": waits.limits.tolist()},
        **{name: getattr(usual, name).tolist() for name in _OF_SCORES},
    }


def _as_saved(schema: type[BaseModel], part: Any) -> dict[str, Any]:
    values = {name: getattr(part, name) for name in schema.model_fields}
    return schema.model_construct(**values).model_dump(mode="json", by_alias=True)


def _plain_totals(statistics: SufficientStatistics, contexts: Contexts) -> dict[str, Any]:
    statistics = replace(
        statistics, source=contexts.find(statistics.contexts.keys[statistics.source])
    )
    plain = {
        name: getattr(statistics, name).tolist() for name in ("source", "target", "counts", "sizes")
    }
    discounted = statistics.discounted.tolist() if statistics.settings.concentration else None
    recipe = _as_saved(SavedSmoothing, statistics.settings)
    reached = None if statistics.reached is None else statistics.reached.tolist()
    return plain | {"discounted": discounted, "recipe": recipe, "reached": reached}


def _plain_subclusters(subclusters: Subclusters, contexts: Contexts) -> dict[str, Any]:
    statistics = subclusters.statistics
    columns = [np.flatnonzero(row) for row in statistics.counts]
    plain = _plain_totals(
        replace(statistics, counts=statistics.counts[:0], discounted=statistics.discounted[:0]),
        contexts,
    )
    for name in ("counts", "discounted"):
        rows = zip(getattr(statistics, name), columns, strict=True)
        plain[name] = [row[own].tolist() for row, own in rows]
    listed = [own.tolist() for own in columns]
    return {"totals": plain, "clusters": subclusters.clusters.tolist(), "columns": listed}


def _storable(state: Any) -> Any:
    state = state.item() if isinstance(state, np.generic) else state
    if isinstance(state, tuple):
        return [_storable(part) for part in state]
    if state is None or isinstance(state, str | int | float):
        return state
    raise InputError(
        f"the state {state!r} cannot be saved as JSON. Use text, numbers or tuples of them, "
        "or pickle the estimator",
        "unsupported",
    )


def _hashable(state: Any) -> Any:
    return tuple(map(_hashable, state)) if isinstance(state, list) else state


def _damaged(path: PathLike, cause: str) -> InputError:
    return InputError(
        f"{path} is damaged ({cause}). Restore it from a copy, or fit again", "damaged"
    )
