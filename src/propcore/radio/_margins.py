"""Fade margins and coverage under log-normal shadowing."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from propcore.core._parameters import POSITIVE, Interval
from propcore.radio._formula import Values, formula

_PROBABILITY = Interval(0, 1, open_low=True, open_high=True)
# Beyond this the normal tail nears underflow, and five terms of its series are good to 2e-12.
_FAR_TAIL = 30.0
_HALVINGS = 60


@formula(sigma_db=POSITIVE)
def edge_coverage(margin_db: Values, *, sigma_db: Values) -> Values:
    """Return the probability of coverage where the median signal is `margin_db` above the need."""
    return _cdf(margin_db / sigma_db)


@formula(edge_probability=_PROBABILITY, sigma_db=POSITIVE)
def fade_margin_db(edge_probability: Values, *, sigma_db: Values) -> Values:
    """Return the margin that covers the edge of a cell with this probability, from 0 to 1.

    >>> round(fade_margin_db(0.9, sigma_db=8), 2)
    10.25
    """
    return sigma_db * _quantile(edge_probability)


@formula(sigma_db=POSITIVE, exponent=POSITIVE)
def area_coverage(margin_db: Values, *, sigma_db: Values, exponent: Values) -> Values:
    """Return the covered share of a lone round cell, given the margin at its edge.

    This is Jakes's formula, for a loss that grows by 10 `exponent` dB a decade.

    >>> round(area_coverage(0, sigma_db=8, exponent=4), 3)
    0.773
    """
    return _covered_share(margin_db / sigma_db, _steepness(sigma_db, exponent))


@formula(area_probability=_PROBABILITY, sigma_db=POSITIVE, exponent=POSITIVE)
def area_fade_margin_db(area_probability: Values, *, sigma_db: Values, exponent: Values) -> Values:
    """Return the margin at the edge that covers this share of the cell, from 0 to 1."""
    steepness = _steepness(sigma_db, exponent)
    # The area fares better than its edge, and worse than if a central disc were wholly covered.
    high = _quantile(area_probability)
    low = _quantile(area_probability / 2) + steepness / 2 * np.log(area_probability / 2)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = _covered_share(middle, steepness) < area_probability
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return sigma_db * (low + high) / 2


def _steepness(sigma_db: Values, exponent: Values) -> Values:
    """Return how many sigmas the median falls as the distance grows by a factor of e."""
    return 10 * exponent / (math.log(10) * sigma_db)


def _covered_share(edge: Values, steepness: Values) -> Values:
    """Integrate Φ(edge − steepness ln r) over the unit disc; `edge` is the margin in sigmas."""
    x = edge + 2 / steepness
    with np.errstate(over="ignore", divide="ignore"):  # Each form fails only where it is not used.
        near = np.exp((x + edge) / steepness) * _cdf(-x)
        mills_ratio = np.polyval([105, -15, 3, -1, 1], 1 / x**2) / x
        far = np.exp(-(edge**2) / 2) / math.sqrt(2 * math.pi) * mills_ratio
    return _cdf(edge) + np.where(x < _FAR_TAIL, near, far)


def _each(function: Callable[[float], float], values: Values) -> Values:
    return np.asarray(np.frompyfunc(function, 1, 1)(values), np.float64)


def _cdf(x: Values) -> Values:
    return _each(math.erfc, -x / math.sqrt(2)) / 2


def _quantile(probability: Values) -> Values:
    return _each(NormalDist().inv_cdf, probability)
