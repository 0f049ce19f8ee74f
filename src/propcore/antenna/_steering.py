"""Mechanical tilt, and the factor of a steered column (3GPP TR 38.901, 7.1.3 and 7.3)."""

import numpy as np

from propcore.antenna._shapes import Floats

NULL_DB = -100.0


def into_antenna_frame(
    azimuth_deg: Floats, elevation_deg: Floats, downtilt_deg: Floats
) -> tuple[Floats, Floats]:
    """Return a direction as a tilted antenna sees it, with the azimuth within ±180."""
    azimuth_deg = np.where(abs(azimuth_deg) > 180, (azimuth_deg + 180) % 360 - 180, azimuth_deg)
    level = downtilt_deg == 0
    if level.all():
        return azimuth_deg, elevation_deg
    azimuth, elevation, tilt = map(np.radians, (azimuth_deg, elevation_deg, downtilt_deg))
    ahead, up = np.cos(elevation) * np.cos(azimuth), np.sin(elevation)
    right = np.cos(elevation) * np.sin(azimuth)
    ahead, up = ahead * np.cos(tilt) - up * np.sin(tilt), up * np.cos(tilt) + ahead * np.sin(tilt)
    return (
        np.where(level, azimuth_deg, np.degrees(np.arctan2(right, ahead))),
        np.where(level, elevation_deg, np.degrees(np.arctan2(up, np.hypot(ahead, right)))),
    )


def column_factor_db(elevation_deg: Floats, tilt_deg: Floats, elements: Floats) -> Floats:
    """Return the gain of a vertical column of elements half a wavelength apart."""
    turns = (np.sin(np.radians(elevation_deg)) + np.sin(np.radians(tilt_deg))) / 2
    # The factor repeats every turn. Near zero, the ratio of sincs has no 0/0.
    turns -= np.round(turns)
    power = elements * (np.sinc(elements * turns) / np.sinc(turns)) ** 2
    return np.asarray(10 * np.log10(np.maximum(power, 10 ** (NULL_DB / 10))))
