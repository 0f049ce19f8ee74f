"""A flat map of a small part of the Earth."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError

Floats: TypeAlias = NDArray[np.float64]

# Here the plane shortens radial distances by 0.11 %, which is 0.02 dB at 40 dB a decade.
MAX_RADIUS_M = 300e3

# WGS84
_RADIUS_M = 6_378_137.0
_AXIS_RATIO_SQUARED = (1 - 1 / 298.257223563) ** 2


class LocalFrame(NamedTuple):
    """The plane that touches the WGS84 ellipsoid at a point, with x east and y north.

    Points are projected straight onto it, as by PROJ's ``ortho``. NaN in is NaN out.
    """

    latitude_deg: float
    longitude_deg: float

    @classmethod
    def around(cls, latitudes: ArrayLike, longitudes: ArrayLike) -> "LocalFrame":
        """Return the frame in the middle of some points, also across longitude 180 or a pole."""
        latitude, longitude = (angles.ravel() for angles in _degrees(latitudes, longitudes))
        if not latitude.size or np.isnan(latitude + longitude).any():
            raise InputError("a frame needs at least one point, and no NaN")
        # The median stays with the crowd, so that `to_meters` blames a stray point alone.
        x, y, z = np.median(_surface(latitude, longitude), axis=1)
        frame = cls(*map(float, _geodetic(x, y, z)))
        east, north, up = frame._offsets(latitude, longitude)
        if (east**2 + north**2 + up**2).max() <= (2 * MAX_RADIUS_M) ** 2:
            middle = (east.min() + east.max()) / 2, (north.min() + north.max()) / 2
            if np.hypot(east - middle[0], north - middle[1]).max() < np.hypot(east, north).max():
                frame = cls(*map(float, frame.to_degrees(*middle)))
        # Rounded, so that the last bit of a machine's sine does not move the frame.
        return cls(round(frame.latitude_deg, 9), round(frame.longitude_deg, 9))

    @property
    def crs(self) -> str:
        """The frame as a PROJ string."""
        origin = f"+lat_0={float(self.latitude_deg)!r} +lon_0={float(self.longitude_deg)!r}"
        return f"+proj=ortho {origin} +ellps=WGS84 +units=m +no_defs"

    def to_meters(
        self, lat: ArrayLike, lon: ArrayLike, *, label: Callable[[int], str] = "point {}".format
    ) -> tuple[Floats, Floats]:
        """Return x and y. Points beyond 300 km are refused, each named by `label` of its index."""
        latitude, longitude = _degrees(lat, lon)
        east, north, up = self._offsets(latitude, longitude)
        # In space, because the far side of the Earth also projects near the origin.
        chord_m = np.sqrt(east**2 + north**2 + up**2)
        if (far := np.flatnonzero(chord_m > MAX_RADIUS_M)).size:
            named = ", ".join(
                f"{label(int(i))} ({latitude.flat[i]:.7g}, {longitude.flat[i]:.7g})"
                for i in far[:5]
            )
            raise InputError(
                f"{named}{f' and {far.size - 5:,} more' if far.size > 5 else ''} "
                f"{'lies' if far.size == 1 else 'lie'} more than {MAX_RADIUS_M / 1e3:g} km from "
                f"the center ({self.latitude_deg:.7g}, {self.longitude_deg:.7g}), too far for a "
                "flat map. Check the signs and the order of latitude and longitude"
            )
        return east, north

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Return latitude and longitude, the latter within ±180."""
        east, north = np.broadcast_arrays(np.asarray(x, np.float64), np.asarray(y, np.float64))
        sine, cosine = self._sine_cosine()
        origin = _surface(np.asarray(self.latitude_deg, np.float64), np.zeros(()))
        out, axial = origin[0] - north * sine, origin[2] + north * cosine
        # The drop from the plane to the ellipsoid solves a d² - 2 b d + c = 0.
        a = cosine**2 + sine**2 / _AXIS_RATIO_SQUARED
        b = out * cosine + axial * sine / _AXIS_RATIO_SQUARED
        c = east**2 + north**2 * (sine**2 + cosine**2 / _AXIS_RATIO_SQUARED)
        if (off := np.flatnonzero(np.isinf(c) | (b**2 < a * c))).size:
            raise InputError(
                f"the point ({east.flat[off[0]]:g} m, {north.flat[off[0]]:g} m) is off the Earth"
            )
        drop = c / (b + np.sqrt(b**2 - a * c))
        latitude, turn = _geodetic(out - drop * cosine, east, axial - drop * sine)
        longitude = self.longitude_deg + turn
        return latitude, longitude - 360 * np.round(longitude / 360)

    def north_deg(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """Return the plane's azimuth of true north at a point. Add it to a true azimuth."""
        latitude_deg, longitude_deg = _degrees(lat, lon)
        latitude, turn = np.radians(latitude_deg), np.radians(longitude_deg - self.longitude_deg)
        sine, cosine = self._sine_cosine()
        east = -np.sin(latitude) * np.sin(turn)
        north = np.sin(latitude) * np.cos(turn) * sine + np.cos(latitude) * cosine
        azimuth_deg: Floats = np.degrees(np.arctan2(east, north))
        return azimuth_deg

    def _sine_cosine(self) -> tuple[float, float]:
        _degrees(*self)
        latitude = math.radians(self.latitude_deg)
        return math.sin(latitude), math.cos(latitude)

    def _offsets(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats, Floats]:
        """Return metres east, north and up from the origin."""
        sine, cosine = self._sine_cosine()
        origin = _surface(np.asarray(self.latitude_deg, np.float64), np.zeros(()))
        out, east, axial = _surface(latitude, longitude - self.longitude_deg)
        out, axial = out - origin[0], axial - origin[2]
        return east, axial * cosine - out * sine, out * cosine + axial * sine


def _degrees(latitudes: ArrayLike, longitudes: ArrayLike) -> tuple[Floats, Floats]:
    try:
        latitude, longitude = np.broadcast_arrays(
            np.asarray(latitudes, np.float64), np.asarray(longitudes, np.float64)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"latitudes and longitudes must be matching numbers: {error}") from None
    for name, angles, limit in (("latitude", latitude, 90), ("longitude", longitude, 360)):
        if (bad := np.flatnonzero(abs(angles) > limit)).size:
            raise InputError(
                f"the {name} {angles.flat[bad[0]]:g} of point {bad[0]} is beyond {limit} degrees"
            )
    return latitude, longitude


def _surface(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """Return Earth-centered x, y and z, stacked on the first axis."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    normal_m = _RADIUS_M / np.sqrt(1 - (1 - _AXIS_RATIO_SQUARED) * np.sin(latitude) ** 2)
    out, axial = normal_m * np.cos(latitude), normal_m * _AXIS_RATIO_SQUARED * np.sin(latitude)
    return np.stack([out * np.cos(longitude), out * np.sin(longitude), axial])


def _geodetic(x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Return the latitude and longitude of a point on the ellipsoid."""
    latitude = np.arctan2(z, _AXIS_RATIO_SQUARED * np.hypot(x, y))
    return np.degrees(latitude), np.degrees(np.arctan2(y, x))
