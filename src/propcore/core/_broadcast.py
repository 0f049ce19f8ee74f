"""Run a plan over broadcast arrays, on one thread or several, and apply the range policy."""

import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, ValidityWarning, suggestion
from propcore.core._builder import Plan
from propcore.core._handles import Handles
from propcore.core._messages import impossible_text, outside_text
from propcore.core._values import Value

Policy: TypeAlias = Literal["warn", "raise", "nan", "ignore"]

# The options of `propcore.native._runner.run`.
_STOP_AT_IMPOSSIBLE, _NAN_OUTSIDE = 1, 2
_POLICIES = dict.fromkeys(("warn", "raise", "ignore"), _STOP_AT_IMPOSSIBLE) | {"nan": _NAN_OUTSIDE}
_INNER_MODULES = ("propcore.", "propcore_excess.", "propcore_terrain.")
_BUFFER_LINKS = 16384
_LEAST_LINKS_PER_THREAD = 32768
_LEAST_PROFILES_PER_THREAD = 64


class Outcome(NamedTuple):
    """A plan's outputs, each link's flags if asked for, and what the checks found."""

    outputs: list[NDArray[Any]]
    flags: NDArray[np.uint8] | None
    outside: list[int]
    impossible: tuple[int, int, float] | None


def accept_policy(policy: Any) -> Policy:
    """Return the policy that a caller named."""
    name: Any = str(policy).lower()
    if name not in _POLICIES:
        raise InputError(f"out_of_range={policy!r} is unknown. {suggestion(name, _POLICIES)}")
    return name  # type: ignore[no-any-return]


def accept_workers(workers: Any) -> int:
    """Return a number of threads; -1 asks for one on each core that the process may use."""
    whole = isinstance(workers, int | np.integer) and not isinstance(workers, bool)
    if not whole or not (workers >= 1 or workers == -1):
        raise InputError(f"workers must be 1 or more, or -1 for every core, not {workers!r}")
    if workers > 0:
        return int(workers)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def warn_outside(message: str) -> None:
    """Give a `ValidityWarning` that points to the user's own line."""
    warnings.warn(message, ValidityWarning, stacklevel=callers_level())


def evaluate(
    plan: Plan,
    values: Mapping[str, Value],
    policy: Policy,
    workers: int = 1,
    out: NDArray[Any] | None = None,
    warn: Callable[[str], None] = warn_outside,
) -> list[Any]:
    """Return the plan's outputs: floats if every value is a scalar, else arrays."""
    if out is None and all(isinstance(value, float) for value in values.values()):
        flags, scalars = plan.program.point([float(values[name]) for name in plan.inputs])
        if not flags:
            return scalars
    shape = common_shape(values, out)
    if out is not None:
        values = {name: _apart_from(out, value) for name, value in values.items()}
    outcome = run(plan, values, shape, _POLICIES[policy], workers, out)
    if outcome.impossible and policy != "nan":
        index, check, value = outcome.impossible
        raise InputError(impossible_text(plan.checks[check], value, index, shape, values))
    if any(outcome.outside) and policy in ("warn", "raise"):
        message = outside_text(plan.checks, outcome.outside, math.prod(shape), values)
        if policy == "raise":
            raise InputError(message)
        warn(message)
    return outcome.outputs if shape or out is not None else [float(x) for x in outcome.outputs]


