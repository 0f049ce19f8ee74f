"""The words for links that are impossible or outside a model's range."""

from collections.abc import Mapping, Sequence

import numpy as np

from propcore.core._builder import Check
from propcore.core._parameters import unit_of, with_unit
from propcore.core._values import Value


def valid_text(check: Check) -> str:
    """Name the range that a check holds links to."""
    if check.rule:
        return f"the valid range ({check.valid_rule or check.rule})"
    state = "" if check.state is None else (" with LOS" if check.state[1] else " without LOS")
    return f"the valid range ({check.valid.describe(unit_of(check.parameter))}{state})"


def outside_text(
    checks: Sequence[Check], counts: Sequence[int], total: int, values: Mapping[str, Value]
) -> str:
    """Return one message for all the ranges that links fell outside."""
    sentences = []
    for check, count in zip(checks, counts, strict=True):
        if not count:
            continue
        value = _value_of(check, values)
        subject = check.parameter or "the link"
        if check.parameter and isinstance(value, float):
            subject += f"={_outside_value(check, value)}"
        sentence = (
            f"{check.model}: {subject} is outside {valid_text(check)} "
            f"for {count} of {total} link{'s' * (total != 1)}"
        )
        if check.parameter == "frequency_hz" and value is not None:
            sentence += frequency_hint(float(np.nanmin(value)), check.valid.closed())
        sentences.append(sentence)
    return "; ".join(sentences)


def _outside_value(check: Check, value: float) -> str:
    """Write a value briefly, unless rounding would make it look valid."""
    if check.valid.low <= float(f"{value:.10g}") <= check.valid.high:
        return repr(value)
    return with_unit(value, "Hz" if unit_of(check.parameter) == "Hz" and value >= 100e3 else "")


def frequency_hint(frequency_hz: float, valid: tuple[float, float]) -> str:
    """Say so if a frequency looks as if it was given in another unit."""
    if not 0 < frequency_hz < min(valid[0], 100e3):
        return ""
    in_ghz = frequency_hz < 30 or (frequency_hz <= 1000 and frequency_hz * 1e6 < valid[0])
    unit, power = ("GHz", 9) if in_ghz else ("MHz", 6)
    return f" (it looks like {unit}; in Hz that is {frequency_hz:g}e{power})"


def requirement(check: Check) -> str:
    """Say what an impossible value fails to be."""
    if check.rule:
        return check.rule
    if check.parameter == "los":
        return "it must be True or False"
    kind = "a whole number, " if check.whole else ""
    return f"it must be {kind}{check.possible._requirement(unit_of(check.parameter))}"


def impossible_text(
    check: Check, value: float, index: int, shape: tuple[int, ...], values: Mapping[str, Value]
) -> str:
    """Return the message for the first impossible link, which has this flat index."""
    place = tuple(int(k) for k in np.unravel_index(index, shape)) if shape else ()
    if check.parameter:
        own_shape = getattr(_value_of(check, values), "shape", ())
        own = [k if n > 1 else 0 for k, n in zip(place[::-1], own_shape[::-1], strict=False)][::-1]
        subject = f"{check.parameter}{own or ''} = {value:.10g}"
        return f"{check.model}: {subject} is impossible: {requirement(check)}"
    where = ", ".join(
        f"{name.rpartition('.')[2]}={np.broadcast_to(values[name], shape)[place]:.10g}"
        for name in sorted(check.slot.inputs)
        if name.rpartition(".")[2] != "profile"
    )
    link = f"link {list(place)}" if place else "the link"
    return f"{check.model}: {link}{f' ({where})' if where else ''} is impossible: {check.rule}"


def _value_of(check: Check, values: Mapping[str, Value]) -> Value | None:
    if check.slot.constant is not None:
        return check.slot.constant
    for name in check.slot.inputs:
        if name.rpartition(".")[2] == check.parameter:
            return values.get(name)
    return None
