"""Buildings from their outlines: GeoJSON, OpenStreetMap's XML, and the COST 231 wall list."""

import contextlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from propcore._errors import InputError, import_extra
from propcore.files import parse_quantity
from propcore.geometry._frame import Floats, LocalFrame
from propcore.geometry._geojson import _DEGREES
from propcore.geometry._objects import FARTHEST_M, Building, Floor, Material
from propcore.geometry._scene_file import Contents, Palette, as_material, slab

DEFAULT_HEIGHT_M = 10.0
_TALLEST_M = 1000.0
_GROUND_MARGIN_M = 100.0
_LEAST_AREA_M2 = 0.01
_HEIGHTS = ("height", "height_m", "building:height", "render_height")
_LEVELS = ("building:levels", "building_levels", "levels", "num_floors")
_FEET = re.compile(r"""(\d+(?:\.\d+)?) ?'(?: ?(\d+(?:\.\d+)?) ?")?""")


class Outline(NamedTuple):
    """One building: polygons, each its outer ring and then its holes, and its tags."""

    polygons: list[list[Floats]]
    tags: dict[str, Any]


def from_geojson(document: Any, crs: Any) -> tuple[list[Outline], Any]:
    """Return the features that are areas, and the coordinate system: None for degrees."""
    if crs is None and (stated := document.get("crs")):
        properties = stated.get("properties") if isinstance(stated, dict) else None
        crs = properties.get("name", stated) if isinstance(properties, dict) else stated
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise InputError("a FeatureCollection needs a list of features")
    outlines = []
    for number, feature in enumerate(features, 1):
        try:
            tags = feature.get("properties") or {}
            tags = {**tags, **tags["tags"]} if isinstance(tags.get("tags"), dict) else tags
            polygons = list(_polygons(feature.get("geometry", feature)))
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise InputError(
                f"feature {number} is not a GeoJSON feature with rings of [x, y] numbers"
            ) from None
        if polygons:
            tags = {k.strip().lower(): v for k, v in tags.items() if v not in (None, "")}
            outlines.append(Outline(polygons, tags))
    return outlines, None if crs is None or _DEGREES.search(f"EPSG:{crs}") else crs


def _polygons(geometry: Any) -> Iterator[list[Floats]]:
    kind = geometry and geometry["type"]
    if kind == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _polygons(member)
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]:
            found = [np.array([(p[0], p[1]) for p in ring], float).reshape(-1, 2) for ring in rings]
            if not all(np.isfinite(ring).all() for ring in found):
                raise ValueError
            yield found
    elif kind == "LineString" and geometry["coordinates"][:1] == geometry["coordinates"][-1:]:
        yield from _polygons({"type": "Polygon", "coordinates": [geometry["coordinates"]]})


def from_osm(text: str) -> list[Outline]:
    """Return the ways and multipolygons that are buildings. One that is cut off has no polygon."""
    shapely = import_extra("shapely", "geo", "Reading footprints")
    try:
        root = ElementTree.fromstring(text.lstrip())
        nodes = {
            node.get("id"): (float(node.attrib["lon"]), float(node.attrib["lat"]))
            for node in root.iter("node")
        }
    except ElementTree.ParseError as error:
        raise InputError(f"it is not OpenStreetMap XML: {error}") from None
    except (KeyError, ValueError) as error:
        raise InputError(f"a node has no number for lat or lon: {error}") from None
    for name, (longitude, latitude) in nodes.items():
        if not (abs(longitude) <= 360 and abs(latitude) <= 90):
            raise InputError(f"node {name} has lat {latitude:g} and lon {longitude:g}, not degrees")
    ways = {w.get("id"): [nodes.get(n.get("ref")) for n in w.iter("nd")] for w in root.iter("way")}
    outlines = []
    for item in itertools.chain(root.iter("way"), root.iter("relation")):
        tags = {tag.get("k", ""): tag.get("v") for tag in item.iter("tag")}
        if "building" not in tags or item.get("action") == "delete":
            continue
        if item.tag == "way":
            way = ways[item.get("id")]
            outlines.append(Outline([] if None in way else [[np.reshape(way, (-1, 2))]], tags))  # type: ignore[arg-type]
        elif tags.get("type") == "multipolygon":
            members = (m for m in item.iter("member") if m.get("type") == "way")
            lines = [ways.get(member.get("ref"), []) for member in members]
            whole = lines and all(len(line) > 1 and None not in line for line in lines)
            parts = []
            if whole:
                parts = _areas(shapely.build_area(shapely.node(shapely.MultiLineString(lines))))
            outlines.append(Outline([_rings(part) for part in parts], tags))
    return outlines


def from_wall_list(text: str) -> list[Outline]:
    """Read lines of x1, y1, x2, y2, height, building, class and ground height."""
    walls: dict[float, list[list[float]]] = {}
    for number, line in enumerate(text.splitlines(), 1):
        try:
            row = [float(word) for word in line.split()]
        except ValueError:
            row = [math.nan]
        if row and (len(row) != 8 or not math.isfinite(sum(row))):
            raise InputError(f"line {number} is not the 8 numbers of a COST 231 wall")
        if row:
            walls.setdefault(row[5], []).append(row)
    return [
        Outline([[np.array([rows[0][:2], *(row[2:4] for row in rows)])]], {"height": rows[0][4]})
        for rows in walls.values()
    ]


