"""`propcore.fit`."""

import contextlib
import functools
import math
import os
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError, ValidityWarning, import_extra
from propcore.calibration import _doubts, _likelihood
from propcore.calibration._field import Residuals
from propcore.calibration._folds import make_folds
from propcore.calibration._likelihood import Floats, Indices, Mask, Problem, Solution
from propcore.calibration._links import LINE, Links, per_reading
from propcore.calibration._result import Fit, Fold, Ground
from propcore.core import Model
from propcore.core._values import as_numbers
from propcore.registry import model as find

# Past this, a number stands for "no reading".
MOST_LOSS_DB = 500.0
_MOST_SEARCHED = 20_000


def fit(
    model: Model | str | os.PathLike[str],
    measured_loss_db: ArrayLike,
    free: Sequence[str] | str | None = None,
    *,
    max_loss_db: ArrayLike | None = None,
    robust: bool = False,
    x_m: ArrayLike | None = None,
    y_m: ArrayLike | None = None,
    site: ArrayLike | None = None,
    folds: int | ArrayLike = 5,
    block_m: float | None = None,
    **inputs: Any,
) -> Fit:
    """Tune a model to measured losses, by maximum likelihood.

    Parameters
    ----------
    model : Model, or its name or file
    measured_loss_db : array
        NaN is a missing reading, which is left out.
    free : list of str, optional
        The parameters to fit; a value that is given is where the search starts. By default they
        are ``offset_db`` and ``extra_slope_db``, which any model with a distance takes.
    max_loss_db : float or array, optional
        The greatest loss that the receiver can measure. A reading from there up, infinity among
        them, says only that the loss was at least this.
    robust : bool
        Give outliers almost no weight.
    x_m, y_m : array, optional
        The positions of the moving end.
    site : array, optional
        The name of each reading's transmitter, if there are several.
    folds : int or array
        How many folds, or each reading's fold. With 0, the errors are in sample.
    block_m : float, optional
        The side of the squares that are dealt into folds; a tenth of the area's by default.
    **inputs
        The model's parameters, each one value or one for each reading.

    Examples
    --------
    >>> found = fit("close_in", [70, 100, 130], "exponent", distance_m=[10, 100, 1000],
    ...             frequency_hz=2.4e9)
    >>> round(found.parameters["exponent"], 2)
    3.0
    """
    import_extra("scipy", "fit", "Fitting a model")
    names = list(dict.fromkeys(LINE if free is None else [free] if isinstance(free, str) else free))
    count = np.size(as_numbers(measured_loss_db, "measured_loss_db", "fit"))
    if count < len(names) + 1:
        raise InputError(f"fit: {count} readings are too few for {len(names)} free parameters")
    links = Links(model if isinstance(model, Model) else find(model), inputs, count)
    start, low, high = links.free_parameters(names)
    loss_db = per_reading(measured_loss_db, "measured_loss_db", count)
    limit_db = per_reading(math.inf if max_loss_db is None else max_loss_db, "max_loss_db", count)
    _check_readings(links, loss_db, limit_db)
    readings = _Readings(links, names, loss_db, limit_db, low, high, robust)
    rows = readings.usable(start)
    positions_m = _places(x_m, y_m, rows, count)
    if np.ndim(folds) and np.shape(folds) != (count,):
        raise InputError(f"fit: folds has the shape {np.shape(folds)}, for {count:,} readings")
    distance_m = None if links.distance_m is None else links.distance_m[rows]
    dealt = make_folds(folds, rows, positions_m, distance_m, block_m)

    notes = readings.doubts(rows)
    if notes and links.model._policy != "ignore":
        warnings.warn(f"fit: {'. Also, '.join(notes)}", ValidityWarning, stacklevel=2)
    problem = readings.problem(rows)
    best = readings.search(rows, start)
    _check_solution(problem, best, names)
    heard = rows[problem.heard]
    errors_db = readings.errors_db(heard, best)

    tested_db, each_fold = errors_db, None
    if dealt.labels is not None:
        labels, tested_db = dealt.labels[problem.heard], np.empty(len(heard))
        solutions: dict[int, Solution] = {}
        each_fold = functools.partial(readings.folds, heard, labels, solutions)
        for label in np.flatnonzero(np.bincount(labels)).tolist():
            solutions[label] = readings.refit(rows[dealt.labels != label], start, best)
            tested_db[labels == label] = readings.errors_db(
                heard[labels == label], solutions[label]
            )
    ground = None
    if positions_m is not None and dealt.block_m is not None:
        site_names, sites = _sites(site, heard, count)
        residuals = Residuals(positions_m[problem.heard], sites, -errors_db)
        ground = Ground(residuals, site_names, dealt.block_m, each_fold)

    residuals_db = np.full(count, np.nan)
    residuals_db[heard] = (problem.loss_db - problem.predict(best.values))[problem.heard]
    values = dict(zip(names, best.values.tolist(), strict=True))
    return Fit(
        model=links.tuned(values, best.sigma_db),
        parameters=values,
        intervals=_intervals(problem, best, names, dealt.blocks),
        rmse_db=math.sqrt(np.mean(tested_db**2)),
        bias_db=float(tested_db.mean()),
        in_sample_rmse_db=math.sqrt(np.mean(errors_db**2)),
        sigma_db=best.sigma_db,
        residuals_db=residuals_db,
        used=len(rows),
        censored=len(rows) - len(heard),
        validation=dealt.text,
        distance_range_m=None
        if distance_m is None
        else (float(distance_m.min()), float(distance_m.max())),
        notes=notes,
        _ground=ground,
    )


