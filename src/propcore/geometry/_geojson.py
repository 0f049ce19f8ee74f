"""Areas from GeoJSON (RFC 7946)."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.files import read_text
from propcore.files._text import PathLike
from propcore.geometry._frame import Floats

MAX_BYTES = 50_000_000

# WGS84, and ETRS89 and NAD83, which are within about two metres of it.
_DEGREES = re.compile(r"CRS:?84|EPSG\b.*\b(4326|4979|4258|4269)$", re.IGNORECASE)
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def read_polygons(path: PathLike) -> list[list[Floats]]:
    """Return each polygon as its outer ring and then its holes: (n, 2) longitudes and latitudes.

    Points, such as labels, are passed over. A line is refused: it may have been meant as an area.
    """
    text = read_text(path, max_bytes=MAX_BYTES)
    try:
        polygons = list(_polygons(json.loads(text, parse_int=float), str(path)))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} is not GeoJSON: {error.msg} ({place})") from None
    except RecursionError:
        raise InputError(f"{path} is not GeoJSON: it is nested too deeply") from None
    if not polygons:
        raise InputError(f"{path} has no Polygon or MultiPolygon")
    return polygons


def _polygons(item: Any, place: str) -> Iterator[list[Floats]]:
    kind = item.get("type") if isinstance(item, dict) else None
    if not isinstance(kind, str):
        raise InputError(f'{place} is not GeoJSON: it needs an object with a "type"')
    if crs := item.get("crs"):
        properties = crs.get("properties") if isinstance(crs, dict) else None
        name = str(properties.get("name", crs) if isinstance(properties, dict) else crs)
        if not _DEGREES.search(name):
            raise InputError(f"{place} has the coordinate system {name}; export it in EPSG:4326")
    if kind in _MEMBERS:
        for number, member in enumerate(_list(item.get(_MEMBERS[kind]), _MEMBERS[kind], place), 1):
            yield from _polygons(member, f"{place}, feature {number}")
    elif kind == "Feature":
        if item.get("geometry") is not None:
            yield from _polygons(item["geometry"], place)
    elif kind in ("Polygon", "MultiPolygon"):
        coordinates = _list(item.get("coordinates"), "coordinates", place)
        for number, rings in enumerate([coordinates] if kind == "Polygon" else coordinates, 1):
            where = place if kind == "Polygon" else f"{place}, polygon {number}"
            if _list(rings, "rings", where):
                yield [_ring(ring, f"{where}, ring {i}") for i, ring in enumerate(rings, 1)]
    elif kind not in ("Point", "MultiPoint"):
        raise InputError(f"{place} has the type {kind!r}, not 'Polygon' or 'MultiPolygon'")


def _list(value: Any, what: str, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place} needs a list of {what}")
    return value


def _ring(positions: Any, place: str) -> Floats:
    for number, position in enumerate(_list(positions, "positions", place), 1):
        match position:
            case [float(longitude), float(latitude), *_]:
                if abs(longitude) <= 360 and abs(latitude) <= 90:
                    continue
        raise InputError(
            f"{place}, position {number}: {json.dumps(position)[:60]} is not "
            "[longitude, latitude] in degrees"
        )
    if len({tuple(position[:2]) for position in positions}) < 3:
        raise InputError(f"{place} has fewer than three corners")
    return np.array([position[:2] for position in positions], dtype=np.float64)
