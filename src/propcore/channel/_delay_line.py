"""`TappedDelayLine`: a delay profile whose taps fade."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from propcore._errors import InputError
from propcore.channel._channel import Channel
from propcore.channel._checks import choice, number, positive
from propcore.channel._delay_profile import DelayProfile
from propcore.channel._fading import SPECTRA, STEADY_DOPPLER, generator, tap_rays
from propcore.channel._standard_taps import M1225, TR38901

# A millisecond is 300 km of path. More is a figure in nanoseconds or microseconds.
_MOST_SPREAD_S = 1e-3


@dataclass(frozen=True)
class TappedDelayLine:
    """Taps that fade independently: Rayleigh, but for the first if `k_factor_db` is given.

    >>> line = TappedDelayLine.named("vehicular_a")
    >>> round(line.profile.rms_delay_spread_s * 1e9, 1), line.spectrum
    (370.4, 'jakes')
    """

    profile: DelayProfile
    _: KW_ONLY
    k_factor_db: float | None = None
    spectrum: str = "jakes"

    def __post_init__(self) -> None:
        if not isinstance(self.profile, DelayProfile):
            raise InputError(
                f"profile must be a DelayProfile, not {self.profile!r}; "
                "TappedDelayLine.named gives the standard lines"
            )
        object.__setattr__(self, "spectrum", choice("spectrum", self.spectrum, SPECTRA))
        if self.k_factor_db is not None:
            number("k_factor_db", self.k_factor_db)

    @classmethod
    def named(cls, name: str, *, delay_spread_s: float | None = None) -> "TappedDelayLine":
        """Return a line of ITU-R M.1225 or of 3GPP TR 38.901, with the powers as published.

        M.1225 has "indoor_a", "pedestrian_a", "vehicular_a" and the same with "_b". TR 38.901 has
        "tdl_a" to "tdl_e", whose delays are multiples of `delay_spread_s`.
        """
        key = choice("name", name, [*M1225, *TR38901])
        if key in M1225:
            if delay_spread_s is not None:
                raise InputError(f"{key} has fixed delays; leave delay_spread_s out")
            delay_ns, power_db = M1225[key]
            spectrum = "flat" if key.startswith("indoor") else "jakes"
            return cls(DelayProfile(np.divide(delay_ns, 1e9), power_db), spectrum=spectrum)
        if delay_spread_s is None:
            raise InputError(f"{key} needs delay_spread_s, such as 100e-9")
        if positive("delay_spread_s", delay_spread_s) > _MOST_SPREAD_S:
            raise InputError(f"delay_spread_s is {delay_spread_s:g} seconds; 100 ns is 100e-9")
        delays, power_db = TR38901[key]
        k_factor_db = power_db[0] - power_db[1] if delays[1] == 0 else None
        profile = DelayProfile(np.multiply(delays, delay_spread_s), power_db)
        return cls(profile, k_factor_db=k_factor_db)

    def channel(self, *, max_doppler_hz: float, seed: int) -> Channel:
        """Return one random channel, with a mean power of 1."""
        greatest_hz = number("max_doppler_hz", max_doppler_hz, least=0)
        random = generator(seed)
        delays, amplitudes, shifts = [], [], []
        for index, share in enumerate(self.profile.share):
            k_factor_db = None if index else self.k_factor_db
            amplitude, doppler = tap_rays(random, self.spectrum, k_factor_db, STEADY_DOPPLER)
            delays.append(np.full(doppler.shape, self.profile.delay_s[index]))
            amplitudes.append(amplitude * math.sqrt(share))
            shifts.append(doppler * greatest_hz)
        return Channel(np.concatenate(delays), np.concatenate(amplitudes), np.concatenate(shifts))
