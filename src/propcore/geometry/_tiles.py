"""Files of heights: SRTM tiles and GeoTIFF. Opening one reads only its header."""

import functools
import gzip
import math
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, import_extra
from propcore.files._text import PathLike

Cells: TypeAlias = NDArray[np.float32]
Affine: TypeAlias = tuple[float, float, float, float, float, float]

WGS84 = "EPSG:4326"
_SRTM_NAME = re.compile(r"([NS])(\d\d)_?([EW])(\d\d\d)", re.IGNORECASE)
_SRTM_SIDES = {2 * side**2: side for side in (1201, 3601)}
_MOST_COORDINATE = 1e12  # Beyond the Earth in any unit.
_MOST_LATITUDE = 101  # In grads, with room for the outer half of a cell.
_SUFFIXES = (".hgt", ".hgt.gz", ".zip", ".tif", ".tiff")
_UNITS_M = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "internationalfoot"), 0.3048),
    **dict.fromkeys(("usft", "ftus", "footus", "ussurveyfoot", "ussurveyfeet"), 1200 / 3937),
    "dm": 0.1,
    "cm": 0.01,
}


class Tile(NamedTuple):
    """A grid whose `read(rows, columns)` gives metres, with NaN for no data.

    The center of a cell is at x = a column + b row + c and y = d column + e row + f.
    """

    name: str
    crs: Any
    centers: Affine
    shape: tuple[int, int]
    read: Callable[[slice, slice], NDArray[Any]]
    srtm: bool = False


