"""The summands of a model, each with the values bound to it, and the plans made from them."""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from propcore._errors import InputError, suggestion
from propcore.core._builder import Builder, Plan, Slot
from propcore.core._definition import Definition
from propcore.core._handles import PROFILE, RADIAL_RESULTS, Handles, is_profile
from propcore.core._parameters import LINK_PARAMETERS
from propcore.core._scope import Scope, combine, spreading
from propcore.core._values import Value, as_numbers
from propcore.native import _arithmetic

LINK_NAMES = tuple(parameter.name for parameter in LINK_PARAMETERS)


class Part(NamedTuple):
    """A definition and its bound values."""

    definition: Definition
    values: Mapping[str, Any]


def sum_name(parts: Sequence[Part]) -> str:
    """Return the name of a model with these parts."""
    return " + ".join(part.definition.name for part in parts)


def sort_arguments(
    parts: Sequence[Part], arguments: Mapping[str, Any]
) -> tuple[dict[str, Value], dict[str, Any]]:
    """Return a call's numbers and its choices. None stands for a value that is not given."""
    numbers, choices = {}, {}
    for name, value in arguments.items():
        if value is None and name == "distance_m":
            continue
        if name == "distance_m" and takes_profile(parts):
            if not is_profile(value) or arguments.get("profile") is not None:
                raise InputError(
                    f"{sum_name(parts)} takes profile=pc.Profile(...), whose length is the "
                    "distance, so distance_m cannot be given"
                )
            name = "profile"  # It came as the first argument.
        for part in parts:
            if name in part.definition.parameters:
                break
        else:
            raise InputError(f"{sum_name(parts)} has no parameter {name!r}. {_hint(parts, name)}")
        if value is not None and name in part.definition.numbers:
            numbers[name] = as_numbers(value, name, part.definition.name)
        elif value is not None and part.definition.parameters[name] is PROFILE:
            numbers[name] = PROFILE._accept(value, part.definition.name)
        elif value is not None:
            choices[name] = _accept(part.definition, name, value)
    return numbers, choices


def _accept(definition: Definition, name: str, value: Any) -> Any:
    """Return a value that holds for a whole call: an option, a list, or a resource's handle."""
    parameter = definition.choices.get(name) or definition.settings.get(name)
    return (parameter or definition.handles[name])._accept(value, definition.name)


def takes_profile(parts: Sequence[Part]) -> bool:
    """Return whether any part is a profile model."""
    for part in parts:  # noqa: SIM110, because a generator would slow every call.
        if part.definition.kind == "profile":
            return True
    return False


def _uses_distance(part: Part) -> bool:
    scope = open_scope(Builder(), part, {})
    return part.definition.kind != "link" or "distance_m" in scope.names(scope.form.loss_db)


def require_distance(parts: Sequence[Part], consequence: str) -> None:
    """Refuse a link model whose loss, with these choices, is the same at every distance."""
    links = [part for part in parts if part.definition.kind != "excess"]
    if links and not any(map(_uses_distance, links)):
        raise InputError(
            f"{sum_name(links)} does not depend on distance_m with these choices, so "
            f"{consequence}; add it to a model that does"
        )


def whole_links(parts: Sequence[Part]) -> list[str]:
    """Name the parts that are known to give the whole loss of a link."""
    names = []
    for part in parts:
        # A NumPy function with a distance counts as a link model, though it may be an excess loss.
        if part.definition.kind != "excess" and part.definition._remake is None:
            with contextlib.suppress(InputError):  # A choice may still be open.
                if _uses_distance(part):
                    names.append(part.definition.name)
    return names


def over_profile(parts: Sequence[Part]) -> tuple[Part, ...]:
    """Return the parts with each link model that can use terrain turned into its profile model."""
    return tuple(
        Part(twin, {name: value for name, value in part.values.items() if name != "distance_m"})
        if (twin := part.definition.over_profile)
        else part
        for part in parts
    )


def suited(parts: Sequence[Part], arguments: Mapping[str, Any]) -> Sequence[Part]:
    """Return the parts that take these arguments, which may have a profile."""
    given = arguments.get("profile") is not None or is_profile(arguments.get("distance_m"))
    return over_profile(parts) if given else parts


def _hint(parts: Sequence[Part], name: str) -> str:
    """Offer the parameter, or the option of a call, that a wrong name was meant to be."""
    import difflib

    if name in ("out", "workers"):
        return f"{name} belongs to a call of loss_db."
    if name == "out_of_range":
        return "This method does not take it."
    if name == "profile":
        return "It ignores the terrain: give it distance_m=profile.length_m."
    options = difflib.get_close_matches(name, ["workers", "out_of_range"], cutoff=0.8)
    known = dict.fromkeys(key for part in parts for key in part.definition.parameters)
    return suggestion(name, options or known)


def bind(parts: Sequence[Part], arguments: Mapping[str, Any]) -> tuple[Part, ...]:
    """Return the parts with these values, each given to every part that takes it."""
    parts = suited(parts, arguments)
    numbers, choices = sort_arguments(parts, arguments)
    for name, value in numbers.items():
        if not isinstance(value, float | Handles):
            numbers[name] = frozen = np.array(value, np.float64, order="C")
            frozen.flags.writeable = False
    bound = []
    for definition, values in parts:
        own = {name: value for name, value in numbers.items() if name in definition.numbers}
        if "profile" in numbers and definition.kind == "profile":
            own["profile"] = numbers["profile"]
        for name in choices.keys() & {
            *definition.choices,
            *definition.handles,
            *definition.settings,
        }:
            own[name] = _accept(definition, name, choices[name])
        merged = {**values, **own}
        bound.append(Part(definition, {n: merged[n] for n in definition.parameters if n in merged}))
    return tuple(bound)


