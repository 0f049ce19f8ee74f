"""Call a model's pure-Python references, one link at a time."""

import inspect
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from propcore._errors import InputError
from propcore.core import _batch, _broadcast, _parts
from propcore.core._definition import with_spread
from propcore.core._handles import PROFILE, profile_of_link
from propcore.core._parts import Part

if TYPE_CHECKING:
    from propcore.core._model import Model


def reference(model: "Model", quantity: str, arguments: Mapping[str, Any]) -> Any:
    """Return `loss_db`, `sigma_db` or `los_probability` as the references compute it."""
    if model._in_scene and quantity == "loss_db":
        return _batch.reference(model, arguments)
    if model._in_scene:
        arguments = _batch.without_scene(model, arguments)
    # Only the verdicts on the inputs come from the engine, so that both refuse the same calls.
    plan, values = model._prepare(quantity, arguments)
    shape = _broadcast.common_shape(values)
    _broadcast.evaluate(plan, values, "ignore")
    bound = _parts.bind(model._parts, arguments)
    profiles = _parts.bound_profiles(bound)
    parts = [
        part for part in bound if getattr(part.definition.form(part.values), quantity) is not None
    ]
    if quantity == "sigma_db":
        parts = [bound[k] for k in with_spread([(d, d.form(values)) for d, values in bound])]
    result = np.empty(shape)
    for place in np.ndindex(*shape):
        path = {}
        if profiles:
            profile = profile_of_link(profiles[0], place)
            path = {"profile": profile, "distance_m": profile.length_m}
        terms = [
            _call(p._replace(values={**p.values, **path}), quantity, shape, place) for p in parts
        ]
        if quantity == "loss_db":
            result[place] = sum(terms)
        else:
            result[place] = math.hypot(*terms) if quantity == "sigma_db" else terms[0]
    return result if shape else float(result)


def _call(part: Part, quantity: str, shape: tuple[int, ...], place: tuple[int, ...]) -> float:
    definition = part.definition
    function = definition.references.get(quantity)
    if function is None:
        raise InputError(f"{definition.name} has no reference for {quantity}")
    defaults = definition.form(part.values).defaults
    arguments = definition.chosen(part.values)
    for name, number in definition.numbers.items():
        value = part.values.get(name, defaults.get(name, number.default))
        if isinstance(value, np.ndarray):
            value = float(np.broadcast_to(value, shape)[place])
        if not isinstance(value, int | float):
            arguments[name] = None  # Not given, or a default that the reference derives itself.
        elif math.isnan(value):
            return math.nan
        else:
            arguments[name] = (
                bool(value) if name == "los" else int(value) if number.whole else value
            )
    wanted = inspect.signature(function).parameters
    for name in wanted.keys() & definition.handles.keys():
        value, parameter = part.values.get(name), definition.handles[name]
        arguments[name] = (
            value if parameter is PROFILE else parameter._accept(value, definition.name).memory
        )
    return float(function(**{name: arguments[name] for name in wanted if name in arguments}))
