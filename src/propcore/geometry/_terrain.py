"""`Terrain`: the height of the ground, from elevation files or an array."""

import functools
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError
from propcore.files._text import PathLike
from propcore.geometry._frame import Floats, _degrees
from propcore.geometry._mosaic import geodesic, join_tiles
from propcore.geometry._profile import Profile
from propcore.geometry._profile_checks import LOWEST_M, ZONES
from propcore.geometry._surface import Surface, destinations
from propcore.geometry._tiles import WGS84, Tile, find_tiles, parse_crs

Source: TypeAlias = PathLike | Sequence[PathLike]

LEAST_POINTS = 5  # The ITU-R methods need points between the terminals.
MOST_POINTS = 1_000_000
# Below the Dead Sea's shore lie the sea floor and undeclared marks for no data, such as -9999.
_GROUND_M = -500.0, 9000.0
_CLUTTER_M = 0.0, 1000.0
_SEA_TOLERANCE_M = 1e-3  # Cells are float32.


class Terrain:
    """The ground above sea level, and optionally the clutter on it.

    Get one from `Terrain.open` or `Terrain.from_array`. It is picklable and safe across threads.
    Positions are (latitude, longitude) in degrees on WGS84.

    >>> terrain = Terrain.from_array([[100, 200], [100, 200]], bounds=(7.0, 46.0, 7.2, 46.2))
    >>> round(terrain.elevation_m(46.1, 7.1), 6)
    150.0
    """

    __module__ = "propcore"

    def __init__(
        self, _ground: Surface, _clutter: Surface | None = None, _sea_m: float | None = None, /
    ) -> None:
        if not isinstance(_ground, Surface):
            raise InputError("make a Terrain with Terrain.open(path) or Terrain.from_array(...)")
        self._ground, self._clutter, self._sea_m = _ground, _clutter, _sea_m

    @classmethod
    def open(
        cls,
        source: Source,
        *,
        crs: Any = None,
        unit: str | None = None,
        fill_m: float | None = None,
        sea_level_m: float | None = None,
        clutter: Source | None = None,
        clutter_classes_m: Mapping[int, float] | None = None,
        clutter_fill_m: float | None = None,
    ) -> "Terrain":
        """Open SRTM tiles or GeoTIFFs. Their cells are read when and where they are needed.

        Parameters
        ----------
        source
            A file, a folder or a list of them. Where several cover a point, the finest counts.
        crs
            The coordinate reference system of files that have none, such as ``"EPSG:32633"``.
        unit
            ``"m"``, ``"ft"`` or ``"us-ft"``: that of a GeoTIFF's heights, whatever the file says.
        fill_m
            The height that stands in for voids and missing tiles. Without it they are errors.
        sea_level_m
            Ground at or below this height, usually 0, is sea: it is raised to that height, and
            profiles have the zone ``"sea"`` there. Without it all is inland.
        clutter
            Rasters of the height of buildings and trees above the ground, or of land cover.
        clutter_classes_m
            The height of each class, if `clutter` holds land cover.
        clutter_fill_m
            As `fill_m`, for the clutter.
        """
        if clutter is None and (clutter_classes_m is not None or clutter_fill_m is not None):
            raise InputError("clutter_classes_m and clutter_fill_m need clutter, a raster")
        sea_m = _height(sea_level_m, "sea_level_m", _GROUND_M)
        ground = _ground(_label(source), find_tiles(source, crs, unit), fill_m, sea_m)
        if clutter is None:
            return cls(ground, None, sea_m)
        tiles = find_tiles(clutter, crs, unit if clutter_classes_m is None else "m")
        cover = _clutter(_label(clutter), tiles, clutter_classes_m, clutter_fill_m)
        return cls(ground, cover, sea_m)

    @classmethod
    def from_array(
        cls,
        elevation_m: ArrayLike,
        *,
        bounds: Sequence[float],
        crs: Any = WGS84,
        fill_m: float | None = None,
        sea_level_m: float | None = None,
        clutter_m: ArrayLike | None = None,
    ) -> "Terrain":
        """Copy a grid whose rows run from north to south. NaN and masked cells are voids.

        `bounds` are the outer edges of its cells in `crs`: west, south, east, north. `clutter_m`
        is a second grid within the same bounds.
        """
        sea_m = _height(sea_level_m, "sea_level_m", _GROUND_M)
        tile = _array_tile(elevation_m, "elevation_m", bounds, crs)
        ground = _ground("the array", [tile], fill_m, sea_m)
        if clutter_m is None:
            return cls(ground, None, sea_m)
        tile = _array_tile(clutter_m, "clutter_m", bounds, crs)
        return cls(ground, _clutter("the array", [tile], None, None), sea_m)

    @property
    def spacing_m(self) -> float:
        """The size of the finest cells from north to south, and the default step of a profile."""
        return self._ground.mosaics[0].spacing_m

    def elevation_m(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Any:
        """Return the ground's height, bilinear between cell centers. Arguments broadcast."""
        latitude, longitude = _degrees(latitude_deg, longitude_deg)
        heights_m = self._ground.at(latitude.ravel(), longitude.ravel()).reshape(latitude.shape)
        return heights_m if heights_m.ndim else float(heights_m)

    def profile(
        self, start: Sequence[float], end: Sequence[float], *, spacing_m: float | None = None
    ) -> Profile:
        """Return the profile along the geodesic, in even steps of at most `spacing_m`."""
        first, last = position(start, "start"), position(end, "end")
        azimuth_deg, _, length_m = geodesic().inv(*first[::-1], *last[::-1])
        if length_m < 1e-3:
            raise InputError(f"a profile needs two places, but both ends are at {first}")
        step_m = self.spacing_m if spacing_m is None else length(spacing_m, "spacing_m")
        if length_m / step_m >= MOST_POINTS:
            raise InputError(
                f"a profile of {length_m / 1e3:,.1f} km in steps of {step_m:g} m is past the limit "
                f"of {MOST_POINTS:,} points; set a larger spacing_m"
            )
        count = int(point_counts(np.asarray(length_m), step_m))
        points = destinations(first, azimuth_deg, np.linspace(0, length_m, count))
        profile = Profile(
            self._ground.at(*points),
            spacing_m=length_m / (count - 1),
            clutter_m=self._clutter.at(*points) if self._clutter else None,
        )
        return profile if self._sea_m is None else with_sea(profile, self._sea_m)

    def __repr__(self) -> str:
        return f"<pc.Terrain of {self._ground.name}, cells of {round(self.spacing_m, 2):g} m>"


def with_sea(profile: Profile, level_m: float) -> Profile:
    """Return the profile with the sea's surface and zone wherever the ground is not above it."""
    sea = profile.elevation_m <= level_m + _SEA_TOLERANCE_M
    zone = np.where(sea, np.uint8(ZONES.index("sea")), np.uint8(ZONES.index("inland")))
    elevation_m = np.maximum(profile.elevation_m, level_m)
    return Profile._trusted(
        profile._spacing_m, profile.distance_m, elevation_m, profile.clutter_m, zone
    )


def point_counts(length_m: Floats, spacing_m: float) -> NDArray[np.int64]:
    """Return how many even points the profiles of these lengths have."""
    steps = np.ceil(length_m / spacing_m - 1e-6).astype(np.int64)
    return np.maximum(steps + 1, LEAST_POINTS)


def position(value: Any, name: str) -> tuple[float, float]:
    """Return a pair of latitude and longitude."""
    try:
        latitude, longitude = map(float, () if isinstance(value, str | bytes) else value)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be (latitude, longitude) in degrees, not {value!r}"
        ) from None
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(
            f"{name} = ({latitude:g}, {longitude:g}) is not on Earth; "
            "give the latitude first, then the longitude, in degrees"
        )
    return latitude, longitude


