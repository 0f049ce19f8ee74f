"""Targets: areas, footprints, floor plans, drawings and meshes."""

import io
import json
import struct

import ezdxf
import numpy as np

import propcore as pc
from fuzz.harness import Unfit, finite, target, usable, written
from propcore.geometry import read_polygons

RING = [[8, 47], [8.001, 47], [8.001, 47.001], [8, 47.001], [8, 47]]
HOLE = [[8.0002, 47.0002], [8.0004, 47.0002], [8.0004, 47.0004]]
SQUARE_M = [[0, 0], [9, 0], [9, 9], [0, 9]]
WORDS = ["Polygon", "MultiPolygon", "LineString", "Point", "Feature", "GeometryCollection", "type"]
WORDS += ["height", "min_height", "levels", "tags", "roof", "no", "glass", "material", "10'6\""]


def _feature(kind, content, key="coordinates", **tags):
    geometry = {"type": kind, key: content}
    return {"type": "Feature", "properties": {"building": "yes", **tags}, "geometry": geometry}


FEATURES = [
    _feature("Polygon", [RING, HOLE], height="19 m", min_height=3, material="brick"),
    _feature("MultiPolygon", [[RING]], tags={"building:levels": 4}),
    _feature("GeometryCollection", [{"type": "Polygon", "coordinates": [HOLE]}], "geometries"),
]
CRS = {"properties": {"name": "EPSG:4326"}}
GEOJSON = [json.dumps({"type": "FeatureCollection", "crs": CRS, "features": [f]}) for f in FEATURES]


def _use_scene(name, data, **options):
    scene = pc.Scene.load(written(name, data), **options)
    finite(scene.faces["normal"], scene.sides_m)
    usable(scene.crossings, [-5, 1, 1], [30, 2, 2])


@target(GEOJSON, WORDS)
def area(data):
    for rings in read_polygons(written("a.geojson", data)):
        finite(*rings)
        assert all(ring.shape[1:] == (2,) and len(ring) > 2 for ring in rings)


@target(GEOJSON, WORDS)
def footprints(data):
    # The option goes before the file's own system, which could make PROJ open a file.
    _use_scene("a.geojson", data, crs="EPSG:4326")


def _osm():
    nodes = "".join(f'<node id="{k}" lon="{x}" lat="{y}"/>\n' for k, (x, y) in enumerate(RING[:4]))
    way = '<way id="7">\n' + "".join(f'<nd ref="{k}"/>\n' for k in (0, 1, 2, 3, 0))
    tags = '<tag k="building" v="yes"/>\n<tag k="height" v="12"/>\n'
    relation = '<relation id="8">\n<member type="way" ref="7"/>\n<tag k="type" v="multipolygon"/>\n'
    return [
        f"<osm>\n{nodes}{way}{tags}</way>\n</osm>",
        f"<osm>\n{nodes}{way}</way>\n{relation}{tags}</relation>\n</osm>",
    ]


@target(_osm, [*WORDS, "way", "node", "nan", "inf"])
def osm(data):
    _use_scene("a.osm", data)


@target(["0 0 9 0 12 1 1 500\n9 0 9 9 12 1 1 500\n9 9 0 9 12 1 1 500\n0 9 0 0 12 1 1 500\n"])
def wall_list(data):
    _use_scene("a.res", data)


HEIGHTS = {"bottom_m": 0, "top_m": 3}
DOOR = {"from_m": 1, "to_m": 2, "bottom_m": 0, "top_m": 2, "material": "wood"}
OWN = {"relative_permittivity": 5, "conductivity_s_per_m": 0.1, "thickness_m": 0.2}
PLAN = {
    "version": 1,
    "origin": {"latitude_deg": 47, "longitude_deg": 8},
    "stories": {"count": 2, "height_m": 3},
    "materials": {"a": {"name": "brick", "loss_db": 5}, "b": OWN | {"valid_hz": [1e9, 2e9]}},
    "walls": [{"start_m": [0, 0], "end_m": [9, 0], **HEIGHTS, "material": "a", "openings": [DOOR]}],
    "floors": [
        {
            "polygon_m": SQUARE_M,
            "height_m": 0,
            "material": "b",
            "holes_m": [[[1, 1], [2, 1], [2, 2]]],
        }
    ],
    "buildings": [{"polygon_m": SQUARE_M, **HEIGHTS, "material": "glass"}],
}


