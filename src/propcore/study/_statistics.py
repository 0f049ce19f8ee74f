"""Estimates and their uncertainty, from the counts of a run."""

import math
from typing import NamedTuple

import numpy as np

from propcore.study._tally import FINE, JOINT_POWER, JOINT_SINR, Axis, Counts, Tally

PERCENTS = tuple(range(5, 100, 5))
_LEAST_WITNESSES = 15
_Z = 1.959963984540054


class Estimate(NamedTuple):
    """A probability and its 95 % confidence interval."""

    probability: float
    ci95: tuple[float, float]


def wilson(probability: float, count: float, z: float = _Z) -> tuple[float, float]:
    """Return the score interval of a share of so many independent trials."""
    spread = z * z / count
    middle = (probability + spread / 2) / (1 + spread)
    half = math.sqrt(spread * probability * (1 - probability) + spread * spread / 4) / (1 + spread)
    return max(0.0, min(probability, middle - half)), min(1.0, max(probability, middle + half))


def estimate(tally: Tally, event: str) -> Estimate:
    """Return the share of users with the event.

    Users in a drop are not independent, but drops are. The variance between drops gives the
    number of independent users that the run is worth, and Wilson's interval takes that. Until
    the variance can be trusted, each drop counts as one user, the least that it can be worth.
    """
    samples, drops = tally.total("samples"), tally.total("drops")
    count, squares, products = map(int, tally.events[event])
    probability = count / samples
    # Σ (c - p m)² over drops, times samples², in exact integers.
    scatter = (
        squares * samples**2
        - 2 * count * products * samples
        + count**2 * tally.total("squared_drop_sizes")
    )
    # The variance rests on the drops that hold the rarer outcome. This is their effective number.
    rare, rare_squares = count, squares
    if probability > 0.5:
        rare, rare_squares = (
            samples - count,
            tally.total("squared_drop_sizes") - 2 * products + squares,
        )
    witnesses = rare * rare // max(rare_squares, 1)
    if drops == samples or scatter == 0 or witnesses < _LEAST_WITNESSES:
        return Estimate(probability, wilson(probability, drops))
    variance = scatter / samples**4 * drops / (drops - 1)
    worth = probability * (1 - probability) / variance
    return Estimate(probability, wilson(probability, worth, _student(witnesses - 1)))


def _student(freedom: int) -> float:
    """Return Student's t at 97.5 % (Abramowitz and Stegun, 26.7.5)."""
    terms = (
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
        (79 * _Z**9 + 776 * _Z**7 + 1482 * _Z**5 - 1920 * _Z**3 - 945 * _Z) / 92160,
    )
    return _Z + sum(term / freedom ** (k + 1) for k, term in enumerate(terms))


def percentile(histogram: Counts, percent: float) -> float:
    """Return a percentile to 0.01 dB. Beyond ±400 dB it is infinite."""
    below = np.cumsum(histogram)
    wanted = max(below[-1] * percent / 100, 1e-9)
    index = int(np.searchsorted(below, wanted))
    if index in (0, FINE.bins - 1):
        return math.inf if index else -math.inf
    return round(float(FINE.edge(index + (wanted - below[index - 1]) / histogram[index])), 3)


def rethreshold(tally: Tally, min_power_dbm: float | None, min_sinr_db: float | None) -> Estimate:
    """Return the coverage at other thresholds, from the histograms.

    The interval takes in any bin that a threshold cuts. It counts each drop as one trial, the
    least that it can be worth, since the variance between drops is known only for the run's own
    thresholds.
    """
    if min_power_dbm is not None and min_sinr_db is not None:
        rows, columns = _passing(JOINT_POWER, min_power_dbm), _passing(JOINT_SINR, min_sinr_db)
        counts = [row @ tally.joint @ column for row, column in zip(rows, columns, strict=True)]
    else:
        histogram = tally.histograms["sinr_db" if min_power_dbm is None else "power_dbm"]
        threshold = min_sinr_db if min_power_dbm is None else min_power_dbm
        counts = [weights @ histogram for weights in _passing(FINE, threshold)]
    low, middle, high = (float(count) / tally.total("samples") for count in counts)
    drops = tally.total("drops")
    return Estimate(middle, (wilson(low, drops)[0], wilson(high, drops)[1]))


def _passing(axis: Axis, threshold: float | None) -> list[np.typing.NDArray[np.float64]]:
    """Return the least, the likely and the greatest share of each bin that meets a threshold."""
    if threshold is None:
        return [np.ones(axis.bins)] * 3
    place = round((threshold - axis.low) * axis.bins_per_db, 6)
    # A threshold beyond the axis falls somewhere in its open end bin.
    share = np.clip(np.arange(1, axis.bins + 1) - min(max(place, 0.5), axis.bins - 0.5), 0, 1)
    return [np.floor(share), share, np.ceil(share)]
