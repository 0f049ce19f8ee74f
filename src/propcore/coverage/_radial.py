"""The plans with which a map uses a model's `Form.radial`."""

from collections.abc import Sequence
from typing import NamedTuple

from propcore.core import Model
from propcore.core._builder import Builder, Check, Plan
from propcore.core._handles import RADIAL_RESULTS
from propcore.core._parts import Part, open_scope
from propcore.core._scope import combine
from propcore.native import _arithmetic
from propcore.native._terms import Term

RADIAL_FLAGS = "radial_flags"
"""An optional argument of the formula, declared as 0, for which a map gives an address.

It has a uint16 for each point. The formula may skip a point whose flags come as zero. For the
others it sets bit k if the link breaks the kth limit that needs the profile and is not `required`.
"""


class RadialPlans(NamedTuple):
    """The plan for whole radials, that of the other checks and parts, and each flag's limit."""

    whole: Plan
    rest: Plan
    limits: Sequence[Check]


def radial_plans(model: Model, names: Sequence[str]) -> RadialPlans | None:
    """Return the plans with these inputs, or None if every link must be computed by itself."""
    leads = [part for part in model._parts if part.definition.kind == "profile"]
    whole = _whole_plan(leads[0], names) if len(leads) == 1 else None
    if whole is None:
        return None
    builder = Builder()
    inputs = {name: builder.input(name) for name in ("distance_m", *names)}
    losses, limits = [builder.constant(0)], []
    for scope in (open_scope(builder, part, inputs) for part in model._parts):
        if scope.definition.kind == "profile":
            scope.check_limits("loss_db")
            limits = [
                Check(scope.definition.name, losses[0], rule=limit.text)
                for limit in scope.form.limits
                if limit.quantity == "loss_db"
                and not limit.required
                and scope.missing(limit.subject, limit.low, limit.high)
            ]
        else:
            losses.append(scope.result("loss_db"))
        scope.check_parameters(validity=True)
    if limits and RADIAL_FLAGS not in whole.inputs:
        return None
    rest = builder.finish({"loss_db": combine(builder, _arithmetic.add, losses)})
    return RadialPlans(whole, rest, limits)


def _whole_plan(part: Part, names: Sequence[str]) -> Plan | None:
    term = part.definition.form(part.values).radial
    if term is None:
        return None
    builder, buffers = Builder(), [RADIAL_RESULTS]
    if isinstance(term, Term) and RADIAL_FLAGS in term.kernel.arguments:
        operands = dict(zip(term.kernel.arguments, term.operands, strict=True))
        term = term.kernel(**operands | {RADIAL_FLAGS: RADIAL_FLAGS})
        buffers.append(RADIAL_FLAGS)
    own = ["profile", *(name for name in names if not name.startswith("rx_"))]
    scope = open_scope(builder, part, {name: builder.input(name) for name in own})
    scope.given |= {name: builder.input(name) for name in buffers}
    # One call serves many receivers, so it cannot have the position of any.
    if scope.names(term) & (set(names) - set(own)):
        return None
    return builder.finish({"radial": scope.value(term)})
