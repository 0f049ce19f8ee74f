"""Turn the strings of ``propcore_open`` into an evaluator."""

import functools
import json
import operator
import os
from typing import Any, NoReturn

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._parts import over_profile, sort_arguments, takes_profile
from propcore.core._unused import unused_text
from propcore.embed._evaluator import Evaluator
from propcore.embed._plan import refuse_scene
from propcore.registry._loader import REGISTRY
from propcore.registry._lookup import find_model, is_model_file
from propcore.registry._saved import unique_keys, whole_or_float


def open_evaluator(
    name: bytes, parameters_json: bytes | None, quantity: bytes | None, inputs: list[bytes] | None
) -> Evaluator:
    """Return the evaluator that a C caller asks for. No `inputs` stands for any distance."""
    text = _text(name, "the name")
    # A folder's name may hold a plus sign.
    names = [text] if is_model_file(text) and os.path.isfile(text) else text.split("+")  # noqa: PTH113
    parts: list[Model] = [find_model(part.strip(), quiet=True) for part in names]
    for part in parts:
        refuse_scene(part)
    parameters = _read_json(_text(parameters_json or b"", "parameters_json"))
    if isinstance(parameters, dict):
        model = _bind(functools.reduce(operator.add, parts), parameters)
    elif isinstance(parameters, list) and [type(own) for own in parameters] == [dict] * len(parts):
        model = functools.reduce(operator.add, map(_bind, parts, parameters))
    else:
        raise InputError(
            'parameters_json must be an object such as {"frequency_hz": 900e6}, '
            f"or a list with one object for each model in the name, which has {len(parts)}"
        )
    given = None if inputs is None else [_text(item, "an input") for item in inputs]
    if given and "profile" in given:
        model = Model(over_profile(model._parts), model._policy)
        if not takes_profile(model._parts):
            raise InputError(f"{model.name} ignores the terrain, so profile is not an input")
        if given.pop() != "profile":
            raise InputError(f"{model.name}: profile must be the last of the inputs")
    profiles = takes_profile(model._parts)
    usual = [] if profiles else ["distance_m"]
    evaluator = Evaluator(
        model,
        usual if given is None else given,
        quantity="loss_db" if quantity is None else _text(quantity, "the quantity"),
        _profiles=profiles,
    )
    unused = unused_text(model._parts, given or ())
    evaluator._set_warnings("\n".join(filter(None, [*REGISTRY.failures(), unused])))
    return evaluator


def _bind(model: Model, parameters: dict[str, Any]) -> Model:
    # The names first, because Python itself would refuse the keyword "self".
    sort_arguments(model._parts, {name: None for name in parameters if name != "out_of_range"})
    return model.bind(**parameters)


def _text(raw: bytes, what: str) -> str:
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{what} is not UTF-8 at byte {error.start}") from None


def _read_json(text: str) -> Any:
    try:
        return json.loads(
            text if text.strip() else "{}",
            object_pairs_hook=unique_keys,
            parse_constant=_refuse,
            parse_int=whole_or_float,
        )
    except (ValueError, RecursionError) as error:
        raise InputError(f"parameters_json is not valid JSON: {error}") from None


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a number")
