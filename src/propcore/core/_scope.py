"""Turn one model's form into slots and checks, given the slots of its parameters."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence

from propcore._errors import InputError, PluginError, suggestion
from propcore.core._builder import Builder, Check, Slot
from propcore.core._definition import Definition, Form, with_spread
from propcore.core._handles import Resource
from propcore.core._parameters import ANY, Interval
from propcore.native import _arithmetic
from propcore.native._profile import profile_length_m
from propcore.native._terms import Kernel, Operand, Term

RESULTS = {
    "loss_db": (ANY, "the formula has no finite value"),
    "sigma_db": (Interval(0), "the spread is negative or not finite"),
    "los_probability": (Interval(0, 1), "the LOS probability is not within 0 to 1"),
}
# No link gains power, though an excess loss may be a gain. This shares the check of finiteness.
_SENSIBLE_LINK_DB, _SENSIBLE_EXCESS_DB = Interval(0, 1e5), Interval(-1e3, 1e6)


class Scope:
    """The meaning of each name in one model's formulas."""

    def __init__(
        self, builder: Builder, definition: Definition, form: Form, given: Mapping[str, Slot]
    ) -> None:
        self.builder, self.definition, self.form = builder, definition, form
        self.given = dict(given)
        self._defaulted: dict[str, Slot] = {}
        # By identity, because hashing a long chain of terms walks all of it.
        self._results: dict[int, tuple[object, tuple[Slot, ...]]] = {}

    def default(self, name: str) -> "Operand | None":
        """Return what stands for a parameter that is not given."""
        if name in self.definition.handles:
            return None
        if name == "distance_m" and self.definition.kind == "profile":
            return profile_length_m
        if name not in self.definition.numbers:
            raise PluginError(
                f"a formula of {self.definition.name} uses {name!r}, which is not one of its "
                f"numeric parameters. {suggestion(name, self.definition.numbers)}"
            )
        return self.form.defaults.get(name, self.definition.numbers[name].default)

    def names(self, *operands: Operand) -> set[str]:
        """Return the parameters that the operands use, also through defaults."""
        found, seen, pending = set[str](), set[int](), list(operands)
        while pending:
            operand = pending.pop()
            if isinstance(operand, Kernel):
                pending += operand.arguments
            elif isinstance(operand, Term) and id(operand.operands) not in seen:
                seen.add(id(operand.operands))
                pending += operand.operands
            elif isinstance(operand, str) and operand not in found:
                found.add(operand)
                if operand not in self.given and (default := self.default(operand)) is not None:
                    pending.append(default)
        return found

    def missing(self, *operands: Operand) -> list[str]:
        """Return the parameters that the operands need and that have no value."""
        absent = self.names(*operands) - self.given.keys()
        return [
            name
            for name, parameter in self.definition.parameters.items()
            if name in absent and self.default(name) is None and not isinstance(parameter, Resource)
        ]

    def value(self, operand: Operand) -> Slot:
        """Return the slot of an operand, or say which parameters it still needs."""
        model, missing = self.definition.name, self.missing(operand)
        if needed := [name for name in missing if name not in self.form.required_nlos]:
            hint = " (los is True or False)" if "los" in needed else ""
            raise InputError(f"{model} needs {', '.join(needed)}{hint}")
        if missing:
            los, needs = self.value("los"), f"needs {', '.join(missing)} without LOS"
            if los.constant == 0:
                raise InputError(f"{model} {needs}")
            self.builder.check(Check(model, los, rule=f"it {needs}", possible=Interval(1, 1)))
        return self._slot(operand)

    def _slot(self, operand: Operand) -> Slot:
        if isinstance(operand, Kernel):
            operand = operand()
        if isinstance(operand, Term):
            key = id(operand.operands)
            if key not in self._results:
                slots = self.builder.apply(operand.kernel, *map(self._slot, operand.operands))
                self._results[key] = operand, slots
            return self._results[key][1][operand.result]
        if not isinstance(operand, str):
            return self.builder.constant(operand)
        if operand in self.given:
            return self.given[operand]
        if resource := self.definition.handles.get(operand):
            handle = resource._accept(None, self.definition.name)
            assert isinstance(handle, float)
            return self.given.setdefault(operand, self.builder.constant(handle))
        default = self.default(operand)
        if default is None:
            assert operand in self.form.required_nlos, "value() has looked for missing parameters"
            return self.builder.constant(math.nan)
        return self._defaulted.setdefault(operand, self._slot(default))

    def result(self, quantity: str) -> Slot:
        """Return the slot of `loss_db`, `sigma_db` or `los_probability`, which must be finite."""
        slot = self.value(getattr(self.form, quantity))
        possible, rule = RESULTS[quantity]
        self.check_limits(quantity)
        check = Check(self.definition.name, slot, rule=rule, possible=possible)
        if quantity == "loss_db":
            valid = _SENSIBLE_EXCESS_DB if self.definition.kind == "excess" else _SENSIBLE_LINK_DB
            check = check._replace(valid=valid, valid_rule=f"a loss of {valid.describe('dB')}")
        self.builder.check(check)
        return slot

    def check_parameters(self, *, validity: bool, skip: Iterable[str] = ()) -> None:
        """Check what was given, and the defaults used so far. Call it after the results."""
        los = self.given.get("los", self._defaulted.get("los"))
        for name, number in self.definition.numbers.items():
            slot = self.given.get(name, self._defaulted.get(name))
            if slot is None or name in skip or self.missing(name):
                continue
            check = Check(
                self.definition.name,
                slot,
                parameter=name,
                possible=self.form.possible.get(name, number.possible),
                whole=number.whole,
            )
            ranges = {state: self.form._valid_range(name, state) for state in (True, False)}
            if not validity:
                self.builder.check(check)
            elif los is None or ranges[True] == ranges[False]:
                self.builder.check(check._replace(valid=Interval(*self.form._valid_range(name))))
            else:
                self.builder.check(check)
                for state, valid in ranges.items():
                    self.builder.check(check._replace(valid=Interval(*valid), state=(los, state)))

    def check_limits(self, quantity: str) -> None:
        """Check each limit of the quantity whose parameters all have values."""
        for limit in self.form.limits:
            if limit.quantity != quantity or self.missing(limit.subject, limit.low, limit.high):
                continue
            subject, low, high = map(self._slot, (limit.subject, limit.low, limit.high))
            fixed = Interval(
                -math.inf if low.constant is None else low.constant,
                math.inf if high.constant is None else high.constant,
                limit.strict,
                limit.strict,
            )
            tests = [(subject, fixed)]
            for bound, pair in ((low, (subject, low)), (high, (high, subject))):
                if bound.constant is None:
                    (margin,) = self.builder.apply(_arithmetic.subtract, *pair)
                    tests.append((margin, Interval(0, open_low=limit.strict)))
            for slot, interval in tests:
                check = Check(self.definition.name, slot, rule=limit.text)
                self.builder.check(
                    check._replace(possible=interval, rule=f"it must hold that {limit.text}")
                    if limit.required
                    else check._replace(valid=interval)
                )


def spreading(scopes: Sequence[Scope]) -> list[Scope]:
    """Return the parts of a sum whose spreads count."""
    return [scopes[k] for k in with_spread([(scope.definition, scope.form) for scope in scopes])]


def combine(builder: Builder, kernel: Kernel, slots: Iterable[Slot]) -> Slot:
    """Join the slots of a sum's parts with a two-argument kernel."""
    return functools.reduce(lambda left, right: builder.apply(kernel, left, right)[0], slots)
