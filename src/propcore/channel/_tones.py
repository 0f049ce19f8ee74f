"""Sums of complex sinusoids, in time or in frequency."""

import math

import numpy as np

from propcore.channel._checks import Complexes, Floats

_BLOCK_VALUES = 1_000_000
_EVEN_TURNS = 1e-10


def phasors(x: Floats, rate: Floats) -> Complexes:
    """Return exp(j2π · x · rate) for every pair."""
    return np.asarray(np.exp(2j * np.pi * np.multiply.outer(x, rate)))


def sum_of_tones(amplitude: Complexes, rate: Floats, at: Floats) -> Complexes:
    """Return Σ amplitude · exp(j2π · rate · x) for each x of `at`."""
    x = at.ravel()
    width = math.isqrt(x.size) + 1
    if x.size > 16 and rate.size > 1 and width * rate.size < 10 * _BLOCK_VALUES:
        even, step = np.linspace(x[0], x[-1], x.size, retstep=True)
        if abs(x - even).max() * abs(rate).max() < _EVEN_TURNS:
            # Each point is a row's start plus an offset, so a matrix product replaces most
            # of the exponentials.
            starts = phasors(even[::width], rate) * amplitude
            rows = starts @ phasors(np.arange(width) * step, rate).T
            return rows.ravel()[: x.size].reshape(at.shape)
    total = np.empty(x.size, np.complex128)
    block = max(1, _BLOCK_VALUES // max(rate.size, 1))
    for start in range(0, x.size, block):
        total[start : start + block] = phasors(x[start : start + block], rate) @ amplitude
    return total.reshape(at.shape)