def length(value: Any, name: str) -> float:
    """Return a number of metres above zero."""
    if not (is_number(value) and 0 < value < math.inf):
        raise InputError(f"{name} must be a number of metres above 0, not {value!r}")
    return float(value)


def is_number(value: Any) -> bool:
    """Say whether a value is one real number."""
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def _label(source: Source) -> str:
    if not isinstance(source, list | tuple):
        return str(source)
    return ", ".join(map(os.fspath, source[:3])) + ", ..." * (len(source) > 3)


def _height(value: Any, name: str, limits_m: tuple[float, float]) -> float | None:
    if value is not None and not (is_number(value) and limits_m[0] <= value <= limits_m[1]):
        raise InputError(
            f"{name} must be a height from {limits_m[0]:g} to {limits_m[1]:g} m, not {value!r}"
        )
    return None if value is None else float(value)


def _ground(name: str, tiles: Sequence[Tile], fill_m: float | None, sea_m: float | None) -> Surface:
    fill_m, clean = _height(fill_m, "fill_m", _GROUND_M), functools.partial(_within, _GROUND_M)
    if sea_m is not None:
        fill_m = None if fill_m is None else max(fill_m, sea_m)
        clean = functools.partial(_flooded, sea_m)
    return Surface(name, join_tiles(tiles, clean), fill_m, clutter=False)


