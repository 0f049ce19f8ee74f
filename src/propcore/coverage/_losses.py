"""Run a model for many receivers, and keep count of those outside its ranges."""

import functools
import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.core import Model, _broadcast, _parts
from propcore.core._builder import Check, Plan
from propcore.core._handles import RADIAL_RESULTS
from propcore.core._messages import outside_text, requirement
from propcore.coverage import _inputs
from propcore.coverage._radial import RADIAL_FLAGS, radial_plans
from propcore.geometry._frame import Floats
from propcore.geometry._profile import Profile

Integers = NDArray[np.int64]

OUTSIDE, IMPOSSIBLE = 1, 2  # A link's flags, as in native/_runner.pxd.
# `Form.radial` passes every point, which pays only while a fair share of them is wanted.
_MOST_POINTS_PER_LINK = 8


class Found(NamedTuple):
    """The loss and the flags of each link."""

    loss_db: Floats
    flags: NDArray[np.uint8]


class Losses:
    """A model's plans for the links of a map. Any number of threads may use it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.takes_profile = _parts.takes_profile(model._parts)
        self.is_slant = _inputs.is_slant(model)
        numbers = _inputs.numbers_of(model)
        self.takes_position = not numbers.isdisjoint(_inputs.POSITIONS)
        names = ["tx_height_m", *(name for name in _inputs.POSITIONS if name in numbers)]
        self._inputs = ["profile" if self.takes_profile else "distance_m", *names]
        self._radial = radial_plans(model, names)
        self._lock = threading.Lock()
        self._links = self._impossible = 0
        self._outside: dict[object, tuple[Check, int]] = {}
        self._reasons: set[str] = set()

    @functools.cached_property
    def _plan(self) -> Plan:
        """Made on first use, so that other threads can already run whole radials."""
        return _parts.make_plan(self.model._parts, "loss_db", self._inputs)

    def at_distances(self, distance_m: Floats, values: Mapping[str, Any]) -> Found:
        """Return the losses of a model that takes no profile."""
        return self._run(self._plan, {**values, "distance_m": distance_m}, len(distance_m))

    def on_radials(
        self, radials: Profile, counts: Integers, lines: Integers, steps: Integers, **values: Any
    ) -> Found:
        """Return the loss to point `steps[i]` of radial `lines[i]`. Each has `counts` points."""
        if self._radial is None or counts.sum() > _MOST_POINTS_PER_LINK * len(lines):
            return self.on_prefixes(radials, lines, steps + 1, **values)
        whole, rest, limits = self._radial
        shape = radials.elevation_m.shape
        table, marks = np.full(shape, np.nan), np.zeros(shape, np.uint16)
        places = lines * shape[-1] + steps
        marks.put(places, 1)
        structs = _structs(radials, np.arange(len(counts)), counts)
        buffers = {"profile": structs, RADIAL_RESULTS: table, RADIAL_FLAGS: marks}
        given = values | {name: _addresses(buffer) for name, buffer in buffers.items()}
        _broadcast.run(whole, {name: given[name] for name in whole.inputs}, counts.shape)
        loss_db = table.take(places)
        if not np.isfinite(loss_db).all():
            return self.on_prefixes(radials, lines, steps + 1, **values)  # That can say why.
        distance_m = steps * float(radials.distance_m[0, 1])
        others_db, flags = self._run(rest, {**values, "distance_m": distance_m}, len(lines))
        if limits:
            broken = marks.take(places)
            flags |= broken > 0
            self._count(limits, [np.count_nonzero(broken & 1 << k) for k in range(len(limits))])
        return Found(loss_db + others_db, flags)

    def on_prefixes(
        self, radials: Profile, lines: Integers, counts: Integers, **values: Any
    ) -> Found:
        """Return the loss over the first `counts[i]` points of radial `lines[i]`."""
        structs = _structs(radials, lines, counts)
        return self._run(self._plan, {**values, "profile": _addresses(structs)}, len(lines))

    def _run(self, plan: Plan, values: Mapping[str, Any], count: int) -> Found:
        outcome = _broadcast.run(plan, values, (count,), want_flags=True)
        (loss_db,), flags = outcome.outputs, outcome.flags
        assert flags is not None
        impossible, reason = 0, ""
        if outcome.impossible:
            _, index, value = outcome.impossible
            check = plan.checks[index]
            subject = f"{check.parameter} = {value:g}" if check.parameter else "the link"
            reason = f"{check.model}: {subject} is impossible: {requirement(check)}"
            if check.slot.inputs <= {"tx_height_m"} or self.model._policy == "raise":
                raise InputError(reason)
            impossible = int(np.count_nonzero(flags & IMPOSSIBLE))
            loss_db[flags & IMPOSSIBLE > 0] = np.nan
        with self._lock:
            self._links += count
            self._impossible += impossible
            self._reasons.add(reason)
        self._count(plan.checks, outcome.outside)
        return Found(loss_db, flags)

    def _count(self, checks: Sequence[Check], counts: Sequence[Any]) -> None:
        with self._lock:
            for check, count in zip(checks, counts, strict=True):
                # Two plans have checks of their own for one rule.
                key = check.model, check.rule or (check.parameter, check.valid)
                self._outside[key] = check, self._outside.get(key, (check, 0))[1] + int(count)

    def outside_text(self) -> str:
        """Say which ranges the links so far fell outside, if any."""
        found = sorted(self._outside.values(), key=lambda pair: (-pair[1], pair[0][2:4]))
        own = [(check, count) for check, count in found if not check.rule]
        text = outside_text([c for c, _ in own], [n for _, n in own], self._links, {})
        broken = (f"{c.valid_rule or c.rule} ({n:,})" for c, n in found if c.rule and n)
        if rules := ", ".join(broken):
            rules = f"{self.model.name}: limits that some of {self._links:,} links break: {rules}"
        return "; ".join(filter(None, [text, rules]))

    def impossible_text(self) -> str:
        """Say how many links so far had no loss, if any, and why."""
        reason = max(self._reasons, default="")
        return reason and f"{self._impossible:,} of {self._links:,} links have no loss ({reason})"


def _structs(radials: Profile, lines: Integers, counts: Integers) -> NDArray[Any]:
    """Return the native structs of paths along radials. They point into the radials' arrays."""
    structs: NDArray[Any] = radials._table.take(lines)
    structs["count"] = counts
    return structs


def _addresses(rows: NDArray[Any]) -> Floats:
    return rows.ctypes.data + np.arange(len(rows), dtype=np.float64) * rows[:1].nbytes
