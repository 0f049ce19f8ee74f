"""Run a model for many receivers, and keep count of those outside its ranges."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.core import Model, _broadcast, _parts
from propcore.core._builder import Builder, Check, Plan
from propcore.core._handles import RADIAL_RESULTS
from propcore.core._messages import outside_text, requirement
from propcore.core._scope import combine
from propcore.coverage import _inputs
from propcore.geometry._frame import Floats
from propcore.geometry._profile import Profile
from propcore.native import _arithmetic

Integers = NDArray[np.int64]

OUTSIDE, IMPOSSIBLE = 1, 2  # A link's flags, as in native/_program.pxd.
# `Form.radial` computes every point, which pays only while a fair share of them is wanted.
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
        path = "profile" if self.takes_profile else "distance_m"
        self._plan = _parts.make_plan(model._parts, "loss_db", [path, *names])
        self._radial = _radial_plans(model, names)
        self._lock = threading.Lock()
        self._links = self._impossible = 0
        self._outside: dict[Check, tuple[Check, int]] = {}
        self._reasons: set[str] = set()

    def at_distances(self, distance_m: Floats, values: Mapping[str, Any]) -> Found:
        """Return the losses of a model that takes no profile."""
        return self._run(self._plan, {**values, "distance_m": distance_m}, len(distance_m))

    def on_radials(
        self, radials: Profile, counts: Integers, lines: Integers, steps: Integers, **values: Any
    ) -> Found:
        """Return the loss to point `steps[i]` of radial `lines[i]`. Each has `counts` points."""
        if self._radial is None or counts.sum() > _MOST_POINTS_PER_LINK * len(lines):
            return self.on_prefixes(radials, lines, steps + 1, **values)
        radial, rest = self._radial
        table = np.full(radials.elevation_m.shape, np.nan)
        structs = _structs(radials, np.arange(len(counts)), counts)
        rows = _addresses(table)
        given = {**values, "profile": _addresses(structs), RADIAL_RESULTS: rows}
        _broadcast.run(radial, {name: given[name] for name in radial.inputs}, counts.shape)
        loss_db = table.ravel().take(lines * len(table[0]) + steps)
        if not np.isfinite(loss_db).all():
            return self.on_prefixes(radials, lines, steps + 1, **values)  # That can say why.
        distance_m = steps * float(radials.distance_m[0, 1])
        others = self._run(rest, {**values, "distance_m": distance_m}, len(lines))
        return Found(loss_db + others.loss_db, others.flags)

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
            for check, outside in zip(plan.checks, outcome.outside, strict=True):
                key = check._replace(slot=None, state=None)  # type: ignore[arg-type]
                self._outside[key] = check, self._outside.get(key, (check, 0))[1] + outside
        return Found(loss_db, flags)

    def outside_text(self) -> str:
        """Say which ranges the links so far fell outside, if any."""
        found = sorted(self._outside.values(), key=lambda pair: (-pair[1], pair[0][2:4]))
        own = [(check, count) for check, count in found if not check.rule]
        text = outside_text([c for c, _ in own], [n for _, n in own], self._links, {})
        if rules := ", ".join(f"{c.rule} ({n:,})" for c, n in found if c.rule and n):
            rules = f"{self.model.name}: limits that some of {self._links:,} links break: {rules}"
        return "; ".join(filter(None, [text, rules]))

    def impossible_text(self) -> str:
        """Say how many links so far had no loss, if any, and why."""
        reason = max(self._reasons, default="")
        return reason and f"{self._impossible:,} of {self._links:,} links have no loss ({reason})"


def _radial_plans(model: Model, names: list[str]) -> tuple[Plan, Plan] | None:
    """Return the plan of `Form.radial`, and that of the checks and of the rest of a sum."""
    leads = [part for part in model._parts if part.definition.kind == "profile"]
    if len(leads) != 1 or leads[0].definition.form(leads[0].values).radial is None:
        return None
    builder = Builder()
    inputs = {name: builder.input(name) for name in ("distance_m", *names)}
    scopes = [_parts.open_scope(builder, part, inputs) for part in model._parts]
    losses = [builder.constant(0)]
    for scope in scopes:
        if scope.definition.kind != "profile":
            losses.append(scope.result("loss_db"))
            continue
        assert scope.form.radial is not None
        scope.given[RADIAL_RESULTS] = builder.constant(0)
        # `Form.radial` gives the loss alone, so it cannot judge what the model finds in a profile.
        unjudged = (
            limit
            for limit in scope.form.limits
            if scope.missing(limit.subject, limit.low, limit.high)
        )
        if model._policy != "ignore" and not all(limit.required for limit in unjudged):
            return None
        # One call has one receiver's position, so a formula that reads it cannot serve them all.
        if any(name.startswith("rx_l") for name in scope.names(scope.form.radial)):
            return None
        scope.check_limits("loss_db")
    for scope in scopes:
        scope.check_parameters(validity=True)
    rest = builder.finish({"loss_db": combine(builder, _arithmetic.add, losses)})
    own = [name for name in names if not name.startswith("rx_")]
    return _parts.make_plan(leads, "radial", ["profile", *own]), rest


def _structs(radials: Profile, lines: Integers, counts: Integers) -> NDArray[Any]:
    """Return the native structs of paths along radials. They point into the radials' arrays."""
    structs: NDArray[Any] = radials._table.take(lines)
    structs["count"] = counts
    return structs


def _addresses(rows: NDArray[Any]) -> Floats:
    return rows.ctypes.data + np.arange(len(rows), dtype=np.float64) * rows[:1].nbytes
