"""Lay out terms and range checks as a program that the native engine runs."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from propcore._errors import PluginError
from propcore.core._handles import Handle
from propcore.core._parameters import ANY, Interval
from propcore.native._arithmetic import shortcut
from propcore.native._program import Program, evaluate_kernel
from propcore.native._terms import Kernel, PythonKernel


class Slot:
    """An input, the result of a step, or a constant."""

    __slots__ = ("constant", "inputs")

    def __init__(self, constant: float | None, inputs: frozenset[str]) -> None:
        self.constant = constant
        self.inputs = inputs
        """The names of the inputs that the value depends on."""


class Check(NamedTuple):
    """A range check, and what a message says of it.

    `rule` is empty for a parameter's own range; otherwise the slot is derived.
    """

    model: str
    slot: Slot
    parameter: str = ""
    rule: str = ""
    possible: Interval = ANY
    valid: Interval = ANY
    whole: bool = False
    state: tuple[Slot, bool] | None = None
    valid_rule: str = ""
    """The words for `valid`, where `rule` states only what is possible."""

    def bounds(self) -> dict[str, float]:
        """Return the closed bounds. The valid range lies inside the possible one."""
        possible, valid = self.possible.closed(), self.valid.closed()
        return {
            "possible_low": possible[0],
            "possible_high": possible[1],
            "valid_low": max(valid[0], possible[0]),
            "valid_high": min(valid[1], possible[1]),
        }


class Plan(NamedTuple):
    """A program, with the names of its inputs and outputs and the meaning of its checks."""

    program: Program
    inputs: Sequence[str]
    outputs: Sequence[str]
    checks: Sequence[Check]


class _Step(NamedTuple):
    kernel: Kernel
    arguments: tuple[Slot, ...]
    results: tuple[Slot, ...]


class Builder:
    """Collects steps. It computes what is constant at once, and shares repeated steps."""

    def __init__(self) -> None:
        self._inputs: dict[str, Slot] = {}
        self._constants: dict[float, Slot] = {}
        self._steps: dict[tuple[Kernel, tuple[Slot, ...]], _Step] = {}
        self._checks: dict[Check, None] = {}
        self._handles: list[Handle] = []

    def input(self, name: str) -> Slot:
        """Return the slot of a value that each run supplies."""
        return self._inputs.setdefault(name, Slot(None, frozenset([name])))

    def constant(self, value: float) -> Slot:
        """Return the slot of a fixed value."""
        if isinstance(value, Handle):
            self._handles.append(value)
        return self._constants.setdefault(float(value), Slot(float(value), frozenset()))

    def apply(self, kernel: Kernel, *arguments: Slot) -> tuple[Slot, ...]:
        """Return the slots of a kernel's results."""
        if kernel is shortcut:
            margin, quick, general = arguments
            return (quick if margin.constant is not None and margin.constant >= 0 else general,)
        values = [slot.constant for slot in arguments if slot.constant is not None]
        if len(values) == len(arguments) and not isinstance(kernel, PythonKernel):
            return tuple(map(self.constant, evaluate_kernel(kernel._target, values)))
        for index, slot in enumerate(arguments):
            if slot.constant is None and not kernel._may_vary >> index & 1:
                raise PluginError(
                    f"{kernel.name}: {kernel.arguments[index]} is 'const', so it must be a constant"
                )
        if (kernel, arguments) not in self._steps:
            inputs = frozenset[str]().union(*(slot.inputs for slot in arguments))
            results = tuple(Slot(None, inputs) for _ in range(kernel._result_count))
            self._steps[kernel, arguments] = _Step(kernel, arguments, results)
        return self._steps[kernel, arguments].results

    def check(self, check: Check) -> None:
        """Add a check, unless it is of a constant that passes."""
        value, bounds = check.slot.constant, check.bounds()
        if check.state and check.state[0].constant == float(not check.state[1]):
            return
        if (
            value is None
            or not bounds["valid_low"] <= value <= bounds["valid_high"]
            or (check.whole and value != math.floor(value))
        ):
            self._checks[check] = None

    def finish(self, outputs: Mapping[str, Slot]) -> Plan:
        """Return the program for these outputs. Inputs stand in the order of their first use."""
        computed = {slot for step in self._steps.values() for slot in step.results}

        def read_by(check: Check) -> list[Slot]:
            return [check.slot, *(check.state or ())[:1]]

        given = [c for c in self._checks if not c.rule and computed.isdisjoint(read_by(c))]
        checks = given + [check for check in self._checks if check not in given]
        kept = {*outputs.values(), *(slot for check in checks for slot in read_by(check))}
        needed, steps = set(kept), list[_Step]()
        for step in reversed(self._steps.values()):
            if not needed.isdisjoint(step.results):
                needed.update(step.arguments)
                steps.insert(0, step)
        variables = [*self._inputs.values(), *(slot for step in steps for slot in step.results)]
        constants = {slot: slot.constant for slot in needed if slot.constant is not None}
        number = {slot: index for index, slot in enumerate([*variables, *constants])}
        buffers = self._buffers(steps, kept)
        program = Program(
            len(self._inputs),
            [buffers[slot] for slot in variables],
            [*constants.values(), *self._handles],
            [
                (s.kernel._target, [number[a] for a in s.arguments], [number[r] for r in s.results])
                for s in steps
            ],
            [
                {
                    "slot": number[check.slot],
                    "state_slot": number[check.state[0]] if check.state else -1,
                    "state": bool(check.state and check.state[1]),
                    "whole": check.whole,
                    **check.bounds(),
                }
                for check in checks
            ],
            len(given),
            [number[slot] for slot in outputs.values()],
        )
        return Plan(program, list(self._inputs), list(outputs), checks)

    def _buffers(self, steps: Sequence[_Step], kept: set[Slot]) -> dict[Slot, int]:
        """Give each variable a block of scratch, reusing those that no later step reads."""
        buffers = {slot: index for index, slot in enumerate(self._inputs.values())}
        last_use = {slot: step for step in steps for slot in (*step.results, *step.arguments)}
        pinned, count, free = {*kept, *buffers}, len(buffers), list[int]()
        for step in steps:
            for slot in step.results:
                buffers[slot] = free.pop() if free else count
                count = max(count, buffers[slot] + 1)
            for slot in dict.fromkeys((*step.arguments, *step.results)):
                if slot in buffers and slot not in pinned and last_use[slot] is step:
                    free.append(buffers[slot])
        return buffers
