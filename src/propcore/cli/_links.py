"""Evaluate models as typed, over every combination of the values that vary."""

import functools
import math
import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore._errors import InputError
from propcore.cli._words import Settings, Term, full_names, read_sum, read_value
from propcore.core._parts import LINK_NAMES, require_distance

MOST_LINKS = 1_000_000


class Result(NamedTuple):
    """One model's losses. `fixed` holds the parameters that are the same for every link."""

    label: str
    fixed: Mapping[str, Any]
    loss_db: NDArray[np.float64]
    in_range: NDArray[np.bool_]


class Links(NamedTuple):
    """The values of each parameter that varies, link by link, and each model's result."""

    columns: Mapping[str, NDArray[np.float64]]
    shared: Mapping[str, Any]
    results: Sequence[Result]


def evaluate(
    models: Sequence[str], settings: Settings, *, points: int, linear: bool, policy: Any
) -> Links:
    """Give each setting to every model that takes it, unless that model has its own."""
    _require_few(points)
    sums = [read_sum(text) for text in models]
    known = dict.fromkeys(name for terms in sums for term in terms for name in term.parameters)
    typed = full_names(settings, known, " or ".join(models))

    # By kind too, since one model's choice may be another's number.
    parameters = {
        (name, parameter.kind): parameter
        for terms in sums
        for term in terms
        for name, parameter in term.parameters.items()
        if name in typed
    }
    values = {key: read_value(typed[key[0]], p, points, linear) for key, p in parameters.items()}
    axes = {name: value for (name, _), value in values.items() if isinstance(value, np.ndarray)}
    # The distance changes fastest, so that each curve's rows stand together.
    names = sorted(axes, key=lambda name: name == "distance_m")
    count = math.prod(len(axis) for axis in axes.values())
    _require_few(count)
    grids = np.meshgrid(*(axes[name] for name in names), indexing="ij")
    columns = {name: grid.ravel() for name, grid in zip(names, grids, strict=True)}

    results = []
    for text, terms in zip(models, sums, strict=True):
        model = _bind(terms, values, columns).bind(out_of_range=policy)
        if "distance_m" in columns:
            require_distance(model._parts, "it has no curve against distance")
        # Beside a model over terrain, one that ignores it takes the same distance.
        profile, takes = values.get(("profile", "profile")), model.info.parameters
        if profile and "distance_m" in takes and "profile" not in takes:
            model = model.bind(distance_m=model.parameters.get("distance_m", profile.length_m))
        fixed = {k: v for k, v in model.parameters.items() if not isinstance(v, np.ndarray)}
        loss_db, in_range = (np.broadcast_to(x, count) for x in (model.loss_db(), model.in_range()))
        results.append(Result(text, fixed, loss_db, in_range))
    shared = {name: value for (name, _), value in values.items() if name not in columns}
    return Links(columns, shared, results)


def _require_few(count: int) -> None:
    if count > MOST_LINKS:
        raise InputError(f"that is {count} links; the command takes {MOST_LINKS}, and Python more")


def _bind(
    terms: Sequence[Term], values: Mapping[tuple[str, Any], Any], columns: Mapping[str, Any]
) -> pc.Model:
    # The terms describe one link, so a frequency after one term's colon holds for all of them.
    own_link = {name for term in terms for name in term.values if name in LINK_NAMES}
    parts = []
    for model, parameters, own in terms:
        if clash := own.keys() & columns.keys():
            raise InputError(f"{min(clash)} varies, so {model.name} cannot have one of its own")
        shared = {
            name: columns.get(name, values[name, parameter.kind])
            for name, parameter in parameters.items()
            if (name, parameter.kind) in values and name not in own_link
        }
        parts.append(model.bind(**(shared | own)))
    return functools.reduce(operator.add, parts)