def _clutter(
    name: str, tiles: Sequence[Tile], classes_m: Mapping[int, float] | None, fill_m: float | None
) -> Surface:
    clean = functools.partial(_within, _CLUTTER_M)
    if classes_m is not None:
        if not isinstance(classes_m, Mapping) or not all(map(is_number, classes_m)):
            raise InputError("clutter_classes_m maps class numbers to heights, as in {10: 15.0}")
        table = {k: _height(m, f"clutter_classes_m[{k}]", _CLUTTER_M) for k, m in classes_m.items()}
        clean = functools.partial(_by_class, table)
    fill_m = _height(fill_m, "clutter_fill_m", _CLUTTER_M)
    return Surface(name, join_tiles(tiles, clean), fill_m, clutter=True)


def _within(limits_m: tuple[float, float], cells: NDArray[Any], _name: str) -> NDArray[Any]:
    return np.where((cells >= limits_m[0]) & (cells <= limits_m[1]), cells, np.float32("nan"))


def _flooded(sea_m: float, cells: NDArray[Any], name: str) -> NDArray[Any]:
    return np.asarray(np.maximum(_within((LOWEST_M, _GROUND_M[1]), cells, name), sea_m))


def _by_class(table: Mapping[int, float | None], cells: NDArray[Any], name: str) -> NDArray[Any]:
    heights_m = np.full(cells.shape, np.nan, np.float32)
    for code, height_m in table.items():
        heights_m[cells == code] = height_m
    if (unknown := np.unique(cells[np.isnan(heights_m) & ~np.isnan(cells)])).size:
        listed = ", ".join(f"{code:g}" for code in unknown[:10])
        raise InputError(f"clutter_classes_m has no height for these classes of {name}: {listed}")
    return heights_m


def _array_tile(values: ArrayLike, name: str, bounds: Sequence[float], crs: Any) -> Tile:
    try:
        cells = np.ma.filled(np.ma.array(values, np.float32, copy=True), np.nan)
    except (TypeError, ValueError):
        cells = np.empty(0, np.float32)
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"{name} must be a grid of numbers with two dimensions")
    try:
        west, south, east, north = map(float, bounds)
    except (TypeError, ValueError):
        west = south = east = north = math.nan
    system = parse_crs(crs)
    if not (-math.inf < west < east < math.inf and -math.inf < south < north < math.inf):
        raise InputError(
            f"bounds must be (west, south, east, north), not {bounds!r}. "
            "Across longitude 180, let the east edge pass it, as in 179.5 to 180.5"
        )
    if system.is_geographic and (max(-south, north) > 100 or east - west > 401):
        raise InputError(f"bounds={bounds!r} are not degrees; set crs to their system")
    width, height = (east - west) / cells.shape[1], (north - south) / cells.shape[0]
    centers = width, 0.0, west + width / 2, 0.0, -height, north - height / 2
    return Tile(name, system, centers, cells.shape, functools.partial(_cut, cells))


def _cut(cells: NDArray[Any], rows: slice, columns: slice) -> NDArray[Any]:
    return cells[rows, columns]
