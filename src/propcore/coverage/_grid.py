"""The pixels of a map: even in latitude and longitude, and square at its middle."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.coverage._pixels import in_wedge
from propcore.geometry._frame import Floats, _surface
from propcore.geometry._surface import destinations

MOST_PIXELS = 100_000_000
MOST_LATITUDE_DEG = 85.0
_EDGE = np.linspace(0, 1, 33)
_ARC = np.linspace(0, 1, 17)


def circle(center: tuple[float, float], radius_m: float) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of a polygon around a circle."""
    return destinations(center, np.arange(360.0), radius_m / math.cos(math.radians(0.5)))


class Wedge(NamedTuple):
    """The points beyond `inner_m` and up to `outer_m` that lie nearest to some radials."""

    radials: range
    radial_count: int
    inner_m: float
    outer_m: float


class Grid(NamedTuple):
    """The centers of the pixels. Longitudes rise steadily, so they may pass 180."""

    latitude_deg: Floats
    longitude_deg: Floats
    step_deg: tuple[float, float]

    @classmethod
    def around(
        cls, centers: Sequence[tuple[float, float]], radius_m: float, resolution_m: float
    ) -> "Grid":
        """Return the grid over circles. The first center lies on a corner, at no pixel's center."""
        latitudes, longitudes = np.concatenate([circle(c, radius_m) for c in centers], axis=1)
        if max(*abs(latitudes), *(abs(c[0]) for c in centers)) > MOST_LATITUDE_DEG:
            raise InputError(f"a map must stay within latitudes ±{MOST_LATITUDE_DEG:g} degrees")
        first_latitude, first_longitude = centers[0]
        turns = (longitudes - first_longitude + 180) % 360 - 180
        middle = float(latitudes.min() + latitudes.max()) / 2
        north, east = np.array(destinations((middle, 0.0), [0, 90], 10.0)).T
        steps = (north[0] - middle) * resolution_m / 10, east[1] * resolution_m / 10
        rows, columns = (
            (math.floor(offsets.min() / step), math.ceil(offsets.max() / step))
            for offsets, step in zip((first_latitude - latitudes, turns), steps, strict=True)
        )
        height, width = rows[1] - rows[0], columns[1] - columns[0]
        if height * width > MOST_PIXELS:
            enough_m = math.ceil(resolution_m * math.sqrt(height * width / MOST_PIXELS) * 1.01)
            raise InputError(
                f"a map of {width:,} by {height:,} pixels is past the limit of {MOST_PIXELS:,}; "
                f"set resolution_m to {enough_m} or more, or map a smaller area"
            )
        longitude = first_longitude + (np.arange(*columns) + 0.5) * steps[1]
        longitude -= 360 * math.floor((longitude[0] - steps[1] / 2 + 180) / 360)
        latitude = first_latitude - (np.arange(*rows) + 0.5) * steps[0]
        return cls(latitude, longitude, (float(steps[0]), float(steps[1])))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return len(self.latitude_deg), len(self.longitude_deg)


class Disc:
    """The pixels of a grid around a site, to be taken wedge by wedge."""

    def __init__(self, grid: Grid, center: tuple[float, float]) -> None:
        self._grid, self._center = grid, center
        latitudes = np.append(grid.latitude_deg, center[0])
        parallels_m = np.ascontiguousarray(_surface(latitudes, np.zeros(1))[::2].T)
        turns, angle = np.radians(grid.longitude_deg - center[1]), math.radians(center[0])
        self._geometry = (
            parallels_m[:-1],
            np.column_stack([np.sin(turns), np.cos(turns)]),
            np.array([*parallels_m[-1], math.sin(angle), math.cos(angle)]),
        )

    def pixels(self, wedge: Wedge) -> tuple[NDArray[np.int64], Floats, Floats]:
        """Return the flat index, azimuth and distance of the pixels in a wedge."""
        radials, count, inner_m, outer_m = wedge
        left, right = ((edge - 0.5) * 360 / count for edge in (radials.start, radials.stop))
        turned = np.concatenate([0 * _EDGE, _ARC, 0 * _EDGE + 1])
        reach = np.concatenate([_EDGE, 0 * _ARC + 1, _EDGE[::-1]])
        corner_m = outer_m / math.cos(math.radians(right - left) * _ARC[1] / 2)
        latitude, longitude = destinations(
            self._center, left + (right - left) * turned, corner_m * reach
        )
        grid = self._grid
        middle = grid.longitude_deg[grid.shape[1] // 2]
        longitude -= 360 * np.round((longitude - middle) / 360)
        rows = (grid.latitude_deg[0] - latitude) / grid.step_deg[0]
        columns = (longitude - grid.longitude_deg[0]) / grid.step_deg[1]
        return in_wedge(
            rows, columns, *self._geometry, inner_m, outer_m, count, radials.start, radials.stop
        )
