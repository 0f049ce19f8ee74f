"""Try the models that suit a campaign, untuned and tuned."""

import contextlib
import dataclasses
import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from propcore._errors import InputError, PluginError, ValidityWarning, import_extra
from propcore.calibration._columns import OBSTACLES
from propcore.calibration._links import LINE
from propcore.calibration._measurements import Measurements
from propcore.calibration._result import Fit
from propcore.core import Model
from propcore.registry import model as find
from propcore.registry._loader import REGISTRY

MOST_RANKED = 25_000
_LEAST_SHARE_IN_RANGE = 0.1
_LAWS = ("log_distance", "dual_slope")


class Candidate(NamedTuple):
    """A model before tuning, and its `fit`. A law with no values of its own has no untuned error.

    `in_range` is the share of the readings that lie in the model's published range.
    """

    label: str
    model: Model
    untuned_rmse_db: float | None
    untuned_bias_db: float | None
    in_range: float
    fit: Fit


def rank(
    measurements: Measurements,
    models: Sequence[Model | str] | None = None,
    free: Sequence[str] | None = None,
    **options: Any,
) -> list[Candidate]:
    """Return the models in order of their tuned error out of sample, the best first.

    Without `models`, they are the power laws, and each registered link model that has its inputs
    and a tenth of the readings in range, in its best variant. More than 25,000 readings are
    ranked on a sample of that size, and only the best is fitted to all.
    The `options` are those of `propcore.fit`.
    """
    import_extra("scipy", "fit", "Fitting a model")
    if free is not None and not models:
        raise InputError("free names the parameters of a model, so it needs the model")
    sample, sample_options = measurements, dict(options)
    if len(measurements.rows) > MOST_RANKED:
        drawn = np.random.default_rng(0).choice(len(measurements.rows), MOST_RANKED, replace=False)
        sample = measurements.take(np.sort(drawn))
        if np.ndim(options.get("folds", 0)):
            sample_options["folds"] = np.asarray(options["folds"])[np.sort(drawn)]

    def tried(model: Model, names: Sequence[str] | None) -> Candidate:
        return _candidate(sample, model, names, sample_options)

    if models:
        # A power law that is named with no values has all of them fitted.
        bare = {law.name: (law, names) for law, names in _laws(measurements) if law.name in _LAWS}
        ranked = [
            tried(*bare[model.name])
            if free is None and model.name in bare and not model.parameters
            else tried(model, free)
            for model in (each if isinstance(each, Model) else find(each) for each in models)
        ]
    else:
        # What is wrong with the options or the readings shows on the plainest law.
        plainest, *laws = _laws(measurements)
        ranked = [tried(*plainest)]
        for model, names in (*laws, *((model, LINE) for model in _applicable(sample))):
            with contextlib.suppress(InputError):  # These readings do not determine it.
                ranked.append(tried(model, names))
    # Of equals, the plainest law comes first, and then the model that needed the least tuning.
    ranked.sort(key=lambda each: (round(each.fit.rmse_db, 2), each.untuned_rmse_db or 0))
    if sample is not measurements:
        best = ranked[0]
        ranked[0] = _candidate(measurements, best.model, list(best.fit.parameters), options)
    for note in ranked[0].fit.notes:
        warnings.warn(f"{measurements.path}: {note}", ValidityWarning, stacklevel=2)
    return ranked


def _candidate(
    found: Measurements, model: Model, free: Sequence[str] | None, options: dict[str, Any]
) -> Candidate:
    # The share in range takes the place of a warning here, but the tuned model warns again.
    fit = found.fit(model.bind(out_of_range="ignore"), free, **options)
    fit = dataclasses.replace(fit, model=fit.model.bind(out_of_range=model._policy))
    bare_law = model._parts[0].definition.name in _LAWS and "reference_loss_db" in fit.parameters
    rmse_db, bias_db = (None, None) if bare_law else _untuned(found, model)
    share = float(np.mean(fit.model.in_range(**found.inputs_of(model))))
    return Candidate(_label(model), model, rmse_db, bias_db, share, fit)


def _label(model: Model) -> str:
    """Write the model with its choices, as the command takes it."""
    labels = []
    for definition, values in model._parts:
        choices = [
            f"{name}={str(bool(value) if name == 'los' else value).lower()}"
            for name, value in values.items()
            if name == "los" or (name in definition.choices and not isinstance(value, tuple))
        ]
        labels.append(definition.name + ":" * bool(choices) + ",".join(choices))
    return "+".join(labels)


def _untuned(found: Measurements, model: Model) -> tuple[float, float] | tuple[None, None]:
    try:
        predicted = model.loss_db(**found.inputs_of(model), out_of_range="ignore")
    except InputError:
        return None, None
    errors_db = (predicted - found.loss_db)[found.heard]
    errors_db = errors_db[~np.isnan(errors_db)]
    if not errors_db.size:
        return None, None
    return math.sqrt(np.mean(errors_db**2)), float(errors_db.mean())


def _laws(found: Measurements) -> Iterator[tuple[Model, list[str]]]:
    nearest_m = min(1.0, float(np.min(found.inputs["distance_m"])))
    line = find("log_distance", reference_distance_m=10.0 ** math.floor(math.log10(nearest_m)))
    yield line, ["reference_loss_db", "exponent"]
    bent = find("dual_slope", **line.parameters)
    yield bent, ["reference_loss_db", "near_exponent", "far_exponent", "breakpoint_m"]
    crossed = [
        loss for name, (loss, _) in OBSTACLES.items() if np.any(found.inputs.get(name, 0) > 0)
    ]
    if crossed:
        yield line + find("obstacles"), ["reference_loss_db", "exponent", *crossed]


def _applicable(found: Measurements) -> Iterator[Model]:
    """Yield each link model that suits the readings, in the variant that errs least untuned."""
    sample = found.take(np.flatnonzero(found.heard)[:: np.sum(found.heard) // 2000 + 1])
    for name, model in REGISTRY.each("model", lambda model: model).items():
        if model._parts[0].definition.kind != "link" or name in _LAWS:
            continue
        scored = []
        for choices in _variants(model, los_given="los" in found.inputs):
            try:
                variant = model.bind(**choices)
                share = np.mean(variant.in_range(**sample.inputs_of(variant)))
                if share >= _LEAST_SHARE_IN_RANGE and (error := _untuned(sample, variant)[0]):
                    scored.append((error, variant))
            except (InputError, PluginError):
                continue
        if scored:
            yield min(scored, key=lambda pair: pair[0])[1]


def _variants(model: Model, *, los_given: bool) -> Iterator[dict[str, Any]]:
    """Yield each environment, LOS state, and option of a choice that has no default."""
    definition = model._parts[0].definition
    options: dict[str, Sequence[Any]] = {
        name: getattr(choice, "options", ())
        for name, choice in definition.choices.items()
        if choice.default is None or name == "environment"
    }
    if "los" in definition.numbers and not los_given:
        options["los"] = True, False
    for combination in itertools.product(*options.values()):
        yield dict(zip(options, combination, strict=True))
