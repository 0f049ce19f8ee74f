import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from propcore import InputError
from propcore.geometry import convex_hull, read_polygons, triangulate

# Few distinct coordinates, so that shared, level, repeated and crossing edges are common.
POINTS = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=8)
RING = [[7, 50], [8, 50], [8, 51], [7, 50]]
POLYGON = {"type": "Polygon", "coordinates": [RING]}


def square(x, y, side):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


def cross(u, v):
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def areas(triangles):
    return cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def inside(ring, points):
    """Count the edges that a ray upwards meets."""
    odd = np.zeros(len(points), bool)
    x, y = points.T
    for (x0, y0), (x1, y1) in zip(ring, [*ring[1:], ring[0]], strict=True):
        if x0 != x1:
            odd ^= ((x0 < x) != (x1 < x)) & (y < y0 + (x - x0) * (y1 - y0) / (x1 - x0))
    return odd


@given(st.lists(st.lists(POINTS, min_size=1, max_size=3), min_size=1, max_size=3))
def test_each_point_of_the_union_is_in_exactly_one_triangle(polygons):
    points = np.random.default_rng(3).uniform(0, 6, (2000, 2))
    covered = np.zeros(len(points), bool)
    for outer, *holes in polygons:
        covered |= inside(outer, points) & ~np.any([inside(h, points) for h in holes], axis=0)
    triangles = triangulate(polygons)
    assert_array_equal(sum(inside(triangle, points) for triangle in triangles), covered)
    assert (areas(triangles) >= 0).all()


@pytest.mark.parametrize(
    ("polygons", "area"),
    [
        ([[square(0, 0, 10), square(1, 1, 8)], [square(4, 4, 2)]], 40),
        ([[square(0, 0, 2)], [square(1, 1, 2)[::-1]]], 7),
        ([[square(0, 0, 2)], [square(0, 0, 2)], [square(2, 0, 2)]], 8),
        ([[[(0, 0), (2, 2), (2, 0), (0, 2)]]], 2),
        ([[[(0, 0), (1, 1), (2, 2)]]], 0),
        ([[[(0, 0), (1, 0), (2, 0)]]], 0),
        ([], 0),
    ],
)
def test_areas(polygons, area):
    assert areas(triangulate(polygons)).sum() == pytest.approx(area, rel=1e-12)


def test_a_long_coast_gives_few_triangles_and_the_shoelace_area():
    angle = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    radius = 1e4 + 2e3 * np.sin(40 * angle) + np.random.default_rng(4).uniform(0, 20, angle.size)
    ring = np.c_[radius * np.cos(angle), radius * np.sin(angle)]
    triangles = triangulate([[ring]])
    assert len(triangles) < 4 * len(ring)
    shoelace = cross(ring, np.roll(ring, -1, axis=0)).sum() / 2
    assert areas(triangles).sum() == pytest.approx(shoelace, rel=1e-11)


@given(POINTS)
def test_a_hull_turns_left_at_every_corner_and_holds_every_point(points):
    hull = convex_hull(points)
    sides = np.roll(hull, -1, axis=0) - hull
    assert {min(points), max(points)} <= set(map(tuple, hull)) <= set(points)
    assert (cross(sides, np.array(points)[:, None] - hull) >= 0).all()
    assert len(hull) < 3 or (cross(sides, np.roll(sides, -1, axis=0)) > 0).all()


def test_points_that_are_not_finite_pairs_are_refused():
    with pytest.raises(InputError, match="ring 2 of polygon 1"):
        triangulate([[square(0, 0, 1), [(0, np.nan)]]])
    with pytest.raises(InputError, match="pairs"):
        convex_hull([1, 2, 3])


@pytest.fixture
def read(tmp_path):
    def read(content):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / "area.geojson").write_text(text, encoding="utf-8-sig")
        return read_polygons(tmp_path / "area.geojson")

    return read


def test_polygons_come_from_every_kind_of_container(read):
    high = [[*position, 60.5] for position in RING]
    geometries = [
        None,
        {"type": "Point", "coordinates": [7, 50]},
        {"type": "MultiPolygon", "coordinates": [[RING, RING], [high]]},
        {"type": "GeometryCollection", "geometries": [POLYGON]},
    ]
    polygons = read(
        {
            "type": "FeatureCollection",
            "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
            "features": [{"type": "Feature", "geometry": geometry} for geometry in geometries],
        }
    )
    assert [[ring.tolist() for ring in rings] for rings in polygons] == [[RING] * 2, [RING], [RING]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<kml/>", "not GeoJSON.*line 1"),
        pytest.param("[" * 100_000, "not GeoJSON", id="nested"),
        ([RING], 'an object with a "type"'),
        ({"type": "FeatureCollection", "features": []}, "no Polygon"),
        ({"type": "LineString", "coordinates": RING}, "has the type 'LineString'"),
        ({**POLYGON, "crs": {"properties": {"name": "EPSG:25832"}}}, "EPSG:25832; export"),
        ({**POLYGON, "coordinates": RING}, "ring 1, position 1"),
        ({**POLYGON, "coordinates": [[*RING, [365e3, 5621e3]]]}, "position 5.*in degrees"),
        ({**POLYGON, "coordinates": [[*RING, [7, np.nan]]]}, "position 5"),
        ({**POLYGON, "coordinates": [RING[:2]]}, "fewer than three"),
    ],
)
def test_faults_in_geojson_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
