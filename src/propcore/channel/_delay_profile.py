"""`DelayProfile`: power against delay, and the figures that follow from it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError
from propcore.channel._checks import Floats, finite, number, positive, same_length, within_limit
from propcore.channel._tones import sum_of_tones

# How far the coherence bandwidth is sought, in reciprocals of the rms delay spread.
_SEARCH = 1000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class DelayProfile:
    """A power-delay profile. `delay_s` rises, and powers at one delay are added.

    >>> echo = DelayProfile([0, 1e-6], [0, 0])
    >>> echo.rms_delay_spread_s, round(echo.coherence_bandwidth_hz())
    (5e-07, 333333)
    """

    delay_s: Floats
    power_db: Floats

    def __init__(self, delay_s: ArrayLike, power_db: ArrayLike) -> None:
        delays, powers = finite("delay_s", delay_s, least=0), finite("power_db", power_db)
        same_length(delay_s=delays, power_db=powers)
        if not delays.size:
            raise InputError("a delay profile needs at least one path that carries power")
        distinct, tap = np.unique(delays, return_inverse=True)
        strongest = np.full(distinct.shape, -np.inf)
        np.maximum.at(strongest, tap, powers)
        added = strongest + 10 * np.log10(np.bincount(tap, 10 ** ((powers - strongest[tap]) / 10)))
        object.__setattr__(self, "delay_s", finite("delay_s", distinct))
        object.__setattr__(self, "power_db", finite("power_db", added))

    @property
    def share(self) -> Floats:
        """Each tap's part of the total power."""
        power = 10 ** ((self.power_db - self.power_db.max()) / 10)
        return np.asarray(power / power.sum())

    @property
    def mean_excess_delay_s(self) -> float:
        """The mean delay after the first tap, weighted by power."""
        return float(self.share @ (self.delay_s - self.delay_s[0]))

    @property
    def rms_delay_spread_s(self) -> float:
        """The standard deviation of the delay, weighted by power."""
        return math.sqrt(self.share @ self._centered_s**2)

    @property
    def _centered_s(self) -> Floats:
        return np.asarray(self.delay_s - self.delay_s[0] - self.mean_excess_delay_s)

    def strongest(self, within_db: float) -> "DelayProfile":
        """Return the taps within this much of the strongest, as a receiver's noise leaves them."""
        kept = self.power_db >= self.power_db.max() - number("within_db", within_db, least=0)
        return DelayProfile(self.delay_s[kept], self.power_db[kept])

    def binned(self, step_s: float) -> "DelayProfile":
        """Return the profile with each delay rounded to a multiple of `step_s`."""
        step_s = positive("step_s", step_s)
        return DelayProfile(np.round(self.delay_s / step_s) * step_s, self.power_db)

    def frequency_correlation(self, separation_hz: ArrayLike) -> Any:
        """Return the complex correlation of the responses at two frequencies this far apart."""
        separations = finite("separation_hz", separation_hz)
        within_limit(separations.size, "the correlation")
        return sum_of_tones(self.share.astype(np.complex128), -self.delay_s, separations)[()]

    def coherence_bandwidth_hz(self, correlation: float = 0.5) -> float:
        """Return the least separation at which the correlation's magnitude falls to this level.

        It is infinite if that does not happen within 1000 / `rms_delay_spread_s`.
        """
        if not 0 < number("correlation", correlation) < 1:
            raise InputError(f"correlation is {correlation:g}, but must lie between 0 and 1")
        share, spread_s = self.share, self.rms_delay_spread_s
        if 2 * share.max() - 1 > correlation:
            return math.inf
        # With x = 2π · spread · separation, the squared magnitude has a curvature of at most 2.
        # So each step, to the root of that parabola, cannot jump over a crossing.
        delay, x = self._centered_s / spread_s, 0.0
        while x < 2 * math.pi * _SEARCH:
            terms = share * np.exp(-1j * x * delay)
            total = terms.sum()
            height = abs(total) ** 2 - correlation**2
            if height < 1e-13:
                return x / (2 * math.pi * spread_s)
            half_slope = float((total.conjugate() * (terms @ delay)).imag)
            x += half_slope + math.sqrt(half_slope**2 + height)
        return math.inf

    def __repr__(self) -> str:
        return f"<DelayProfile: {self.delay_s.size} taps, {self.rms_delay_spread_s * 1e9:.4g} ns>"
