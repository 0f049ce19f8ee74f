"""Plan a model for compiled callers, and word its messages ahead, as they run without Python."""

from collections.abc import Sequence
from typing import NamedTuple

from propcore._errors import InputError, suggestion
from propcore.core import Model, _messages, _parts
from propcore.core._builder import Check, Plan

_QUANTITIES = ("loss_db", "sigma_db", "los_probability")


class Wording(NamedTuple):
    """The pieces of a check's messages. `input_index` is -1 unless it checks an input."""

    input_index: int
    model: bytes
    parameter: bytes
    requirement: bytes
    outside: bytes


def make_plan(
    model: Model, inputs: Sequence[str], quantity: str, *, profiles: bool = False
) -> Plan:
    """Return the plan whose inputs are these, in this order, and then any `profiles`' handles."""
    if not isinstance(model, Model):
        raise InputError(f"{model!r} is not a model; get one from pc.model")
    if quantity not in _QUANTITIES:
        raise InputError(f"there is no quantity {quantity!r}. {suggestion(quantity, _QUANTITIES)}")
    refuse_scene(model)
    parts = model._parts
    numbers = dict.fromkeys(name for part in parts for name in part.definition.numbers)
    for index, name in enumerate(inputs):
        if name in inputs[:index]:
            raise InputError(f"{model.name}: the input {name} is listed twice")
        if any(name in part.definition.choices for part in parts):
            raise InputError(f"{model.name}: {name} is one choice for all links, not an input")
        if any(name in part.definition.handles for part in parts):
            raise InputError(f"{model.name}: {name} is not a number, so it is not an input")
        if name == "distance_m" and _parts.takes_profile(parts):
            raise InputError(f"{model.name}: distance_m is the profile's length, not an input")
        # An excess loss may have no use for the distance, which propcore_loss_db always passes.
        if name not in numbers and name != "distance_m":
            raise InputError(f"{model.name} has no parameter {name!r}. {suggestion(name, numbers)}")
    for key in _parts.bound_arrays(parts, inputs):
        name = key.partition(".")[2]
        raise InputError(f"{model.name}: {name} is an array; bind one number, or make it an input")
    plan = _parts.make_plan(parts, quantity, [*inputs, "profile"] if profiles else inputs)
    for check in plan.checks:
        value = check.slot.constant
        if value is not None and check.state is None and _is_impossible(check, value):
            raise InputError(_messages.impossible_text(check, value, 0, (), {}))
    return plan


def refuse_scene(model: Model) -> None:
    """Refuse a scene model, which has no formula for a plan to hold."""
    if model._in_scene:
        raise InputError(f"{model.name} is a scene model, which only Python can call")


def _is_impossible(check: Check, value: float) -> bool:
    low, high = check.possible.closed()
    return not low <= value <= high or (check.whole and not value.is_integer())


def word_checks(plan: Plan) -> list[Wording]:
    """Return the wording of each of the plan's checks."""
    return [
        Wording(
            plan.inputs.index(check.parameter) if check.parameter in plan.inputs else -1,
            check.model.encode(),
            check.parameter.encode(),
            _messages.requirement(check).encode(),
            _outside_text(check).encode(),
        )
        for check in plan.checks
    ]


def word_ranges(model: Model, plan: Plan) -> str:
    """Return the message for one link that is out of range, which is too quick to ask which."""
    ranged = [check for check in plan.checks if _can_be_outside(check)]
    certain = [c for c in ranged if c.slot.constant is not None and c.state is None]
    return f"{model.name}: {', or '.join(map(_outside_text, certain[:1] or ranged))}"


def _can_be_outside(check: Check) -> bool:
    bounds = check.bounds()
    return any(bounds[f"valid_{end}"] != bounds[f"possible_{end}"] for end in ("low", "high"))


def _outside_text(check: Check) -> str:
    value, subject, hint = check.slot.constant, check.parameter or "the link", ""
    if check.parameter and value is not None:
        subject += f"={value:.10g}"
        if check.parameter == "frequency_hz":
            hint = _messages.frequency_hint(value, check.valid.closed())
    return f"{subject} is outside {_messages.valid_text(check)}{hint}"
