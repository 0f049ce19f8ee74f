"""The residuals as a field over the ground: how far they correlate, and their kriging."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from propcore._errors import import_extra
from propcore.calibration._folds import numbered, squares
from propcore.calibration._likelihood import Floats, Indices

_NEIGHBORS, _MOST_NEIGHBORHOODS, _MOST_ORDERED = 12, 800, 20_000
_MOST_CELLS = 1500
_TARGETS_AT_ONCE = 2000
# Gains in log-likelihood: one that is well past chance, and one that is worth kriging for.
_CLEAR_GAIN, _USEFUL_GAIN = 6.0, 1.0


class Cells(NamedTuple):
    """One site's residuals, averaged in squares."""

    positions_m: Floats
    residuals_db: Floats


class Covariance(NamedTuple):
    """Gudmundson's law, exp(−d / distance), for all but the `nugget` share of the variance."""

    distance_m: float
    nugget: float


class Residuals(NamedTuple):
    """Measured less predicted loss at some places, with the number of each one's site."""

    positions_m: Floats
    sites: Indices
    residuals_db: Floats

    def by_site(self, side_m: float, most: float = math.inf) -> Iterator[tuple[int, Cells]]:
        """Yield each site's cells, whose side grows until there are at most so many."""
        for site in np.flatnonzero(np.bincount(self.sites)):
            own = self.sites == site
            positions_m, side = self.positions_m[own], side_m
            while (count := (cells := numbered(*squares(positions_m, side))).max() + 1) > most:
                side *= max(math.sqrt(count / most), 1.2)
            x_m, y_m, mean_db = (
                np.bincount(cells, values) / np.bincount(cells)
                for values in (*positions_m.T, self.residuals_db[own])
            )
            yield int(site), Cells(np.column_stack([x_m, y_m]), mean_db)


def decorrelation_m(residuals: Residuals) -> float | None:
    """Return the distance at which the correlation falls to 1/e, if any shows."""
    extent_m = np.ptp(residuals.positions_m, axis=0).max()
    # Cells this small merge little but repeated readings, which say nothing of distance.
    sites = [cells for _, cells in residuals.by_site(extent_m / 5000)]
    # A site's own offset is not shadowing.
    centered = [Cells(positions_m, each_db - each_db.mean()) for positions_m, each_db in sites]
    covariance = estimate_covariance(centered, _CLEAR_GAIN)
    return covariance.distance_m if covariance else None


def estimate_covariance(sites: list[Cells], least_gain: float) -> Covariance | None:
    """Return the most likely covariance, unless independence is nearly as likely.

    The likelihood is Vecchia's (1988): each cell, given its nearest predecessors in a random order.
    """
    from scipy.optimize import minimize

    groups = list(_neighborhoods([cells for cells in sites if len(cells[1]) > 2 * _NEIGHBORS]))
    if not groups:
        return None
    positions_m, residuals_db = (np.concatenate(arrays) for arrays in zip(*groups, strict=True))
    if np.mean(residuals_db[:, -1] ** 2) < 1e-10:
        return None
    apart_m = np.linalg.norm(positions_m[:, :, None] - positions_m[:, None], axis=-1)

    def cost(logs: Floats) -> float:
        matrices = _matrix(apart_m, Covariance(*np.exp(logs)))
        likeness = matrices[:, :-1, -1:]
        weights = np.linalg.solve(matrices[:, :-1, :-1], likeness)[..., 0]
        variances = 1 - (weights * likeness[..., 0]).sum(axis=1)
        errors_db = residuals_db[:, -1] - (weights * residuals_db[:, :-1]).sum(axis=1)
        scale = np.mean(errors_db**2 / variances)
        return float(np.log(scale * variances).sum() / 2)

    widest_m = apart_m.max()
    bounds = np.log([[widest_m * 1e-5, widest_m * 2], [0.01, 1]])
    start = min((np.log([widest_m / 4**k, 0.3]) for k in range(1, 5)), key=cost)
    simplex = start + np.array([[0, 0], [0.7, 0], [0, -0.7]])
    options = {"initial_simplex": simplex, "xatol": 0.1, "fatol": 0.1}
    best = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
    if cost(np.zeros(2)) - best.fun < least_gain:
        return None
    return Covariance(*np.exp(best.x).tolist())


def _neighborhoods(sites: list[Cells]) -> Iterator[tuple[Floats, Floats]]:
    """Yield the places and residuals of some cells, each last in a row of its neighbors."""
    random = np.random.default_rng(0)
    total = sum(len(cells.residuals_db) for cells in sites)
    for cells in sites:
        order = random.permutation(len(cells.residuals_db))[:_MOST_ORDERED]
        positions_m, residuals_db = cells.positions_m[order], cells.residuals_db[order]
        count = math.ceil(_MOST_NEIGHBORHOODS * len(cells.residuals_db) / total)
        # Early cells have distant neighbors. They are few, but they alone show the long range.
        spread = np.linspace(_NEIGHBORS**0.5, (len(order) - 1) ** 0.5, count) ** 2
        lasts = np.arange(_NEIGHBORS, len(order)) if count >= len(order) else spread.round()
        points, rows = positions_m[:, 0] + 1j * positions_m[:, 1], []
        for last in np.unique(lasts).astype(int):
            nearest = np.argpartition(abs(points[:last] - points[last]), _NEIGHBORS - 1)
            rows.append([*nearest[:_NEIGHBORS], last])
        yield positions_m[np.array(rows)], residuals_db[np.array(rows)]


def _matrix(apart_m: Floats, covariance: Covariance) -> Floats:
    matrix: Floats = (1 - covariance.nugget) * np.exp(apart_m * (-1 / covariance.distance_m))
    np.einsum("...ii->...i", matrix)[...] = 1
    return matrix


class Kriging:
    """Simple kriging of each site's residuals. Far from any reading it corrects nothing."""

    def __init__(self, residuals: Residuals, cell_m: float) -> None:
        from scipy.linalg import cho_factor, cho_solve
        from scipy.spatial.distance import cdist

        sites = dict(residuals.by_site(cell_m, _MOST_CELLS))
        self._covariance = estimate_covariance(list(sites.values()), _USEFUL_GAIN)
        self._weights: dict[int, tuple[Floats, Floats]] = {}
        if not self._covariance:
            return
        # On a busy machine, BLAS threads make so small a factorization ten times slower.
        with import_extra("threadpoolctl", "fit", "Kriging").threadpool_limits(1, "blas"):
            for site, (positions_m, residuals_db) in sites.items():
                factor = cho_factor(_matrix(cdist(positions_m, positions_m), self._covariance))
                weights = (1 - self._covariance.nugget) * cho_solve(factor, residuals_db)
                self._weights[site] = positions_m, weights

    def __call__(self, positions_m: Floats, sites: Indices) -> Floats:
        """Return what to add to the predicted loss at each place."""
        from scipy.spatial.distance import cdist

        correction_db = np.zeros(len(sites))
        for site, (cells_m, weights) in self._weights.items():
            assert self._covariance is not None
            own = np.flatnonzero(sites == site)
            for first in range(0, len(own), _TARGETS_AT_ONCE):
                rows = own[first : first + _TARGETS_AT_ONCE]
                likeness = np.exp(cdist(positions_m[rows], cells_m) / -self._covariance.distance_m)
                correction_db[rows] = np.einsum("tc,c->t", likeness, weights)
        return correction_db