def build(
    outlines: list[Outline],
    *,
    crs: Any = None,
    origin: Any = None,
    height_m: float | None = None,
    level_height_m: float = 3.0,
    material: Any = "concrete",
    materials: Any = None,
    ground: Any = "medium_dry_ground",
) -> Contents:
    """Return the buildings on level ground at z = 0."""
    found, counts, palette = Contents(), Counter[str](), Palette(materials)
    usual = as_material(material, "material")
    if any("building" in outline.tags for outline in outlines):
        kept = [o for o in outlines if str(o.tags.get("building", "no")).lower() != "no"]
        counts["areas are not tagged as buildings, and were left out"] = len(outlines) - len(kept)
        outlines = kept
    rings = [ring for outline in outlines for polygon in outline.polygons for ring in polygon]
    points = np.concatenate([np.zeros((0, 2)), *rings])
    if not len(points):
        raise InputError("it holds no building's outline")
    found.frame, points = _on_plane(points, crs, origin)
    placed = iter(np.split(points, np.cumsum([len(ring) for ring in rings])))
    assumed_m, built = height_m or DEFAULT_HEIGHT_M, 0
    for polygons, tags in outlines:
        parts = [p for rings in polygons for p in _mended([next(placed) for _ in rings], counts)]
        made_of = palette.find(str(tags.get("building:material", tags.get("material", ""))), usual)
        counts["outlines are incomplete or enclose nothing, and were left out"] += not parts
        if not parts or made_of is None:
            continue
        bottom_m = _height_m(tags, ["min_height"], ["building:min_level"], level_height_m) or 0.0
        top_m = _height_m(tags, _HEIGHTS, _LEVELS, level_height_m, counts)
        if top_m is None or top_m <= bottom_m:
            top_m, found.assumed_heights = bottom_m + assumed_m, found.assumed_heights + 1
        built += 1
        found.objects += [_solid(part, bottom_m, top_m, made_of, tags) for part in parts]
    palette.check_all_used()
    if not built:
        raise InputError("none of its outlines encloses an area")
    if found.assumed_heights:
        found.notes.append(
            f"{found.assumed_heights:,} of {built:,} buildings have neither a height nor levels, "
            f"and were taken as {assumed_m:g} m high" + ("" if height_m else "; set height_m")
        )
    found.notes += [f"{count:,} {words}" for words, count in counts.items() if count]
    if ground is not False:
        corners = points.min(axis=0) - _GROUND_MARGIN_M, points.max(axis=0) + _GROUND_MARGIN_M
        found.objects.append(slab(*corners, 0.0, as_material(ground, "ground")))
    return found


def _solid(
    rings: list[Any], bottom_m: float, top_m: float, material: Material, tags: dict[str, Any]
) -> Building | Floor:
    if tags.get("building") == "roof":  # A canopy has no walls.
        return Floor(rings[0], top_m, material, rings[1:])
    return Building(rings[0], bottom_m, top_m, material, rings[1:])


def _on_plane(points: Floats, crs: Any, origin: Any) -> tuple[LocalFrame | None, Floats]:
    frame = None if origin is None else LocalFrame(*origin)
    if str(crs).lower() == "local":
        if (farthest_m := np.abs(points).max()) > FARTHEST_M:
            raise InputError(f"a corner lies {farthest_m:g} m out, beyond ±{FARTHEST_M:g} m")
        return frame, points
    longitude, latitude = points.T
    if crs is not None:
        pyproj = import_extra("pyproj", "geo", "A projected coordinate system")
        try:
            to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
            longitude, latitude = to_degrees.transform(*points.T, errcheck=True)
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"cannot use the coordinate system {crs!r}: {error}") from None
    elif (np.abs(points) > (360, 90)).any() or np.ptp(latitude) > 5:
        raise InputError(
            "its coordinates are not the longitudes and latitudes of one town; set crs to their "
            "system, such as EPSG:32633, or to 'local' for plain meters"
        )
    frame = frame or LocalFrame.around(latitude, longitude)
    return frame, np.column_stack(frame.to_meters(latitude, longitude))


def _mended(rings: list[Floats], counts: Counter[str]) -> list[list[Floats]]:
    """Return polygons that do not cross themselves."""
    shapely = import_extra("shapely", "geo", "Reading footprints")
    if not rings or len(rings[0]) < 3:
        return []
    polygon = shapely.Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 2])
    if polygon.is_valid:
        return [_rings(polygon)] if polygon.area >= _LEAST_AREA_M2 else []
    parts = [p for p in _areas(shapely.make_valid(polygon)) if p.area >= _LEAST_AREA_M2]
    counts["outlines were broken, and were mended"] += bool(parts)
    return [_rings(part) for part in parts]


def _areas(shape: Any) -> list[Any]:
    if hasattr(shape, "geoms"):
        return [area for part in shape.geoms for area in _areas(part)]
    return [shape] if shape.area > 0 else []


def _rings(polygon: Any) -> list[Floats]:
    return [np.asarray(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]


def _height_m(
    tags: dict[str, Any], lengths: Any, levels: Any, level_m: float, counts: Any = None
) -> float | None:
    """Return the first height that can be read, from a length or else a number of levels."""
    counts = Counter() if counts is None else counts
    for key in (key for key in (*lengths, *levels) if key in tags):
        # A comma before one or two digits is a decimal mark.
        text = re.sub(r"(?<=\d),(?=\d\d?(?!\d))", ".", str(tags[key]).strip())
        value_m = math.nan
        with contextlib.suppress(ValueError):
            if key in levels:
                value_m = float(text) * level_m
            elif feet := _FEET.fullmatch(text):
                value_m = float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254
            else:
                value_m = parse_quantity(text, "height_m")
        if 0 < value_m <= _TALLEST_M:
            counts[f"heights come from levels, at {level_m:g} m each"] += key in levels
            return value_m
        counts[f"values of {key!r} are no usable height, and were passed over"] += 1
    return None
