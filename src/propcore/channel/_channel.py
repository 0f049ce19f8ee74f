"""`Channel`: rays with a delay, an amplitude and a Doppler shift."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError
from propcore.channel._checks import (
    Complexes,
    Floats,
    choice,
    finite,
    positive,
    same_length,
    within_limit,
)
from propcore.channel._delay_profile import DelayProfile
from propcore.channel._paths import Paths
from propcore.channel._tones import phasors, sum_of_tones
from propcore.radio._formula import SPEED_OF_LIGHT_M_PER_S

_POLARIZATIONS = ("vertical", "horizontal")
_ANGLES = ("departure_azimuth", "departure_elevation", "arrival_azimuth", "arrival_elevation")
# Samples kept before the first ray and after the last, where a sinc pulse is still above -40 dB.
_PULSE_SAMPLES = 32


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Channel:
    """One link's channel at baseband, from `Channel.from_paths` or `TappedDelayLine.channel`.

    At an offset f from the carrier and a time t, its response is
    Σ amplitude · exp(j2π (doppler_hz · t − f · delay_s)).

    Attributes
    ----------
    delay_s, amplitude, doppler_hz : (n,) arrays
        One value for each ray. The complex amplitude holds the carrier's phase.
    paths : Paths or None
        The traced paths, in the same order.
    """

    delay_s: Floats
    amplitude: Complexes
    doppler_hz: Floats
    paths: Paths | None

    def __init__(
        self, delay_s: ArrayLike, amplitude: ArrayLike, doppler_hz: ArrayLike | None = None
    ) -> None:
        delays = finite("delay_s", delay_s, least=0)
        shifts = np.zeros(delays.shape) if doppler_hz is None else doppler_hz
        rays = {
            "delay_s": delays,
            "amplitude": finite("amplitude", amplitude, kind=complex),
            "doppler_hz": finite("doppler_hz", shifts),
        }
        same_length(**rays)
        for name, value in {**rays, "paths": None}.items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_paths(
        cls,
        paths: Paths,
        *,
        tx_polarization: str = "vertical",
        rx_polarization: str = "vertical",
        tx_velocity_m_per_s: ArrayLike = (0, 0, 0),
        rx_velocity_m_per_s: ArrayLike = (0, 0, 0),
    ) -> "Channel":
        """Return the channel of one link's traced paths. Velocities are east, north and up."""
        if not isinstance(paths, Paths):
            raise InputError(f"paths must be the Paths of one link, not {type(paths).__name__}")
        sent = _POLARIZATIONS.index(choice("tx_polarization", tx_polarization, _POLARIZATIONS))
        taken = _POLARIZATIONS.index(choice("rx_polarization", rx_polarization, _POLARIZATIONS))
        closing_m_per_s = paths.departure @ _velocity("tx_velocity_m_per_s", tx_velocity_m_per_s)
        closing_m_per_s += paths.arrival @ _velocity("rx_velocity_m_per_s", rx_velocity_m_per_s)
        channel = cls(
            paths.delay_s,
            paths.gain[:, taken, sent] * np.exp(-2j * np.pi * paths.frequency_hz * paths.delay_s),
            closing_m_per_s * paths.frequency_hz / SPEED_OF_LIGHT_M_PER_S,
        )
        object.__setattr__(channel, "paths", paths)
        return channel

    @property
    def profile(self) -> DelayProfile:
        """The power-delay profile of the rays that carry power."""
        live = self.amplitude != 0
        return DelayProfile(self.delay_s[live], 20 * np.log10(abs(self.amplitude[live])))

    @property
    def mean_loss_db(self) -> float:
        """The loss with the rays added in power; infinite if there are none."""
        power = float(np.sum(abs(self.amplitude) ** 2))
        return -10 * math.log10(power) if power else math.inf

    @property
    def mean_doppler_hz(self) -> float:
        """The mean Doppler shift, weighted by power."""
        return float(self._share @ self.doppler_hz)

    @property
    def rms_doppler_spread_hz(self) -> float:
        """The standard deviation of the Doppler shift, weighted by power."""
        return math.sqrt(self._share @ (self.doppler_hz - self.mean_doppler_hz) ** 2)

    def mean_angle_deg(self, angle: str) -> float:
        """Return the circular mean of an angle such as "arrival_azimuth", weighted by power."""
        mean_deg = float(np.angle(self._resultant(angle), deg=True))
        return round(mean_deg, 12) % 360 if "azimuth" in angle.lower() else mean_deg

    def angle_spread_deg(self, angle: str) -> float:
        """Return the circular spread of an angle such as "arrival_azimuth" (TR 38.901, A-1)."""
        length = abs(self._resultant(angle))
        return math.degrees(math.sqrt(abs(2 * math.log(length)))) if length else math.inf

    def frequency_response(self, offset_hz: ArrayLike = 0, time_s: ArrayLike = 0) -> Any:
        """Return the complex gain at offsets from the carrier, with the axes of `time_s` first."""
        offsets = finite("offset_hz", offset_hz)
        delay_s, taps = self.taps(time_s)
        times = math.prod(taps.shape[:-1])
        within_limit(offsets.size * times, "the frequency response")
        if taps.ndim == 1:
            return sum_of_tones(taps, -delay_s, offsets)[()]
        within_limit(offsets.size * delay_s.size, "the frequency response")
        return np.tensordot(taps, phasors(-delay_s, offsets), 1)

    def impulse_response(
        self, sample_rate_hz: float, time_s: ArrayLike = 0
    ) -> tuple[Floats, Complexes]:
        """Return evenly spaced delays, and the filter that acts on a signal sampled at this rate.

        Each ray is a sinc pulse. The delays are multiples of the sampling interval, from 32 before
        the first ray to 32 after the last. The filter has the axes of `time_s` first.
        """
        rate_hz = positive("sample_rate_hz", sample_rate_hz)
        delay_s, taps = self.taps(time_s)
        place = delay_s * rate_hz
        first, last = (place[0], place[-1]) if place.size else (0.0, 0.0)
        rows = max(place.size, math.prod(taps.shape[:-1]))
        within_limit((last - first + 2 * _PULSE_SAMPLES) * rows, "the impulse response")
        samples = np.arange(np.floor(first) - _PULSE_SAMPLES, np.ceil(last) + _PULSE_SAMPLES + 1)
        return samples / rate_hz, taps @ np.sinc(samples - place[:, None])

    def taps(self, time_s: ArrayLike = 0) -> tuple[Floats, Complexes]:
        """Return the distinct delays, and their complex gains with the axes of `time_s` first."""
        times = finite("time_s", time_s)
        delay_s, tap = np.unique(self.delay_s, return_inverse=True)
        within_limit(times.size * delay_s.size, "the series of taps")
        if delay_s.size == tap.size:
            order = np.argsort(tap)
            return delay_s, self.amplitude[order] * phasors(times, self.doppler_hz[order])
        gains = [
            sum_of_tones(self.amplitude[tap == index], self.doppler_hz[tap == index], times)
            for index in range(delay_s.size)
        ]
        return delay_s, np.stack(gains, axis=-1)

    @property
    def _share(self) -> Floats:
        power = abs(self.amplitude) ** 2
        if not power.any():
            raise InputError("this channel has no path that carries power")
        return np.asarray(power / power.sum())

    def _resultant(self, angle: str) -> complex:
        if self.paths is None:
            raise InputError("only a channel from traced paths has angles")
        degrees = getattr(self.paths, f"{choice('angle', angle, _ANGLES)}_deg")
        return complex(self._share @ np.exp(1j * np.radians(degrees)))

    def __repr__(self) -> str:
        return f"<Channel: {self.delay_s.size} rays, {self.mean_loss_db:z.1f} dB>"


def _velocity(name: str, value: ArrayLike) -> Floats:
    velocity: Floats = finite(name, value)
    if velocity.shape != (3,):
        raise InputError(f"{name} must be three numbers (east, north, up), not {value!r}")
    return velocity