def callers_level() -> int:
    """Return the stack level of the first frame outside the engine and the built-in families."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_INNER_MODULES):
        level, frame = level + 1, frame.f_back
    return level


def common_shape(values: Mapping[str, Value], out: NDArray[Any] | None = None) -> tuple[int, ...]:
    """Return the shape that the values broadcast to."""
    shapes = {name: value.shape for name, value in values.items() if not isinstance(value, float)}
    if out is not None:
        if not isinstance(out, np.ndarray) or out.dtype.kind != "f" or not out.flags.writeable:
            raise InputError("out must be a writable NumPy array of floats")
        shapes["out"] = out.shape
    try:
        distinct = set(shapes.values())
        shape = distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
        if out is None or shape == out.shape:
            return shape
    except ValueError:
        pass
    listed = ", ".join(f"{name.rpartition('.')[2]} {shape}" for name, shape in shapes.items())
    raise InputError(f"these shapes do not broadcast together: {listed}")


def run(
    plan: Plan,
    values: Mapping[str, Value],
    shape: tuple[int, ...],
    options: int = 0,
    workers: int = 1,
    out: NDArray[Any] | None = None,
    *,
    want_flags: bool = False,
) -> Outcome:
    """Run the plan for every link of the shape, and report what it finds without judging it.

    `out` must not overlap a value.
    """
    count = math.prod(shape)
    outputs = [np.empty(shape) for _ in plan.outputs] if out is None else [out]
    flags = np.empty(shape, np.uint8) if want_flags else None
    outside = [0] * len(plan.checks)
    if count == 0:
        return Outcome(outputs, flags, outside, None)
    inputs = [_compact(values[name], shape) for name in plan.inputs]

    def run_span(start: int, stop: int) -> tuple[list[list[int]], tuple[int, int, float] | None]:
        counts, first = [], None
        for offset, size, sources, targets in _pieces(inputs, outputs, shape, start, stop):
            piece_flags = None if flags is None else flags.reshape(-1)[offset : offset + size]
            found, impossible = plan.program.run(size, sources, targets, piece_flags, options)
            counts.append(found)
            if impossible and first is None:
                first = (offset + impossible[0], impossible[1], impossible[2])
                if options & _STOP_AT_IMPOSSIBLE:
                    break
        return counts, first

    profiles = workers > 1 and any(isinstance(value, Handles) for value in values.values())
    least = _LEAST_PROFILES_PER_THREAD if profiles else _LEAST_LINKS_PER_THREAD
    threads = min(workers, count // least)
    if threads < 2:
        spans = [run_span(0, count)]
    else:
        from concurrent.futures import ThreadPoolExecutor

        edges = [count * k // threads for k in range(threads + 1)]
        # A pool per call: no thread outlives it, so a later fork is safe.
        with ThreadPoolExecutor(threads - 1) as pool:
            others = pool.map(run_span, edges[1:-1], edges[2:])
            spans = [run_span(0, edges[1]), *others]
    outside = [
        sum(column) for column in zip(*(c for found, _ in spans for c in found), strict=True)
    ]
    return Outcome(outputs, flags, outside, next((first for _, first in spans if first), None))


def _apart_from(out: NDArray[Any], value: Value) -> Value:
    """Keep a value safe from `out`, for the kernels and for the messages that quote it."""
    return (
        value if isinstance(value, float) or not np.may_share_memory(value, out) else value.copy()
    )


def _compact(value: Value, shape: tuple[int, ...]) -> Value:
    """Make a float of an array that gives one value to all the links."""
    if isinstance(value, float):
        return value
    # A block of one link stays an array, because the loops and the scalar code round differently.
    if not any(value.strides) or (value.size == 1 and value.shape != shape):
        return float(value.flat[0])
    return value


def _pieces(
    inputs: Sequence[Value],
    outputs: Sequence[NDArray[Any]],
    shape: tuple[int, ...],
    start: int,
    stop: int,
) -> Iterator[tuple[int, int, list[Value], list[NDArray[np.float64]]]]:
    """Yield the span as contiguous doubles: in place if possible, else through small buffers."""
    arrays = [value for value in inputs if not isinstance(value, float)]

    def arrange(flat: Sequence[NDArray[Any]]) -> tuple[list[Value], list[NDArray[np.float64]]]:
        remaining = iter(flat)
        return [v if isinstance(v, float) else next(remaining) for v in inputs], list(remaining)

    def is_plain(a: NDArray[Any]) -> bool:
        return (
            a.shape == shape and a.dtype == np.float64 and a.flags.c_contiguous and a.flags.aligned
        )

    operands = [*arrays, *outputs]
    if all(map(is_plain, operands)):
        yield start, stop - start, *arrange([np.ravel(a)[start:stop] for a in operands])
        return
    # Details can outnumber the 32 operands that NumPy 1's iterator takes, and need no buffers.
    direct = [np.ravel(a) for a in outputs] if all(map(is_plain, outputs)) else []
    operands = arrays if direct else operands
    access: Any = [["readonly", "contig", "aligned"]] * len(arrays)
    access += [["writeonly", "contig", "aligned"]] * (len(operands) - len(arrays))
    with np.nditer(
        operands,
        ["external_loop", "buffered", "ranged", "delay_bufalloc"],
        access,
        op_dtypes=[np.float64] * len(operands),
        order="C",
        casting="same_kind",
        itershape=shape or None,
        buffersize=_BUFFER_LINKS,
    ) as iterator:
        iterator.iterrange = (start, stop)  # type: ignore[misc]
        iterator.reset()
        for piece in iterator:
            flat: Any = piece if len(operands) > 1 else [piece]
            offset, size = iterator.iterindex, len(flat[0])
            yield offset, size, *arrange([*flat, *(a[offset : offset + size] for a in direct)])
