"""Find the numbers that a model is given and that its variant has no use for."""

import functools
import inspect
import warnings
from collections.abc import Collection, Sequence
from typing import Any

from propcore._errors import UnusedParameterWarning
from propcore.core._broadcast import callers_level
from propcore.core._builder import Builder
from propcore.core._definition import Definition
from propcore.core._parts import LINK_NAMES, Part
from propcore.core._scope import Scope

# Any model may be given these, so that models swap freely.
_ALWAYS_WELCOME = frozenset([*LINK_NAMES, "los"])


def unused_text(parts: Sequence[Part], called_with: Collection[str] = ()) -> str:
    """Say which of the bound and the called parameters no part uses, or return an empty text."""
    given = dict.fromkeys([*(name for part in parts for name in part.values), *called_with])
    sentences = []
    for name in given:
        takers = [part for part in parts if name in part.definition.numbers]
        if takers and name not in _ALWAYS_WELCOME and not any(_uses(p, name) for p in takers):
            sentences.append(_sentence(takers[0], name))
    return "; ".join(sentences)


def warn_of_unused(text: str, policy: str) -> None:
    """Give the text of `unused_text` as a warning, unless it is empty or warnings are off."""
    if text and policy != "ignore":
        warnings.warn(text, UnusedParameterWarning, stacklevel=callers_level())


def _uses(part: Part, name: str) -> bool:
    return name in _used(part.definition, *part.definition.chosen(part.values).values())


@functools.lru_cache(maxsize=256)
def _used(definition: Definition, *choices: Any) -> frozenset[str]:
    form = definition.form(dict(zip(definition.choices, choices, strict=True)))
    builder = Builder()
    scope = Scope(builder, definition, form, {"uniform": builder.constant(0.5)})
    formulas = [
        *(form.loss_db, form.sigma_db, form.los_probability),
        *form.details.values(),
        *(draw.value for draw in form.drawn.values()),
        *(each for limit in form.limits for each in (limit.subject, limit.low, limit.high)),
    ]
    used = scope.names(*(formula for formula in formulas if formula is not None))
    return frozenset(used.union(inspect.signature(form.solve).parameters if form.solve else ()))


def _sentence(part: Part, name: str) -> str:
    """Name the choices that could each be changed so that the parameter counts."""
    definition, chosen = part.definition, part.definition.chosen(part.values)
    deciding = [
        f"{choice}={option!r}"
        for choice, option in chosen.items()
        if any(
            name in _used(definition, *other.values())
            for other, _ in definition.forms({k: v for k, v in chosen.items() if k != choice})
        )
    ]
    return (
        f"{definition.name}: {name} has no effect with {' and '.join(deciding) or 'these choices'}"
    )
