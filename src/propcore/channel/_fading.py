"""Rayleigh and Rician fading in time, as a sum of sinusoids."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError
from propcore.channel._checks import Complexes, Floats, choice, finite, number, within_limit
from propcore.channel._tones import sum_of_tones
from propcore.radio._formula import SPEED_OF_LIGHT_M_PER_S

SPECTRA = ("jakes", "flat")
SINUSOIDS = 256
# TR 38.901, 7.7.2, puts the steady part at this share of the greatest Doppler shift.
STEADY_DOPPLER = 0.7


def max_doppler_hz(*, speed_m_per_s: ArrayLike, frequency_hz: ArrayLike) -> Any:
    """Return the Doppler shift of a wave that a moving antenna meets head on.

    >>> round(float(max_doppler_hz(speed_m_per_s=30, frequency_hz=2e9)), 1)
    200.1
    """
    speed = finite("speed_m_per_s", speed_m_per_s, least=0)
    return speed * finite("frequency_hz", frequency_hz, least=0) / SPEED_OF_LIGHT_M_PER_S


def fading(
    time_s: ArrayLike,
    *,
    max_doppler_hz: float,
    seed: int,
    k_factor_db: float | None = None,
    spectrum: str = "jakes",
    steady_doppler: float = STEADY_DOPPLER,
) -> Any:
    """Return the complex gain of one fading tap at these times. Its mean power is 1.

    A seed fixes one function of time, so a long series can be made in pieces.

    Parameters
    ----------
    k_factor_db
        The steady power over the scattered power. Without it the fading is Rayleigh.
    spectrum
        "jakes" for scatterers all around in the horizontal plane, or "flat" for all of space.
    steady_doppler
        The steady part's Doppler shift as a share of the greatest, from -1 to 1.
    """
    times = finite("time_s", time_s)
    within_limit(times.size, "the series")
    if abs(number("steady_doppler", steady_doppler)) > 1:
        raise InputError(f"steady_doppler is {steady_doppler:g}, but must be from -1 to 1")
    amplitude, doppler = tap_rays(generator(seed), spectrum, k_factor_db, steady_doppler)
    greatest_hz = number("max_doppler_hz", max_doppler_hz, least=0)
    return sum_of_tones(amplitude, greatest_hz * doppler, times)[()]


def generator(seed: int) -> np.random.Generator:
    """Return the random numbers of a seed."""
    try:
        return np.random.Generator(np.random.PCG64(operator.index(seed)))
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}") from None


def tap_rays(
    random: np.random.Generator, spectrum: str, k_factor_db: float | None, steady_doppler: float
) -> tuple[Complexes, Floats]:
    """Return rays of total power 1, and their Doppler shifts as shares of the greatest."""
    # One ray in each equal share of the spectrum, so that a single series has the right
    # autocorrelation and not only the mean of many. A random place there keeps it from repeating.
    place = (np.arange(SINUSOIDS) + random.random(SINUSOIDS)) / SINUSOIDS
    jakes = choice("spectrum", spectrum, SPECTRA) == "jakes"
    doppler = np.cos(np.pi * place) if jakes else 1 - 2 * place
    phasor = np.exp(2j * np.pi * random.random(SINUSOIDS + 1))
    scattered = phasor[1:] / math.sqrt(SINUSOIDS)
    if k_factor_db is None:
        return scattered, doppler
    # K / (K + 1), in a form that cannot overflow.
    steady = (1 + math.tanh(number("k_factor_db", k_factor_db) * math.log(10) / 20)) / 2
    return (
        np.append(scattered * math.sqrt(1 - steady), phasor[0] * math.sqrt(steady)),
        np.append(doppler, steady_doppler),
    )
