"""Compiled formulas, and the expressions that declarations make of them."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from propcore._errors import PluginError
from propcore.native import _abi

Operand: TypeAlias = "Term | Kernel | str | float"
"""A formula's argument: a term, a kernel as it stands, a parameter's name, or a constant."""


class Kernel:
    """A scalar formula with its array loops.

    Calling it gives a `Term`. An argument that the call leaves out takes the model's parameter
    of the same name.
    """

    __slots__ = ("_may_vary", "_result_count", "_target", "arguments", "name")

    def __init__(self, capsule: object, module: str) -> None:
        version, description = _abi.describe(capsule)
        if description is None:
            raise PluginError(
                f"{module} was compiled for kernel ABI {version}, but this propcore has ABI "
                f"{_abi.ABI_VERSION}; rebuild it against the installed propcore"
            )
        self._target = capsule
        self.name, self.arguments, self._result_count, self._may_vary = description

    def __call__(self, **operands: Operand) -> "Term":
        """Return the formula's result with these arguments."""
        if self._result_count != 1:
            raise PluginError(f"{self.name} has {self._result_count} results; call .results()")
        return self.results(**operands)[0]

    def results(self, **operands: Operand) -> tuple["Term", ...]:
        """Return one term for each result of the formula."""
        if unknown := operands.keys() - set(self.arguments):
            raise PluginError(
                f"{self.name} has no argument {min(unknown)!r}; "
                f"it takes {', '.join(self.arguments)}"
            )
        arguments = tuple(operands.get(name, name) for name in self.arguments)
        return tuple(Term(self, arguments, index) for index in range(self._result_count))


class PythonKernel(Kernel):
    """A Python function in a kernel's place. It takes and returns floats or 1-D arrays."""

    __slots__ = ()

    def __init__(self, function: Callable[..., Any], name: str, arguments: tuple[str, ...]) -> None:
        self._target = function
        self.name, self.arguments, self._result_count, self._may_vary = name, arguments, 1, -1


class Term(NamedTuple):
    """One result of a kernel, applied to its operands."""

    kernel: Kernel
    operands: tuple[Operand, ...]
    result: int
