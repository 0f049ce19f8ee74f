"""Maximum likelihood for readings that may be censored, and may hold outliers.

Newton steps on the normal equations keep the work to a few passes over the readings, and the
memory to one Jacobian.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

# The robust law is normal but for this share, a Cauchy law so many sigmas wide.
_OUTLIER_SHARE, _OUTLIER_WIDTH = 0.02, 3.0
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_LEAST_SIGMA_DB = 1e-6
_MOST_STEPS = 200


class Problem(NamedTuple):
    """`loss_db` is the reading where `heard`, and elsewhere the limit that the loss passed."""

    predict: Callable[[Floats], Floats]
    loss_db: Floats
    heard: Mask
    low: Floats
    high: Floats
    robust: bool


class Solution(NamedTuple):
    """The best values, and their negative log-likelihood."""

    values: Floats
    sigma_db: float
    cost: float
    converged: bool = True


def solve(problem: Problem, start: Floats, sigma_db: float | None = None) -> Solution:
    """Return the most likely values near `start`. One that has no effect stays as it is."""
    plain = not problem.robust and bool(problem.heard.all())
    if sigma_db is None and not plain:
        start, sigma_db, *_ = solve(
            problem._replace(heard=np.ones_like(problem.heard), robust=False), start
        )
    values, predicted = start, problem.predict(start)
    sigma_db = _rms(problem.loss_db - predicted) if plain or sigma_db is None else sigma_db
    cost, score, weight = _terms(problem, predicted, sigma_db)
    for _ in range(_MOST_STEPS):
        slopes = _slopes(problem, values, predicted, sigma_db)
        gradient, curvature = _normal_equations(problem, slopes, score, weight)
        del slopes
        if plain:
            curvature[-1, :-1] = curvature[:-1, -1] = 0
        room = np.append(problem.low - values, -1), np.append(problem.high - values, 1)
        step = _bounded_step(gradient, curvature, *room)
        # In squared standard errors, so this is a thousandth of one.
        if -gradient @ step < 1e-6:
            return Solution(values, sigma_db, cost)
        for share in 0.5 ** np.arange(12):
            tried = np.clip(values + share * step[:-1], problem.low, problem.high)
            try:
                moved = problem.predict(tried)
            except InputError:
                continue  # A rule between several parameters refuses these values.
            spread_db = max(sigma_db * math.exp(share * step[-1]), _LEAST_SIGMA_DB)
            spread_db = _rms(problem.loss_db - moved) if plain else spread_db
            if (terms := _terms(problem, moved, spread_db))[0] < cost:
                break
        else:
            return Solution(values, sigma_db, cost)  # At a corner, as a breakpoint makes.
        gain = cost - terms[0]
        values, predicted, sigma_db, (cost, score, weight) = tried, moved, spread_db, terms
        if gain < 1e-4:
            return Solution(values, sigma_db, cost)
    return Solution(values, sigma_db, cost, converged=False)


def undetermined(problem: Problem, values: Floats) -> tuple[Mask, Mask]:
    """Return which values have no effect, and which have only the effect of others."""
    slopes = _slopes(problem, values, problem.predict(values), 1.0)[:-1]
    products = slopes @ slopes.T
    lengths = np.sqrt(np.diag(products))
    idle = lengths == 0
    lengths[idle] = 1
    sizes, directions = np.linalg.eigh(products / np.outer(lengths, lengths) + np.diag(idle))
    return idle, abs(directions[:, sizes < 1e-10]).sum(axis=1) > 1e-3


def half_widths(problem: Problem, solution: Solution, blocks: Indices | None) -> Floats:
    """Return the half-widths of 95 % intervals for the values, and last for log sigma.

    They come from the sandwich estimator, with the readings of a block counted as one.
    """
    from scipy.special import stdtrit

    values, sigma_db = solution.values, solution.sigma_db
    predicted = problem.predict(values)
    _, score, weight = _terms(problem, predicted, sigma_db)
    if problem.robust:
        weight = (_terms(problem, predicted - 1e-5 * sigma_db, sigma_db)[1] - score) / 1e-5
    slopes = _slopes(problem, values, predicted, sigma_db)
    curvature = _normal_equations(problem, slopes, score, weight)[1]
    slopes *= score
    slopes[-1] -= problem.heard
    if blocks is not None:
        slopes = np.array([np.bincount(blocks, row) for row in slopes])
    count = len(score) if blocks is None else np.count_nonzero(np.bincount(blocks))
    if count <= len(values):
        return np.full(len(slopes), np.inf)
    scale = np.sqrt(abs(np.diag(curvature)))
    scale[scale == 0] = 1
    inverse = np.linalg.pinv(curvature / np.outer(scale, scale)) / np.outer(scale, scale)
    variance = np.diag(inverse @ (slopes @ slopes.T) @ inverse) * count / (count - len(values))
    widths: Floats = stdtrit(count - len(values), 0.975) * np.sqrt(abs(variance))
    return widths


def mean_if_heard(predicted_db: Floats, sigma_db: float, max_loss_db: Floats) -> Floats:
    """Return the mean of the readings that stay below the limit."""
    return predicted_db - sigma_db * _hazard((predicted_db - max_loss_db) / sigma_db)


def _hazard(z: Floats) -> Floats:
    from scipy.special import erfcx

    hazard: Floats = 2 / _ROOT_TWO_PI / erfcx(z / math.sqrt(2))
    return hazard


def _rms(errors_db: Floats) -> float:
    return max(math.sqrt(np.mean(np.square(errors_db))), _LEAST_SIGMA_DB)


def _terms(problem: Problem, predicted: Floats, sigma_db: float) -> tuple[float, Floats, Floats]:
    """Return the cost, and for each reading its derivative and a positive curvature in z."""
    from scipy.special import log_ndtr, ndtr

    z = (problem.loss_db - predicted) / sigma_db
    unheard = np.flatnonzero(~problem.heard)
    limit = z[unheard]
    if problem.robust:
        wide = _OUTLIER_WIDTH**2 + z * z
        normal = (1 - _OUTLIER_SHARE) / _ROOT_TWO_PI * np.exp(-0.5 * z * z)
        cauchy = _OUTLIER_SHARE * _OUTLIER_WIDTH / math.pi / wide
        density = normal + cauchy
        costs, weight = -np.log(density), (normal + 2 * cauchy / wide) / density
        tail = (1 - _OUTLIER_SHARE) * ndtr(-limit)
        tail += _OUTLIER_SHARE / math.pi * np.arctan2(_OUTLIER_WIDTH, limit)
        costs[unheard], hazard = -np.log(tail), density[unheard] / tail
    else:
        costs, weight = 0.5 * z * z, np.ones_like(z)
        costs[unheard], hazard = -log_ndtr(-limit), _hazard(limit)
    score = weight * z
    weight[unheard] = abs(hazard * (hazard - score[unheard]))
    score[unheard] = hazard
    return float(costs.sum()) + (len(z) - len(limit)) * math.log(sigma_db), score, weight


def _slopes(problem: Problem, values: Floats, predicted: Floats, sigma_db: float) -> Floats:
    """Return how fast each z falls with each value, and last with log sigma."""
    slopes = np.empty((len(values) + 1, len(predicted)))
    for k, value in enumerate(values):
        moved, step = values.copy(), 1e-6 * max(abs(value), 1)
        moved[k] += step if value + step <= problem.high[k] else -step
        slopes[k] = (problem.predict(moved) - predicted) / (moved[k] - value)
    slopes[-1] = problem.loss_db - predicted
    slopes /= sigma_db
    return slopes


def _normal_equations(
    problem: Problem, slopes: Floats, score: Floats, weight: Floats
) -> tuple[Floats, Floats]:
    # Not BLAS, whose threads cost more than they save on so few rows.
    gradient = -np.einsum("kn,n->k", slopes, score)
    curvature = np.array([np.einsum("kn,n->k", slopes, row * weight) for row in slopes])
    heard = np.count_nonzero(problem.heard)
    gradient[-1] += heard
    curvature[-1, -1] += heard
    return gradient, curvature


def _bounded_step(gradient: Floats, curvature: Floats, low: Floats, high: Floats) -> Floats:
    from scipy.optimize import lsq_linear

    scale = np.sqrt(np.diag(curvature))
    scale[scale == 0] = 1
    root = np.linalg.cholesky(curvature / np.outer(scale, scale) + 1e-12 * np.eye(len(scale)))
    target = np.linalg.solve(root, -gradient / scale)
    step: Floats = np.linalg.solve(root.T, target) / scale
    if ((step < low) | (step > high)).any():
        # The largest doubles stand for no bound, and would overflow.
        bounds = np.clip([low, high], -1e100, 1e100) * scale
        step = lsq_linear(root.T, target, tuple(bounds), method="bvls").x / scale
    return step
