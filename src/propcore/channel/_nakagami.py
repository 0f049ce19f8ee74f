"""The quantiles from which Nakagami fading is drawn."""

import math

import numpy as np
from numpy.typing import NDArray

_DEVIATES = np.linspace(-6.5, 6.5, 1025)  # As `_draws.tabulated_power` reads them.


def log2_power_quantiles(m: float) -> NDArray[np.float32]:
    """Return log2 of the faded power, which is gamma(m) / m, at each normal deviate."""
    log_power = np.linspace(
        -36 / m - 9 / math.sqrt(m), math.log1p(36 / m + 9 / math.sqrt(m)), 400_001
    )
    middles = (log_power[1:] + log_power[:-1]) / 2
    mass = np.exp(m * (middles - np.expm1(middles)))
    mass /= mass.sum()
    # Each tail is summed from its own end, where it is small.
    below, above = np.cumsum(mass), np.cumsum(mass[::-1])
    tails = np.log([math.erfc(abs(z) / math.sqrt(2)) / 2 for z in _DEVIATES])
    with np.errstate(divide="ignore"):
        lower = np.interp(tails, np.log(below), log_power[1:])
        upper = np.interp(tails, np.log(above), log_power[-2::-1])
    return (np.where(_DEVIATES < 0, lower, upper) / math.log(2)).astype(np.float32)