def join(parts: Sequence[Part]) -> tuple[Part, ...]:
    """Return the parts of a sum. They describe one link, so they share its four parameters."""
    kinds = [part.definition.kind for part in parts if part.definition.kind != "excess"]
    if "scene" in kinds and len(kinds) > 1:
        raise InputError(f"{sum_name(parts)}: only excess losses can be added to a scene model")
    shared: dict[str, Any] = {}
    for part in parts:
        for name in part.values.keys() & LINK_NAMES:
            value = part.values[name]
            if not np.array_equal(shared.setdefault(name, value), value, equal_nan=True):
                raise InputError(
                    f"{sum_name(parts)}: the parts disagree on {name}: {shared[name]} and {value}"
                )
    profiles = bound_profiles(parts)
    if any(profile.source != profiles[0].source for profile in profiles[1:]):
        raise InputError(f"{sum_name(parts)}: the parts disagree on profile")
    return bind(parts, shared | {"profile": profiles[0]} if profiles else shared)


def bound_profiles(parts: Sequence[Part]) -> list[Any]:
    """Return the handles of each part that has its terrain bound."""
    return [
        values["profile"]
        for definition, values in parts
        if definition.kind == "profile" and "profile" in values
    ]


def bound_arrays(parts: Sequence[Part], overridden: Collection[str]) -> dict[str, Value]:
    """Return the bound arrays, under the names that plans give their inputs."""
    return {
        f"{index}.{name}": value
        for index, part in enumerate(parts)
        for name, value in part.values.items()
        if isinstance(value, np.ndarray)
        and name not in overridden
        and name not in part.definition.settings
    }


def open_scope(builder: Builder, part: Part, supplied: Mapping[str, Slot], index: int = 0) -> Scope:
    """Return a part's scope. A supplied slot wins over a bound value."""
    given = {}
    for name in (*part.definition.numbers, *part.definition.handles):
        if name in supplied:
            given[name] = supplied[name]
        elif isinstance(part.values.get(name), float):
            given[name] = builder.constant(part.values[name])
        elif name in part.values:
            given[name] = builder.input(f"{index}.{name}")
    return Scope(builder, part.definition, part.definition.form(part.values), given)


def make_plan(parts: Sequence[Part], quantity: str, input_names: Sequence[str]) -> Plan:
    """Return the plan for a method of `Model`, with these parameters given to each run."""
    builder = Builder()
    inputs = {name: builder.input(name) for name in input_names}
    scopes = [open_scope(builder, part, inputs, index) for index, part in enumerate(parts)]
    if takes_profile(parts):
        _share_length(scopes, required=quantity in ("loss_db", "details"))
    outputs: dict[str, Slot] = {}
    if quantity == "radial":
        (scope,) = scopes
        assert scope.form.radial is not None
        scope.given[RADIAL_RESULTS] = builder.input(RADIAL_RESULTS)
        outputs[quantity] = scope.value(scope.form.radial)
    elif quantity == "in_range":
        for scope in scopes:
            scope.check_limits("loss_db")
            # A range can be judged without the tables that users supply.
            unloaded = scope.definition.handles.keys() - scope.given.keys()
            if not (unloaded or scope.missing(scope.form.loss_db)):
                scope.result("loss_db")
        outputs[quantity] = builder.constant(0)
    elif quantity in ("loss_db", "details"):
        losses = [scope.result("loss_db") for scope in scopes]
        outputs["loss_db"] = combine(builder, _arithmetic.add, losses)
        if quantity == "details":
            outputs |= _details(scopes, losses)
    else:
        having = [scope for scope in scopes if getattr(scope.form, quantity) is not None]
        if not having:
            what = "published spread" if quantity == "sigma_db" else "LOS probability"
            raise InputError(f"{sum_name(parts)} has no {what} with these choices")
        # The spreads of independent terms add as squares. The link has one state.
        slots = [
            scope.result(quantity)
            for scope in (spreading(scopes) if quantity == "sigma_db" else having[:1])
        ]
        outputs[quantity] = combine(builder, _arithmetic.root_sum_square, slots)
    for scope in scopes:
        # The published ranges are those of the loss; LOS probabilities hold from zero distance.
        scope.check_parameters(validity=quantity != "los_probability")
    return builder.finish(outputs)


def _share_length(scopes: Sequence[Scope], *, required: bool) -> None:
    """Give the profile's length to every part of a sum as its distance."""
    lead = next(scope for scope in scopes if scope.definition.kind == "profile")
    if required or "profile" in lead.given:
        length = lead.value("distance_m")
        for scope in scopes:
            if "distance_m" in scope.definition.numbers:
                scope.given["distance_m"] = length


def _details(scopes: Sequence[Scope], losses: Sequence[Slot]) -> dict[str, Slot]:
    if len(scopes) == 1:
        return {name: scopes[0].value(term) for name, term in scopes[0].form.details.items()}
    details = {}
    names = [scope.definition.name for scope in scopes]
    for index, (scope, loss) in enumerate(zip(scopes, losses, strict=True)):
        prefix = names[index] if names.count(names[index]) == 1 else f"{names[index]}[{index}]"
        details[f"{prefix}.loss_db"] = loss
        details |= {f"{prefix}.{n}": scope.value(term) for n, term in scope.form.details.items()}
    return details
