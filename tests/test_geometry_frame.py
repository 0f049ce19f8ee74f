import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

from propcore import InputError
from propcore.geometry import LocalFrame

GEOD = pyproj.Geod(ellps="WGS84")
CENTERS = [(50.7, 7.1), (40.7, -74), (-33.9, 151.2), (-34.6, -58.4), (0, 0), (-17, 179.9), (89, 30)]


def scatter(latitude, longitude, count=200):
    azimuth, distance = np.random.default_rng(2).uniform((0, 0), (360, 290e3), (count, 2)).T
    lon, lat, _ = GEOD.fwd(np.full(count, longitude), np.full(count, latitude), azimuth, distance)
    return lat, lon


@pytest.mark.parametrize("center", CENTERS)
def test_the_frame_is_that_of_proj(center):
    frame = LocalFrame(*center)
    lat, lon = scatter(*center)
    x, y = pyproj.Proj(frame.crs)(lon, lat)
    assert_allclose(frame.to_meters(lat, lon), (x, y), rtol=0, atol=1e-6)
    assert_allclose(frame.to_degrees(x, y), (lat, lon), rtol=0, atol=1e-9)


@pytest.mark.parametrize("center", CENTERS)
def test_north_is_where_a_step_north_goes(center):
    frame = LocalFrame(*center)
    lat, lon = scatter(*center)
    project = pyproj.Proj(frame.crs)
    east, north = np.subtract(project(lon, lat + 1e-4), project(lon, lat - 1e-4))
    assert_allclose(frame.north_deg(lat, lon), np.degrees(np.arctan2(east, north)), atol=1e-6)


@pytest.mark.parametrize("center", CENTERS)
def test_around_finds_the_middle(center):
    frame = LocalFrame.around(*scatter(*center, 5000))
    assert GEOD.inv(*frame[::-1], *center[::-1])[2] < 5e3


def test_around_one_point_and_across_longitude_180():
    assert LocalFrame.around(50.7, 7.1) == (50.7, 7.1)
    assert LocalFrame.around([0, 0], [179.7, -179.9]) == pytest.approx((0, 179.9))


def test_a_crowd_at_one_end_does_not_push_the_other_out():
    lat, lon = [0, 0, 0, 0], [0, 0.01, 0.02, 5]
    x, _ = LocalFrame.around(lat, lon).to_meters(lat, lon)
    assert x[0] == pytest.approx(-x[-1], rel=0.01)


@pytest.mark.parametrize("stray", [(7.1, 50.7), (-50.7, -172.9)])
def test_a_stray_point_is_named_even_at_the_antipode(stray):
    lat, lon = np.array([(50.7, 7.1), (50.8, 7.2), stray, (50.6, 7.0)]).T
    with pytest.raises(InputError, match=rf"^row 4 \({stray[0]}, {stray[1]}\) lies more than 300"):
        LocalFrame.around(lat, lon).to_meters(lat, lon, label=lambda index: f"row {index + 2}")


def test_impossible_points():
    with pytest.raises(InputError, match="latitude 151 of point 1"):
        LocalFrame.around([0, 151], [0, 0])
    with pytest.raises(InputError, match="at least one point"):
        LocalFrame.around([], [])
    with pytest.raises(InputError, match="off the Earth"):
        LocalFrame(0, 0).to_degrees(7e6, 0)
