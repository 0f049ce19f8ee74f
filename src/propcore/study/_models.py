"""The models that a scenario names or holds."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from propcore._errors import InputError, suggestion
from propcore.core import Model
from propcore.core._builder import Builder
from propcore.core._handles import source_of
from propcore.core._parts import Part, join, over_profile, require_distance, takes_profile
from propcore.core._scope import Scope
from propcore.core._unused import unused_text, warn_of_unused
from propcore.registry import model
from propcore.study._reading import quantity

Finder = Callable[[Any], Model]

LOCATION = "location_percent"


def draws_locations(part: Part) -> bool:
    """Return whether a link model varies from place to place by a percentage that is not given."""
    number = part.definition.numbers.get(LOCATION)
    free = number is not None and number.drawn and LOCATION not in part.values
    return free and part.definition.kind == "link"


def read_models(value: Any, key: str, find: Finder = model) -> list[Model]:
    """Return the models of a key that holds one, or a list."""
    if value is None:
        return []
    if isinstance(value, list | tuple):
        return [read_model(each, f"{key}[{index}]", find) for index, each in enumerate(value)]
    return [read_model(value, key, find)]


def read_model(value: Any, key: str, find: Finder = model) -> Model:
    """Return the model for a `Model`, a name, a table of name and parameters, or a list to add."""
    if isinstance(value, list | tuple) and value:
        first, *others = read_models(value, key, find)
        return sum(others, first)
    table = {"name": value} if isinstance(value, str | Path | Model) else value
    if not isinstance(table, Mapping) or "name" not in table:
        raise InputError(f"{key}.name is missing: give a model's name and its parameters")
    parameters: dict[str, Any] = {name: each for name, each in table.items() if name != "name"}
    try:
        found = table["name"] if isinstance(table["name"], Model) else find(table["name"])
    except InputError as error:
        raise InputError(f"{key}.name: {error}") from None
    known = {name: p for part in found._parts for name, p in part.definition.parameters.items()}
    numbers = {name for part in found._parts for name in part.definition.numbers}
    for name, each in parameters.items():
        if name not in known and name != "out_of_range":
            raise InputError(
                f"{key}.{name} is not a parameter of {found.name}. {suggestion(name, known)}"
            )
        if isinstance(each, str) and name in numbers and name != "los":
            parameters[name] = quantity(each, f"{key}.{name}")
    try:
        found = found.bind(**parameters)
        for part in found._parts:
            part.definition.form(part.values)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    for name, each in ((n, v) for part in found._parts for n, v in part.values.items()):
        if isinstance(each, np.ndarray) or each != each:
            raise InputError(f"{key}.{name} must be one number in a study")
    if found._policy == "nan":
        raise InputError(f"{key}.out_of_range: a study takes 'warn', 'raise' or 'ignore'")
    if unused := unused_text(found._parts):
        warn_of_unused(f"{key}: {unused}", found._policy)
    return found


def read_entries(value: Any, key: str) -> list[tuple[Model, float]]:
    """Return the ways into buildings, each with its share of the indoor users."""
    listed = list(value) if isinstance(value, list | tuple) else [value]
    entries = []
    for index, each in enumerate(listed):
        place = f"{key}[{index}]" if len(listed) > 1 else key
        table = dict(each) if isinstance(each, Mapping) else {"name": each}
        share = table.pop("share", 1.0 if len(listed) == 1 else None)
        if not isinstance(share, int | float) or not 0 <= share <= 1:
            raise InputError(f"{place}.share must be given, from 0 to 1")
        entries.append((require_kind(read_model(table, place), "excess", place), float(share)))
    if abs(sum(share for _, share in entries) - 1) > 1e-6:
        raise InputError(f"{key}: the shares add up to {sum(s for _, s in entries):g}, not 1")
    return entries


def require_kind(
    found: Model, kind: str, key: str, *, terrain: bool = False, scene: bool = False
) -> Model:
    """Refuse an excess loss in a link model's place, and a link model in an excess loss's."""
    links = [part.definition.name for part in found._parts if part.definition.kind != "excess"]
    if kind == "link" and found._in_scene and not scene:
        raise InputError(f"{key}: {found.name} needs a scene, and the scenario has no [scene]")
    if terrain:
        found = Model(over_profile(found._parts), found._policy)
    elif kind == "link" and takes_profile(found._parts):
        raise InputError(f"{key}: {found.name} needs terrain, and the scenario has no [terrain]")
    if kind == "link" and not links:
        raise InputError(f"{key}: {found.name} is an excess loss; list it under [[excess]]")
    if kind == "link":
        require_distance(found._parts, f"it cannot be a study's {key}")
    if kind == "excess" and links:
        raise InputError(f"{key}: {links[0]} is a whole link's loss, not one to add to it")
    return found


def without(found: Model, values: Mapping[str, Any], sources: Mapping[str, str], key: str) -> Model:
    """Unbind what the study supplies. A bound value must agree with all of the study's own."""
    parts = []
    for part in join(found._parts) if len(found._parts) > 1 else found._parts:
        for name in part.values.keys() & values.keys():
            if np.any(np.asarray(values[name]) != part.values[name]):
                raise InputError(
                    f"{key}.{name} is {part.values[name]:g}, but the study takes it from "
                    f"{sources[name]}; leave it out of the model"
                )
        parts.append(
            Part(part.definition, {n: v for n, v in part.values.items() if n not in values})
        )
    return Model(parts, found._policy)


def describe(found: Model) -> Any:
    """Return the model as a scenario's table, with every default that it uses filled in."""
    tables = []
    for definition, values in found._parts:
        form = definition.form(values)
        scope = Scope(Builder(), definition, form, {})
        terms = [t for t in (form.loss_db, form.sigma_db, form.los_probability) if t is not None]
        table = {"name": definition.name, **definition.chosen(values)}
        used = scope.names(*terms) - {"frequency_hz", "tx_height_m", "rx_height_m", *form.drawn}
        if definition.kind == "scene":
            used = definition.numbers.keys() - {"frequency_hz"}
        for name, number in definition.numbers.items():
            value = values.get(
                name, scope.default(name) if name in used and not number.drawn else None
            )
            if isinstance(value, int | float):
                table[name] = bool(value) if name == "los" else value
        table |= {name: source_of(values[name]) for name in definition.handles if name in values}
        tables.append(table | ({} if found._policy == "warn" else {"out_of_range": found._policy}))
    return tables if len(tables) > 1 else tables[0]
