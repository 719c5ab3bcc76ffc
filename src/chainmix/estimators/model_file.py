"""Save a model as versioned JSON, and read it back. docs/python.md describes the format."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveFloat, ValidationError

from chainmix.core.covariates import Logit, terms
from chainmix.core.model import Bursts, Kernels, Model
from chainmix.errors import InputError
from chainmix.files import PathLike, write_text

FORMAT, VERSION = "chainmix-model", 2
# Format 2 only adds keys that may be absent, so format 1 needs no migration.
_VERSIONS_READ = (1, 2)
MOST_BYTES = 2**31
_COEFFICIENTS = ("estimate", "low", "high")
Probability = Annotated[float, Field(ge=0, le=1 + 1e-9)]


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Kernels(_Part):
    probabilities: list[list[Probability]]
    unseen: list[list[Probability]]
    fallback: list[list[Probability]] | None = None


class _Bursts(_Part):
    concentration: PositiveFloat
    pooled: _Kernels
    kernels: _Kernels


class _Reading(_Part):
    id: str | None = None
    state: str | None = None
    time: str | None = None
    begin: str | None = None
    end: str | None = None
    columns: str | list[str] | None = None
    sequence: str | None = None
    weight: str | None = None
    covariates: list[str] | None = None
    session_gap: str | float | None = None
    state_names: dict[str, str] | None = None
    leading_id: bool = False
    letters: bool = False
    split: str | None = None
    missing: list[str] | None = None
    date_order: str | None = None
    time_format: str | None = None
    encoding: str | None = None
    sheet: str | None = None


class _Logit(_Part):
    categories: dict[str, list[str] | None]
    estimate: list[list[float]]
    low: list[list[float]]
    high: list[list[float]]


class Saved(_Part):
    estimator: Literal["MarkovMixture", "TwoStageClustering"]
    params: dict[str, bool | int | float | str | None]
    scores: dict[int, tuple[float, float]]
    reading: _Reading
    states: list[Any]
    shares: list[Annotated[float, Field(gt=0, le=1)]]
    source: list[Annotated[NonNegativeInt, Field(lt=2**31)]]
    target: list[Annotated[NonNegativeInt, Field(lt=2**31)]]
    kernels: _Kernels
    bursts: _Bursts | None
    covariates: _Logit | None = None


def save(path: PathLike, model: Model, logit: Logit | None, **about: Any) -> None:
    """`about` is the estimator's name, its parameters, its scores and how its file was read."""
    bursts = model.bursts and {
        "concentration": model.bursts.concentration,
        "pooled": _plain(model.bursts.pooled),
        "kernels": _plain(model.bursts.kernels),
    }
    document = {
        "format": FORMAT,
        "format_version": VERSION,
        **about,
        "states": [_storable(state) for state in model.states],
        "shares": model.shares.tolist(),
        "source": model.kernels.source.tolist(),
        "target": model.kernels.target.tolist(),
        "kernels": _plain(model.kernels),
        "bursts": bursts,
        "covariates": logit
        and {
            "categories": logit.categories,
            **{name: getattr(logit, name).tolist() for name in _COEFFICIENTS},
        },
    }
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, default=str)}" for key, value in document.items()
    )
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load(path: PathLike) -> tuple[Model, Logit | None, Saved]:
    if Path(path).is_file() and Path(path).stat().st_size > MOST_BYTES:
        raise InputError(
            f"{path} is above the limit of {MOST_BYTES:,} bytes. Give the model.json of a fit"
        )
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the model.json of a fit") from None
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a chainmix model. Give the model.json of a fit")
    if (version := document.get("format_version")) not in _VERSIONS_READ:
        raise InputError(
            f"{path} has format version {version!r}, and this release reads up to {VERSION}. "
            "Upgrade chainmix"
        )
    try:
        saved = Saved.model_validate(document)
        return _model(saved), _logit(saved), saved
    except ValidationError as error:
        problem = error.errors()[0]
        raise _damaged(path, f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}") from None
    except (ValueError, TypeError) as error:
        raise _damaged(path, str(error)) from None


def _model(saved: Saved) -> Model:
    states, shares = [_hashable(state) for state in saved.states], np.array(saved.shares)
    if len(set(states)) < len(states) or not np.isclose(shares.sum(), 1):
        raise ValueError("its states repeat, or its shares do not add up to 1")
    bursts = None
    if part := saved.bursts:
        pooled, discounted = (
            _kernels(saved, part.pooled, 1),
            _kernels(saved, part.kernels, len(shares)),
        )
        bursts = Bursts(part.concentration, pooled, discounted)
    kernels = _kernels(saved, saved.kernels, len(shares))
    return Model(states, shares, kernels, bursts, saved.estimator == "TwoStageClustering")


def _logit(saved: Saved) -> Logit | None:
    if not (part := saved.covariates):
        return None
    shape = len(saved.shares) - 1, len(terms(part.categories))
    return Logit(
        part.categories, *(np.reshape(getattr(part, name), shape) for name in _COEFFICIENTS)
    )


def _kernels(saved: Saved, part: _Kernels, K: int) -> Kernels:
    S, source, target = len(saved.states), np.array(saved.source), np.array(saved.target)
    lengths = {len(source), len(target), *map(len, part.probabilities)}
    if (
        len(lengths) > 1
        or 0 in lengths
        or (len(part.probabilities), *np.shape(part.unseen)) != (K, K, S + 1)
    ):
        raise ValueError("its lists differ in length")
    if source.max() != S or target.max() >= S or np.any(np.diff(source * S + target) <= 0):
        raise ValueError("its transitions do not match its states")
    fallback = None if part.fallback is None else np.array(part.fallback)
    if fallback is not None and fallback.shape != (K, S):
        raise ValueError("its lists differ in length")
    kernels = Kernels(source, target, np.array(part.probabilities), np.array(part.unseen), fallback)
    factors = np.ones((K, S)) if fallback is None else fallback
    rest = kernels.unseen * [row.sum() - np.bincount(source, row[target]) for row in factors]
    if not np.allclose(rest + [np.bincount(source, row) for row in kernels.probabilities], 1):
        raise ValueError("its probabilities do not add up to 1")
    return kernels


def _plain(kernels: Kernels) -> dict[str, Any]:
    return {
        "probabilities": kernels.probabilities.tolist(),
        "unseen": kernels.unseen.tolist(),
        "fallback": None if kernels.fallback is None else kernels.fallback.tolist(),
    }


def _storable(state: Any) -> Any:
    state = state.item() if isinstance(state, np.generic) else state
    if isinstance(state, tuple):
        return [_storable(part) for part in state]
    if state is None or isinstance(state, str | int | float):
        return state
    raise InputError(
        f"the state {state!r} cannot be saved as JSON. Use text, numbers or tuples of them, "
        "or pickle the estimator"
    )


def _hashable(state: Any) -> Any:
    return tuple(map(_hashable, state)) if isinstance(state, list) else state


def _damaged(path: PathLike, cause: str) -> InputError:
    return InputError(f"{path} is damaged ({cause}). Restore it from a copy, or fit again")
