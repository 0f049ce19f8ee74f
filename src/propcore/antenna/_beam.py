"""The main beam of a pattern, and the two cuts through it."""

from typing import NamedTuple

import numpy as np

from propcore.antenna._antenna import Antenna
from propcore.antenna._shapes import Floats

_STEP_DEG = 0.05
AZIMUTHS_DEG = np.linspace(-180, 180, round(360 / _STEP_DEG) + 1)
ELEVATIONS_DEG = np.linspace(-90, 90, round(180 / _STEP_DEG) + 1)


class Beam(NamedTuple):
    """The strongest direction. A width is None where the cut never falls by 3 dB."""

    azimuth_deg: float
    elevation_deg: float
    gain_dbi: float
    horizontal_dbi: Floats
    vertical_dbi: Floats
    horizontal_width_deg: float | None
    vertical_width_deg: float | None
    front_to_back_db: float


def beam_of(antenna: Antenna) -> Beam:
    """Find the strongest direction on a coarse grid, then along each cut."""
    azimuths, elevations = AZIMUTHS_DEG[::20], ELEVATIONS_DEG[::10]
    coarse = antenna.gain_dbi(azimuths[:, None], elevations).max(axis=1)
    vertical = antenna.gain_dbi(azimuths[_peak(coarse)], ELEVATIONS_DEG)
    elevation_deg = float(ELEVATIONS_DEG[_peak(vertical)])
    horizontal = antenna.gain_dbi(AZIMUTHS_DEG, elevation_deg)
    ahead = _peak(horizontal)
    azimuth_deg, gain_dbi = float(AZIMUTHS_DEG[ahead]), float(horizontal[ahead])
    vertical = antenna.gain_dbi(azimuth_deg, ELEVATIONS_DEG)
    around = np.roll(horizontal[:-1], -ahead)
    up = _peak(vertical)
    return Beam(
        azimuth_deg,
        elevation_deg,
        gain_dbi,
        horizontal,
        vertical,
        _width_deg(around, np.roll(around[::-1], 1)),
        _width_deg(vertical[up:], vertical[up::-1]),
        gain_dbi - antenna.gain_dbi(azimuth_deg + 180, elevation_deg),
    )


def _peak(gain_db: Floats) -> int:
    """Return the middle of the flat top that is nearest to boresight."""
    (top,) = np.nonzero(gain_db > gain_db.max() - 1e-9)
    runs = np.split(top, np.flatnonzero(np.diff(top) > 1) + 1)
    run = min(runs, key=lambda run: int(abs(run - len(gain_db) // 2).min()))
    return int(run[len(run) // 2])


def _width_deg(*sides_db: Floats) -> float | None:
    """Add the angles at which each side, starting from the peak, has fallen by 3 dB."""
    width = 0.0
    for side in sides_db:
        fall = side[0] - side
        if not (fall >= 3).any():
            return None
        end = int((fall >= 3).argmax())
        width += end - (fall[end] - 3) / (fall[end] - fall[end - 1])
    return width * _STEP_DEG
