"""Heights over the Earth, of the ground or of what stands on it, and what to say of a gap."""

import math
from collections.abc import Sequence
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError
from propcore.geometry._frame import Floats
from propcore.geometry._mosaic import Mosaic, geodesic
from propcore.geometry._sampling import sample_curves
from propcore.geometry._tiles import srtm_name

# A cubic through four points of a geodesic this long stays within 1 cm of it, up to latitude 85.
_CUBIC_M = 30e3


class Surface:
    """Mosaics in the order in which they are asked, and the height that fills their gaps."""

    def __init__(
        self, name: str, mosaics: Sequence[Mosaic], fill_m: float | None, *, clutter: bool
    ) -> None:
        self.name, self.mosaics, self.fill_m, self.clutter = name, mosaics, fill_m, clutter

    def known_at(self, latitude: Floats, longitude: Floats) -> Floats:
        """Return the heights at a row of points, with NaN in gaps."""
        heights_m = np.full(len(latitude), np.nan)
        for mosaic in self.mosaics:
            if (gaps := np.isnan(heights_m) & ~np.isnan(latitude + longitude)).any():
                heights_m[gaps] = mosaic.sample(latitude[gaps], longitude[gaps], self.clutter)
        return heights_m

    def at(self, latitude: Floats, longitude: Floats) -> Floats:
        """Return the heights at a row of points. A gap is filled, or is an error."""
        heights_m = self.known_at(latitude, longitude)
        if (gaps := np.isnan(heights_m) & ~np.isnan(latitude + longitude)).any():
            if self.fill_m is None:
                self.refuse(latitude[gaps], longitude[gaps])
            heights_m[gaps] = self.fill_m
        return heights_m

    def require_tiles(self, center: tuple[float, float], radius_m: float) -> None:
        """Name all the SRTM tiles that a circle lacks, before any is read."""
        if self.fill_m is None and all(mosaic.placed[0][0].srtm for mosaic in self.mosaics):
            rings_m = np.linspace(0, radius_m, 2 + int(radius_m / 30e3))[:, None]
            points = np.reshape(destinations(center, np.arange(0.5, 360, 2), rings_m), (2, -1))
            if absent := self._without_tile(*points):
                self.refuse(*points[:, absent])

    def _without_tile(self, latitude: Floats, longitude: Floats) -> list[int]:
        """Return the first of the points in each square degree that no tile covers."""
        _, firsts = np.unique(np.floor(latitude) * 1000 + np.floor(longitude), return_index=True)
        return [
            k
            for k in sorted(firsts.tolist())
            if not any(mosaic.tile_at(latitude[k], longitude[k]) for mosaic in self.mosaics)
        ]

    def refuse(self, latitude: Floats, longitude: Floats) -> NoReturn:
        """Name the void or the missing tiles at these points."""
        kind, option = ("clutter", "clutter_fill_m") if self.clutter else ("terrain", "fill_m")
        point = float(latitude[0]), float((longitude[0] + 180) % 360 - 180)
        place = "latitude {:.5f}, longitude {:.5f}".format(*point)
        remedy = f"or set {option} to the height that stands in"
        for mosaic in self.mosaics:
            if tile := mosaic.tile_at(*point):
                raise InputError(
                    f"{tile.name} has a void at {place}: no data, or no possible height. "
                    f"Add a file that covers it, {remedy}"
                )
        if not any(mosaic.placed[0][0].srtm for mosaic in self.mosaics):
            raise InputError(
                f"{place} lies outside the {kind} {self.name}. Check the signs and the order of "
                f"latitude and longitude, add a file that covers it, {remedy}"
            )
        names = [
            srtm_name(latitude[k], longitude[k]) for k in self._without_tile(latitude, longitude)
        ]
        raise InputError(
            f"the {kind} {self.name} lacks the tile{'s' * (len(names) > 1)} "
            f"{', '.join(names[:12])}{', ...' * (len(names) > 12)} (first needed at {place}). "
            f"Add what is missing, {remedy}, such as 0 for open sea"
        )


class Surroundings:
    """A surface held in memory around a point, to be sampled along geodesics from there."""

    def __init__(
        self, surface: Surface, center: tuple[float, float], outline: tuple[Floats, Floats]
    ) -> None:
        """Read what lies between the center and the latitudes and longitudes of an outline."""
        self._surface, self._center = surface, center
        latitude, longitude = np.append(center[0], outline[0]), np.append(center[1], outline[1])
        windows = [(m, m.window(*m.locate(latitude, longitude))) for m in surface.mosaics]
        self.windows = [(mosaic, window) for mosaic, window in windows if window]

    def along(self, azimuth_deg: Floats, length_m: Floats, counts: NDArray[np.int64]) -> Floats:
        """Return a row for each geodesic: `counts` even heights over its length, then NaN."""
        shares = np.linspace(0, 1, 3 * math.ceil(length_m.max() / _CUBIC_M) + 1)
        knots = destinations(self._center, azimuth_deg[:, None], length_m[:, None] * shares)
        knots[1][:, 0] = self._center[1]  # As given, since it decides on which side 180 lies.
        heights_m = np.full((len(counts), counts.max()), np.nan)
        for mosaic, (cells, top, left) in self.windows:
            rows, columns = mosaic.locate(*knots)
            rows, columns = rows - top, columns - left
            if not sample_curves(cells, self._surface.clutter, rows, columns, counts, heights_m):
                return heights_m
        gaps = np.isnan(heights_m) & (np.arange(counts.max()) < counts[:, None])
        if self._surface.fill_m is None:
            line, step = np.nonzero(gaps)
            distance_m = length_m[line] * step / (counts[line] - 1)
            self._surface.refuse(*destinations(self._center, azimuth_deg[line], distance_m))
        heights_m[gaps] = self._surface.fill_m
        return heights_m


def destinations(
    start: tuple[float, float], azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes at the ends of geodesics from one point."""
    arguments = np.broadcast_arrays(start[1], start[0], azimuth_deg, distance_m)
    longitude, latitude, _ = geodesic().fwd(*(np.array(each, float) for each in arguments))
    return latitude, longitude