@target([json.dumps(PLAN)], ["a", "b", "glass", "name", "roughness_m", "holes_m", *OWN])
def floor_plan(data):
    if b'"type"' in data or b"\\" in data or b"\0" in data:
        raise Unfit  # It could be GeoJSON with a coordinate system of its own.
    _use_scene("a.json", data)


def _drawings():
    drawing, stream = ezdxf.new(units=6), io.StringIO()
    space, layer = drawing.modelspace(), {"layer": "brick"}
    space.add_line((0, 0), (9, 0), layer)
    space.add_lwpolyline([(0, 1, 0.5), (9, 1, 0), (9, 9, 0)], "xyb", dxfattribs=layer)
    space.add_polyline2d([(0, 2), (5, 2)], dxfattribs=layer)
    space.add_arc((4, 4), 1, 0, 90, dxfattribs=layer)
    space.add_ellipse((4, 4), (1, 0), 0.5, 0, 1, dxfattribs=layer)
    space.add_open_spline([(0, 0), (1, 1), (2, 1), (3, 0)], dxfattribs=layer)
    drawing.blocks.new("door").add_line((0, 0), (1, 0))
    space.add_blockref("door", (2, 3), layer | {"xscale": 2}).grid((2, 2), (3, 3))
    drawing.write(stream)
    # Without the tables and objects, which are most of a drawing and none of ours.
    sections = stream.getvalue().split("  0\nSECTION\n  2\n")
    header = "HEADER\n  9\n$ACADVER\n  1\nAC1027\n  9\n$INSUNITS\n 70\n6\n  0\nENDSEC\n"
    kept = [header, *(part for part in sections if part.startswith(("BLOCKS", "ENTITIES")))]
    return ["".join(f"  0\nSECTION\n  2\n{part}" for part in kept) + "  0\nEOF\n"]


@target(_drawings, ["LINE", "CIRCLE", "SPLINE", "INSERT", "POLYLINE", "VERTEX", "door", "glass"])
def dxf(data):
    _use_scene("a.dxf", data)


@target(
    ["o wall\nv 0 0 0\nv 9 0 0\nv 9 0 3\nv 4 0 1\nv 0 0 3\nusemtl brick\nf 1/1 2 3 4 -1\nf 1 2 3"]
)
def obj_mesh(data):
    _use_scene("a.obj", data)


CORNERS = "0 0 0\n9 0 0\n9 0 3\n"


@target(
    [
        "solid a\nfacet normal 0 1 0\nouter loop\n"
        + "".join(f"vertex {line}\n" for line in CORNERS.splitlines())
        + "endloop\nendfacet\nendsolid a\n",
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"
        "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
        f"{CORNERS}3 0 1 2\n",
    ]
)
def stl_or_ply(data):
    if b"texturefile" in data.lower():
        raise Unfit
    _use_scene("a.ply" if data.startswith(b"ply") else "a.stl", data)


BUFFER = np.array(CORNERS.split(), "<f4").tobytes() + np.arange(3, dtype="<u4").tobytes()
GLTF = {
    "asset": {"version": "2.0"},
    "scenes": [{"nodes": [0]}],
    "nodes": [{"children": [1], "scale": [1, 2, 1]}, {"mesh": 0, "translation": [1, 0, 0]}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 0}]}],
    "materials": [{"name": "brick"}],
    "accessors": [
        {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
        {"bufferView": 1, "componentType": 5125, "count": 3, "type": "SCALAR"},
    ],
    "bufferViews": [
        {"buffer": 0, "byteLength": 36},
        {"buffer": 0, "byteOffset": 36, "byteLength": 12},
    ],
    "buffers": [{"byteLength": 48}],
}


@target([json.dumps(GLTF)], ["VEC2", "VEC3", "SCALAR", "mode", "matrix", "rotation", "children"])
def gltf_mesh(data):
    if b"uri" in data or b"\\" in data or b"\0" in data:
        raise Unfit
    text = data + b" " * (-len(data) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text
    body += struct.pack("<I4s", len(BUFFER), b"BIN") + BUFFER
    _use_scene("a.glb", struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)