class _Readings(NamedTuple):
    """All the readings, of which each method takes some `rows`."""

    links: Links
    names: list[str]
    loss_db: Floats
    limit_db: Floats
    low: Floats
    high: Floats
    robust: bool

    def usable(self, start: Floats) -> Indices:
        """Return the rows with a reading and every input. The model's ranges are judged here."""
        own: dict[str, Any] = dict(zip(self.names, start.tolist(), strict=True))
        own = {name: value for name, value in own.items() if name not in LINE}
        predicted = self.links.model.loss_db(**self.links.arguments(slice(None)), **own)
        rows = np.flatnonzero(~(np.isnan(self.loss_db) | np.isnan(predicted)))
        if (heard := np.count_nonzero(self._heard(rows))) <= len(self.names):
            raise InputError(
                f"fit: {heard} readings are heard and have every input, "
                f"too few for {len(self.names)} free parameters"
            )
        self.links.choose_pivot(rows)
        return rows

    def doubts(self, rows: Indices) -> tuple[str, ...]:
        """Return what is unlikely about the readings."""
        links, rows = self.links, rows[:: len(rows) // _doubts.MOST_EXAMINED + 1]
        if links.distance_m is None or links.model._parts[0].definition.kind == "excess":
            return ()
        hz = {**links.model.parameters, **links.arguments(rows)}.get("frequency_hz")
        heard = self._heard(rows)
        return tuple(_doubts.doubts(self.loss_db[rows], heard, links.distance_m[rows], hz))

    def _heard(self, rows: Indices) -> Mask:
        return self.loss_db[rows] < self.limit_db[rows]

    def problem(self, rows: Indices) -> Problem:
        loss_db = np.minimum(self.loss_db[rows], self.limit_db[rows])
        predict = self.links.predictor(self.names, rows)
        return Problem(predict, loss_db, self._heard(rows), self.low, self.high, self.robust)

    def search(self, rows: Indices, start: Floats) -> Solution:
        """Return the best of the solutions from several starts, found on a sample if need be."""
        sample = rows
        if len(rows) > 2 * _MOST_SEARCHED:
            drawn = np.random.default_rng(0).choice(rows, _MOST_SEARCHED, replace=False)
            sample = np.sort(drawn) if self._heard(drawn).sum() > 100 else rows
        problem, (first, *others) = self.problem(sample), self.links.starts(self.names, start, rows)
        found = [_likelihood.solve(problem, first)]
        for other in others:
            with contextlib.suppress(InputError):
                found.append(_likelihood.solve(problem, other))
        best = min(found, key=lambda solution: solution.cost)
        return best if sample is rows else _likelihood.solve(self.problem(rows), *best[:2])

    def refit(self, rows: Indices, start: Floats, best: Solution) -> Solution:
        """Return the solution for a fold's training rows."""
        if not self._heard(rows).any():
            raise InputError("fit: one fold has all that was heard; use smaller blocks or no folds")
        problem = self.problem(rows)
        # What only the tested rows show must not come in through the starting point.
        idle, _ = _likelihood.undetermined(problem, best.values)
        return _likelihood.solve(problem, np.where(idle, start, best.values), best.sigma_db)

    def folds(self, heard: Indices, labels: Indices, found: dict[int, Solution]) -> Iterator[Fold]:
        """Yield each fold's errors anew, which costs less than keeping them."""
        for label, solution in found.items():
            yield Fold(labels == label, self.errors_db(heard, solution))

    def errors_db(self, heard: Indices, solution: Solution) -> Floats:
        """Return predicted less measured loss. Near the limit only the lower losses are heard."""
        predicted = self.links.predictor(self.names, heard)(solution.values)
        if np.isfinite(limit_db := self.limit_db[heard]).any():
            predicted = _likelihood.mean_if_heard(predicted, solution.sigma_db, limit_db)
        return predicted - self.loss_db[heard]


def _check_readings(links: Links, loss_db: Floats, limit_db: Floats) -> None:
    if not (limit_db > 0).all():
        raise InputError("fit: max_loss_db must be a loss above 0 dB, not a received power or NaN")
    whole_link = links.model._parts[0].definition.kind != "excess"
    problems = {
        "No link has a gain. Is it a received power?": loss_db
        < (0 if whole_link else -MOST_LOSS_DB),
        "If it stands for 'not heard', give max_loss_db": np.minimum(loss_db, limit_db)
        > MOST_LOSS_DB,
    }
    for advice, wrong in problems.items():
        if (bad := np.flatnonzero(wrong)).size:
            more = f", as are {bad.size - 1:,} more" if bad.size > 1 else ""
            first = f"measured_loss_db[{bad[0]}] = {loss_db[bad[0]]:g}"
            raise InputError(f"fit: {first} is impossible{more}. {advice}")


def _check_solution(problem: Problem, best: Solution, names: Sequence[str]) -> None:
    idle, tangled = _likelihood.undetermined(problem, best.values)
    for wrong, why in (
        (idle, "has no effect on these readings, so it cannot be fitted"),
        (tangled, "cannot be told apart on these readings; free fewer"),
    ):
        if wrong.any():
            listed = [name for name, each in zip(names, wrong, strict=True) if each]
            raise InputError(f"fit: {listed[0] if wrong is idle else ' and '.join(listed)} {why}")
    if not best.converged:
        raise InputError(f"fit: {', '.join(names)} did not settle; free fewer, or start nearer")


def _intervals(
    problem: Problem, best: Solution, names: Sequence[str], blocks: Indices | None
) -> dict[str, tuple[float, float]]:
    widths = _likelihood.half_widths(problem, best, blocks)
    lows = np.maximum(
        best.values - widths[:-1], np.where(problem.low < -1e300, -np.inf, problem.low)
    )
    highs = np.minimum(
        best.values + widths[:-1], np.where(problem.high > 1e300, np.inf, problem.high)
    )
    factor = math.exp(widths[-1]) if widths[-1] < 100 else math.inf
    intervals = dict(zip(names, zip(lows.tolist(), highs.tolist(), strict=True), strict=True))
    return intervals | {"sigma_db": (best.sigma_db / factor, best.sigma_db * factor)}


def _places(x_m: Any, y_m: Any, rows: Indices, count: int) -> Floats | None:
    if x_m is None and y_m is None:
        return None
    if x_m is None or y_m is None:
        raise InputError("fit: give both x_m and y_m, or neither")
    positions_m = np.array(
        [per_reading(x_m, "x_m", count)[rows], per_reading(y_m, "y_m", count)[rows]]
    ).T
    if (bad := np.flatnonzero(~np.isfinite(positions_m).all(axis=1))).size:
        raise InputError(f"fit: reading {rows[bad[0]]} has no finite position")
    return positions_m


def _sites(site: Any, rows: Indices, count: int) -> tuple[list[str], Indices]:
    if np.ndim(site) == 0:
        return ["" if site is None else str(site)], np.zeros(len(rows), np.intp)
    labels = np.asarray(site)
    if labels.shape != (count,):
        raise InputError(f"fit: site has the shape {labels.shape}, for {count:,} readings")
    labels = labels[rows].astype(str) if labels.dtype == object else labels[rows]
    names, numbers = np.unique(labels, return_inverse=True)
    return list(map(str, names)), numbers
