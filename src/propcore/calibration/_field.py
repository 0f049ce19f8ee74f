"""The residuals as a field over the ground: how far they correlate, and their kriging."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from propcore.calibration._folds import numbered, squares
from propcore.calibration._likelihood import Floats, Indices

_PATCHES, _PATCH_CELLS = 24, 80
_MOST_CELLS = 1500
_TARGETS_AT_ONCE = 2000
# Twice this gain in log-likelihood is well past chance for two parameters.
_LEAST_GAIN = 8.0


class Cells(NamedTuple):
    """One site's residuals, averaged in squares."""

    places_m: Floats
    residuals_db: Floats


class Covariance(NamedTuple):
    """Gudmundson's law, exp(−d / distance), for all but the `nugget` share of the variance."""

    distance_m: float
    nugget: float


class Residuals(NamedTuple):
    """Measured less predicted loss at some places, with the number of each one's site."""

    places_m: Floats
    sites: Indices
    residuals_db: Floats

    def by_site(self, side_m: float, most: float = math.inf) -> Iterator[tuple[int, Cells]]:
        """Yield each site's cells, whose side grows until there are at most so many."""
        for site in np.flatnonzero(np.bincount(self.sites)):
            own = self.sites == site
            places_m, side = self.places_m[own], side_m
            while (count := (cells := numbered(*squares(places_m, side))).max() + 1) > most:
                side *= max(math.sqrt(count / most), 1.2)
            x_m, y_m, mean_db = (
                np.bincount(cells, values) / np.bincount(cells)
                for values in (*places_m.T, self.residuals_db[own])
            )
            yield int(site), Cells(np.column_stack([x_m, y_m]), mean_db)


def decorrelation_m(residuals: Residuals) -> float | None:
    """Return the distance at which the correlation falls to 1/e, if any shows."""
    extent_m = np.ptp(residuals.places_m, axis=0).max()
    # Cells this small merge little but repeated readings, which say nothing of distance.
    sites = [cells for _, cells in residuals.by_site(extent_m / 5000)]
    covariance = estimate_covariance(sites)
    return covariance.distance_m if covariance else None


def estimate_covariance(sites: list[Cells]) -> Covariance | None:
    """Return the most likely covariance of patches of neighboring cells, taken as independent."""
    from scipy.linalg import solve_triangular
    from scipy.optimize import minimize

    patches = list(_patches([cells for cells in sites if len(cells.residuals_db) > 5]))
    variance = np.mean([np.mean(z * z) for _, z in patches]) if patches else 0.0
    if variance < 1e-10:
        return None

    def cost(logs: Floats) -> float:
        distance_m, nugget = np.exp(logs)
        total = 0.0
        for apart_m, z in patches:
            root = np.linalg.cholesky(_matrix(apart_m, Covariance(distance_m, nugget)))
            white = solve_triangular(root, z, lower=True, check_finite=False)
            total += 0.5 * white @ white / variance + np.log(np.diag(root)).sum()
        return total

    widest_m = max(apart_m.max() for apart_m, _ in patches)
    bounds = np.log([[widest_m * 1e-5, widest_m * 2], [0.01, 1]])
    start = min((np.log([widest_m / 4**k, 0.3]) for k in range(1, 6)), key=cost)
    simplex = start + np.array([[0, 0], [0.7, 0], [0, -0.7]])
    options = {"initial_simplex": simplex, "xatol": 0.05, "fatol": 0.2}
    best = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
    if cost(np.zeros(2)) - best.fun < _LEAST_GAIN:
        return None
    return Covariance(*np.exp(best.x).tolist())


def _patches(sites: list[Cells]) -> Iterator[tuple[Floats, Floats]]:
    """Yield the distances within patches, and their residuals about the site's mean."""
    from scipy.spatial.distance import cdist

    random = np.random.default_rng(0)
    total = sum(len(cells.residuals_db) for cells in sites)
    for places_m, residuals_db in sites[:_PATCHES]:
        count = len(residuals_db)
        for k in range(math.ceil(min(_PATCHES * count / total, count / _PATCH_CELLS))):
            # Some patches are thinned over a wider area, so that every scale is seen.
            reach = min(
                count,
                max(_PATCH_CELLS, int(_PATCH_CELLS ** (1 - k % 4 / 3) * count ** (k % 4 / 3))),
            )
            away_m = np.hypot(*(places_m - places_m[random.integers(count)]).T)
            near = np.sort(np.argpartition(away_m, reach - 1)[:reach])
            near = random.choice(near, min(reach, _PATCH_CELLS), replace=False)
            yield cdist(places_m[near], places_m[near]), residuals_db[near] - residuals_db.mean()


def _matrix(apart_m: Floats, covariance: Covariance) -> Floats:
    matrix: Floats = (1 - covariance.nugget) * np.exp(apart_m * (-1 / covariance.distance_m))
    np.fill_diagonal(matrix, 1)
    return matrix


class Kriging:
    """Simple kriging of each site's residuals. Far from any reading it corrects nothing."""

    def __init__(self, residuals: Residuals, cell_m: float) -> None:
        from scipy.linalg import cho_factor, cho_solve
        from scipy.spatial.distance import cdist

        sites = dict(residuals.by_site(cell_m, _MOST_CELLS))
        self._covariance = estimate_covariance(list(sites.values()))
        self._weights: dict[int, tuple[Floats, Floats]] = {}
        if self._covariance:
            for site, (places_m, residuals_db) in sites.items():
                factor = cho_factor(_matrix(cdist(places_m, places_m), self._covariance))
                weights = (1 - self._covariance.nugget) * cho_solve(factor, residuals_db)
                self._weights[site] = places_m, weights

    def __call__(self, places_m: Floats, sites: Indices) -> Floats:
        """Return what to add to the predicted loss at each place."""
        from scipy.spatial.distance import cdist

        correction_db = np.zeros(len(sites))
        for site, (cells_m, weights) in self._weights.items():
            assert self._covariance is not None
            own = np.flatnonzero(sites == site)
            for first in range(0, len(own), _TARGETS_AT_ONCE):
                rows = own[first : first + _TARGETS_AT_ONCE]
                likeness = np.exp(cdist(places_m[rows], cells_m) / -self._covariance.distance_m)
                correction_db[rows] = np.einsum("tc,c->t", likeness, weights)
        return correction_db