def find_tiles(source: PathLike | Sequence[PathLike], crs: Any, unit: str | None) -> list[Tile]:
    """Return the tiles of a file, of a folder and those below it, or of a list of either."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources or not all(isinstance(each, str | os.PathLike) for each in sources):
        raise InputError(f"terrain is a file, a folder or a list of them, not {source!r}")
    tiles = []
    for path in (Path(each).expanduser() for each in sources):  # type: ignore[arg-type]
        if not path.exists():
            raise InputError(f"there is no file or folder {path}")
        files = [path]
        if path.is_dir():
            files = sorted(file for file in path.rglob("*") if _is_listed(file.name))
        found = [tile for file in files for tile in _tiles_of(file, crs, unit)]
        if not found:
            kinds = ".hgt, .hgt.zip, .hgt.gz or .tif file" if path.is_dir() else ".hgt file"
            raise InputError(f"{path} holds no {kinds}")
        tiles += found
    return tiles


def srtm_name(latitude_deg: float, longitude_deg: float) -> str:
    """Return the name of the SRTM tile that holds a point: that of its south-west corner."""
    south, west = math.floor(latitude_deg), (math.floor(longitude_deg) + 180) % 360 - 180
    return f"{'NS'[south < 0]}{abs(south):02d}{'EW'[west < 0]}{abs(west):03d}.hgt"


def parse_crs(crs: Any) -> Any:
    """Return a ``pyproj.CRS``."""
    pyproj = import_extra("pyproj", "geo", "Terrain")
    try:
        parsed = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"crs={crs!r} is unknown; give one such as 'EPSG:32633'") from None
    if not (parsed.is_geographic or parsed.is_projected):
        raise InputError(f"crs={crs!r} is neither geographic nor projected")
    return parsed


def _is_listed(name: str) -> bool:
    # macOS leaves a "._" twin beside each file that it copies or zips.
    return name.lower().endswith(_SUFFIXES) and not name.startswith(".")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error.__cause__ or error
        raise InputError(f"cannot read {path}: {reason}") from None


def _tiles_of(path: Path, crs: Any, unit: str | None) -> list[Tile]:
    name = path.name.lower()
    with _reading(path):
        if name.endswith(".hgt"):
            return [_srtm_tile(path, None, path.stat().st_size)]
        if name.endswith(".hgt.gz"):
            with path.open("rb") as file:
                file.seek(-4, os.SEEK_END)  # A gzip file ends with its size when unpacked.
                return [_srtm_tile(path, None, int.from_bytes(file.read(), "little"))]
        if name.endswith(".zip"):
            with zipfile.ZipFile(path) as archive:
                return [
                    _srtm_tile(path, member.filename, member.file_size)
                    for member in archive.infolist()
                    if re.search(r"(^|/)[^./][^/]*\.hgt$", member.filename, re.IGNORECASE)
                ]
        return [_raster_tile(path, crs, unit)]


def _srtm_tile(path: Path, member: str | None, size: int) -> Tile:
    name = f"{member} in {path}" if member else str(path)
    corner = _SRTM_NAME.search(Path(member or path).name)
    if not corner or int(corner[2]) > 90 or int(corner[4]) > 180:
        raise InputError(f"{name}: only its name places an SRTM tile; call it like N44W072.hgt")
    if size not in _SRTM_SIDES:
        raise InputError(
            f"{name} has {size:,} bytes, but an SRTM tile has "
            f"{' or '.join(f'{n:,}' for n in _SRTM_SIDES)}. It may be cut short"
        )
    side = _SRTM_SIDES[size]
    south = int(corner[2]) * (1 if corner[1] in "Nn" else -1)
    west = int(corner[4]) * (1 if corner[3] in "Ee" else -1)
    centers = 1 / (side - 1), 0.0, float(west), 0.0, -1 / (side - 1), south + 1.0
    read = functools.partial(_read_srtm, path.absolute(), member, side)
    return Tile(name, WGS84, centers, (side, side), read, srtm=True)


def _read_srtm(path: Path, member: str | None, side: int, rows: slice, columns: slice) -> Cells:
    with _reading(path):
        if path.suffix.lower() == ".hgt":
            count = (rows.stop - rows.start) * side
            heights = np.fromfile(path, ">i2", count, offset=2 * rows.start * side)
        else:
            unpacked = _unpack(path, member, path.stat().st_mtime_ns)
            heights = np.frombuffer(unpacked, ">i2")[rows.start * side : rows.stop * side]
    window = heights.reshape(-1, side)[:, columns]
    return np.where(window == -32768, np.float32("nan"), window)


@functools.lru_cache(maxsize=4)
def _unpack(path: Path, member: str | None, _changed_ns: int) -> bytes:
    if member is None:
        # The size that a gzip file states is only that of its last part.
        with gzip.open(path) as file:
            unpacked = file.read(max(_SRTM_SIDES) + 1)
        if len(unpacked) not in _SRTM_SIDES:
            raise InputError(f"{path} does not unpack to the size of an SRTM tile")
        return unpacked
    with zipfile.ZipFile(path) as archive:
        return archive.read(member)


def _raster_tile(path: Path, crs: Any, unit: str | None) -> Tile:
    rasterio = import_extra("rasterio", "geo", "A GeoTIFF")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        image = rasterio.open(path.absolute())
    with image:
        absurd = not all(abs(term) < _MOST_COORDINATE for term in image.transform[:6])
        if absurd or image.transform.is_identity or abs(image.transform.determinant) < 1e-30:
            raise InputError(f"{path} is not georeferenced: it does not say where its cells lie")
        if (count := sum(kind.name != "alpha" for kind in image.colorinterp)) != 1:
            raise InputError(f"{path} has {count} bands; a grid of heights has one")
        if image.crs and (image.crs.is_geographic or image.crs.is_projected):
            system = parse_crs(image.crs.to_wkt())
        elif crs is not None:
            system = parse_crs(crs)
        else:
            raise InputError(
                f"{path} has no coordinate reference system. Its corner is at x = "
                f"{image.transform.c:.10g}, y = {image.transform.f:.10g}. Set crs to the system "
                "of these, such as 'EPSG:32633' for UTM zone 33 north"
            )
        if system.is_geographic and abs(image.transform.f) > _MOST_LATITUDE:
            raise InputError(
                f"{path} has its corner at y = {image.transform.f:.10g}, which is no latitude, "
                f"so its coordinate reference system cannot be {system.name}"
            )
        unit_m = _height_unit_m(path, system, unit or image.units[0])
        if any(axis.direction == "down" for axis in system.axis_info):
            unit_m = -unit_m  # The file holds depths.
        # GDAL gives the outer corner for pixel-is-point files too.
        a, b, c, d, e, f = image.transform[:6]
        centers = a, b, c + (a + b) / 2, d, e, f + (d + e) / 2
        scale, offset = image.scales[0] * unit_m, image.offsets[0] * unit_m
        if not (abs(scale) < _MOST_COORDINATE and abs(offset) < _MOST_COORDINATE):
            raise InputError(f"{path}: no heights have the scale {scale:g} and offset {offset:g}")
        read = functools.partial(_read_raster, path.absolute(), scale, offset)
        return Tile(str(path), system.to_2d(), centers, image.shape, read)


def _height_unit_m(path: Path, system: Any, unit: str | None) -> float:
    if unit:
        key = re.sub("[^a-z]", "", unit.lower())
        if key not in _UNITS_M:
            raise InputError(f"{path}: the unit {unit!r} is unknown; set unit to 'm' or 'ft'")
        return _UNITS_M[key]
    for axis in system.axis_info:
        if axis.direction in ("up", "down"):
            return float(axis.unit_conversion_factor)
    if system.is_projected and system.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"{path} measures positions in {system.axis_info[0].unit_name} and does not name the "
            "unit of its heights; set unit to 'm' or 'ft'"
        )
    return 1.0


def _read_raster(path: Path, scale: float, offset: float, rows: slice, columns: slice) -> Cells:
    rasterio = import_extra("rasterio", "geo", "A GeoTIFF")
    window = (rows.start, rows.stop), (columns.start, columns.stop)
    with _reading(path), rasterio.open(path) as image:
        cells: Cells = image.read(1, window=window, out_dtype="float32")
        cells[image.read_masks(1, window=window) == 0] = np.nan
        # GDAL's mask heeds an alpha band only if that is unsigned and there is no no-data value.
        for alpha in image.indexes[1:]:
            cells[image.read(alpha, window=window) == 0] = np.nan
    with np.errstate(over="ignore"):
        cells *= scale
    cells += offset
    return cells
