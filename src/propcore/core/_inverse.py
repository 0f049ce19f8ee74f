"""Find the distance at which a model reaches a loss."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.core import _broadcast
from propcore.core._broadcast import Policy
from propcore.core._builder import Plan
from propcore.core._values import Value

# 1 mm to 10^15 m. Where the loss ripples, the fine grid finds lobes down to 0.1 % of the distance.
_COARSE_GRID, _FINE_GRID = (np.linspace(-3, 15, 18 * steps + 1) for steps in (32, 2304))
# The coarse grid may see a ripple only some steps before the answer.
_RIPPLE_STEPS = 16
_GRID_POINTS_AT_ONCE = 1 << 20
_LOG_TOLERANCE = 2e-14
_MISSING = 4  # The engine's flag for NaN in an input.


def invert(
    name: str, plan: Plan, values: Mapping[str, Value], target: Value, policy: Policy
) -> Any:
    """Return the greatest distance whose loss is within `target`, for every link."""
    shape = _broadcast.common_shape({**values, "loss_db": target})
    flat = {
        key: value if isinstance(value, float) else np.broadcast_to(value, shape).reshape(-1)
        for key, value in values.items()
    }
    targets = np.broadcast_to(np.asarray(target, np.float64), shape).reshape(-1)
    coarse, fine = (_with_possible_ends(plan, grid) for grid in (_COARSE_GRID, _FINE_GRID))
    distance_m, rippled = _search(plan, flat, targets, coarse)
    distance_m[rippled] = _search(plan, _take(flat, rippled), targets[rippled], fine)[0]
    _settle_on_edges(plan, distance_m)

    result = distance_m.reshape(shape) if shape else float(distance_m[0])
    # This reports impossible parameters, and distances outside the published range.
    (loss_db,) = _broadcast.evaluate(plan, {**values, "distance_m": result}, policy)
    if policy == "nan":
        return np.where(np.isnan(loss_db), np.nan, result) if shape else result + 0 * loss_db
    flags = _broadcast.run(plan, values, shape, want_flags=True).flags
    assert flags is not None
    unsolved = np.isnan(distance_m) & ~np.isnan(targets) & (flags.reshape(-1) & _MISSING == 0)
    if unsolved.any():
        first = int(unsolved.argmax())
        place = [int(k) for k in np.unravel_index(first, shape)] if shape else ""
        raise InputError(
            f"{name}: the loss does not rise through loss_db{place} = {targets[first]:g} "
            "at any distance from 1 mm to 1e15 m"
        )
    return result


def _with_possible_ends(plan: Plan, grid: NDArray[Any]) -> NDArray[Any]:
    """Add points just inside the distances that a model refuses, where its loss is NaN."""
    for check in plan.checks:
        if check.parameter == "distance_m":
            for end_m, inward in ((check.possible.low, 1), (check.possible.high, -1)):
                if 0 < end_m < np.inf:
                    point = np.log10(end_m) + inward * _LOG_TOLERANCE
                    grid = np.insert(grid, grid.searchsorted(point), point)
    return grid


def _settle_on_edges(plan: Plan, distance_m: NDArray[np.float64]) -> None:
    """Keep the search's own rounding from pushing an answer just outside the published range."""
    for check in plan.checks:
        if check.parameter == "distance_m":
            for edge_m in (check.valid.low, check.valid.high):
                distance_m[np.isclose(distance_m, edge_m, rtol=1e-12, atol=0)] = edge_m


def _take(values: Mapping[str, Value], index: Any) -> dict[str, Value]:
    return {key: v if isinstance(v, float) else v[index] for key, v in values.items()}


def _loss_db(plan: Plan, values: Mapping[str, Value], log_m: NDArray[Any]) -> NDArray[Any]:
    values = {**values, "distance_m": 10.0**log_m}
    return _broadcast.run(plan, values, _broadcast.common_shape(values)).outputs[0]


def _search(
    plan: Plan, values: Mapping[str, Value], targets: NDArray[Any], grid: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return each distance, and whether the loss ever falls near it or beyond it."""
    distance_m, rippled = np.full(targets.shape, np.nan), np.zeros(targets.shape, bool)
    varied = any(not isinstance(value, float) for value in values.values())
    rows = _GRID_POINTS_AT_ONCE // (len(grid) if varied else 1)
    for start in range(0, len(targets), rows):
        span = slice(start, start + rows)
        found = _solve(plan, _take(values, span), targets[span], grid, varied)
        distance_m[span], rippled[span] = found
    return distance_m, rippled


def _solve(
    plan: Plan, values: Mapping[str, Value], targets: NDArray[Any], grid: NDArray[Any], varied: bool
) -> tuple[NDArray[Any], NDArray[Any]]:
    curves = _loss_db(plan, _take(values, np.s_[:, None]), grid[None, :])
    # Far outside its range a fit may turn down again; the answer is on the way up to its peak.
    peaks = np.where(np.isnan(curves), -np.inf, curves).argmax(axis=1)
    usable = (np.arange(len(grid)) <= peaks[:, None]) & ~np.isnan(curves)
    floors = np.minimum.accumulate(np.where(usable, curves, np.inf)[:, ::-1], axis=1)[:, ::-1]
    if varied:
        last, row = (floors <= targets[:, None]).sum(axis=1) - 1, np.arange(len(targets))
    else:
        last, row = np.searchsorted(floors[0], targets, "right") - 1, np.zeros(len(targets), int)
    falls = usable[:, 1:] & (curves[:, 1:] < curves[:, :-1] - 1e-9)
    last_fall = np.where(falls.any(axis=1), len(grid) - falls[:, ::-1].argmax(axis=1), -np.inf)
    rippled = last_fall[row] > last - _RIPPLE_STEPS
    (active,) = np.nonzero((last >= 0) & (last < peaks[row]))
    last, row = last[active], row[active]
    near, far = grid[last], grid[last + 1]
    below, above = curves[row, last] - targets[active], curves[row, last + 1] - targets[active]

    distance_m = np.full(targets.shape, np.nan)
    step = 0
    while len(active):
        # Losses are nearly straight in log distance; the halving steps cope with jumps.
        step += 1
        share = np.nan_to_num(below / (below - above), nan=0.5) if step % 3 else 0.5
        middle = near + (far - near) * share
        excess = _loss_db(plan, _take(values, active), middle) - targets[active]
        inside = excess <= 0
        near, below = np.where(inside, middle, near), np.where(inside, excess, below)
        far, above = np.where(inside, far, middle), np.where(inside, above, excess)
        met = np.abs(excess) < 1e-12
        done = met | (far - near < _LOG_TOLERANCE)
        distance_m[active[done]] = 10.0 ** np.where(met, middle, near)[done]
        active, near, far, below, above = (x[~done] for x in (active, near, far, below, above))
    return distance_m, rippled
