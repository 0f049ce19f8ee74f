"""The forms in which a study reads a pattern.

Each `at` takes azimuths within ±180 and elevations within ±90, of one shape, and returns dBi.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

GRID_STEP_DEG = 0.25


class Isotropic(NamedTuple):
    """0 dBi everywhere. As an empty tuple it is false: test for it with `isinstance`."""

    def at(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        return np.zeros_like(azimuth_deg)


class Element(NamedTuple):
    """The parabolic element of 3GPP TR 38.901, Table 7.3-1."""

    peak_dbi: float
    horizontal_width_deg: float
    vertical_width_deg: float
    floor_db: float

    def at(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        # The table's limit on each cut equals that on their sum, so one limit does for all.
        horizontal_db = 12 * (azimuth_deg / self.horizontal_width_deg) ** 2
        vertical_db = 12 * (elevation_deg / self.vertical_width_deg) ** 2
        return self.peak_dbi - np.minimum(horizontal_db + vertical_db, self.floor_db)


class Cuts(NamedTuple):
    """Attenuations over azimuth -180..180 and elevation -90..90: uniform, both ends included."""

    peak_dbi: float
    horizontal_db: Floats
    vertical_db: Floats

    def at(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        horizontal_db = _along(self.horizontal_db, azimuth_deg, 180)
        return self.peak_dbi - horizontal_db - _along(self.vertical_db, elevation_deg, 90)


class Grid(NamedTuple):
    """Gains at [elevation -90..90, azimuth -180..180], both ends included, read bilinearly."""

    gain_dbi: Floats

    def at(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        gain = self.gain_dbi
        row, up = _cell(elevation_deg, 90, gain.shape[0])
        column, right = _cell(azimuth_deg, 180, gain.shape[1])
        below = gain[row, column] * (1 - right) + gain[row, column + 1] * right
        above = gain[row + 1, column] * (1 - right) + gain[row + 1, column + 1] * right
        return np.asarray(below * (1 - up) + above * up)


Shape: TypeAlias = Isotropic | Element | Cuts | Grid


def _cell(angle_deg: Floats, end_deg: float, count: int) -> tuple[NDArray[np.intp], Floats]:
    position = (angle_deg + end_deg) * ((count - 1) / (2 * end_deg))
    index = np.minimum(position.astype(np.intp), count - 2)
    return index, position - index


def _along(values: Floats, angle_deg: Floats, end_deg: float) -> Floats:
    index, share = _cell(angle_deg, end_deg, len(values))
    return values[index] * (1 - share) + values[index + 1] * share
