"""P.1812 and P.452, beside Py1812, Py452 and pycraf.

Py1812 and Py452 load the ITU's refractivity maps on import. Stand-ins that hold 45 and 325
everywhere will do; with the real maps Py452 predicts for another climate, and its check fails.
"""

import math
import os
from pathlib import Path

import numpy as np
import pytest

import propcore as pc

COUNT = 1000
PEER_COUNT = 50
SIZES = (200, 1000)
SPACING_M = 90.0
PLACES = {
    "tx_latitude_deg": 44.5,
    "tx_longitude_deg": -71.5,
    "rx_latitude_deg": 44.7,
    "rx_longitude_deg": -71.3,
}
LINK = {"frequency_hz": 2e9, "tx_height_m": 30, "rx_height_m": 10, "time_percent": 10}


def ground(points):
    """Return hills with clutter on them, and a lake halfway."""
    generator = np.random.default_rng(points)
    elevation_m = 500 + generator.normal(0, 3, (COUNT, points)).cumsum(axis=1)
    clutter_m = generator.choice([0.0, 10.0, 15.0], (COUNT, points))
    return elevation_m, clutter_m, abs(np.arange(points) - points / 2) < points / 20


def batch(name, points):
    elevation_m, clutter_m, wet = ground(points)
    zone = np.where(wet, "sea", "inland")
    profile = pc.Profile(elevation_m, spacing_m=SPACING_M, clutter_m=clutter_m, zone=zone)
    model = pc.model(name, **LINK, **PLACES)
    return lambda: model.loss_db(profile=profile)


def each(marker, name, *peer, **options):
    return [
        pytest.param(name, n, marks=marker(f"{name}: a profile of {n} points", *peer, **options))
        for n in SIZES
    ]


@pytest.mark.parametrize(
    ("name", "points"), each(pytest.mark.ours, "p1812") + each(pytest.mark.ours, "p452")
)
def test_profiles(measure, name, points):
    loss_db = measure(batch(name, points), units=COUNT)
    assert ((loss_db > 110) & (loss_db < 250)).all()


@pytest.mark.parametrize(("name", "points"), each(pytest.mark.peer, "p1812", "Py1812", bar=100))
def test_profiles_py1812(measure, name, points):
    peer = pytest.importorskip("Py1812.P1812")
    elevation_m, clutter_m, wet = ground(points)
    km, zone = np.arange(points) * SPACING_M / 1e3, np.where(wet, 1, 4)

    def run():
        return [
            peer.bt_loss(2, 10, km, h, r, zone, 30, 10, 2, 44.5, 44.7, -71.5, -71.3, DN=45, N0=325)
            for h, r in zip(elevation_m[:PEER_COUNT], clutter_m, strict=False)
        ]

    theirs = [loss_db for loss_db, _ in measure(run, units=PEER_COUNT, rounds=5)]
    np.testing.assert_allclose(batch(name, points)()[:PEER_COUNT], theirs, atol=1e-6, rtol=0)


@pytest.mark.parametrize(("name", "points"), each(pytest.mark.peer, "p452", "Py452", bar=100))
def test_profiles_py452(measure, name, points):
    peer = pytest.importorskip("Py452.P452")
    elevation_m, clutter_m, wet = ground(points)
    km, zone = np.arange(points) * SPACING_M / 1e3, np.where(wet, 3, 2)
    link = (30, 10, -71.5, 44.5, -71.3, 44.7, 0, 0, 2, 500, 500, 1013.25, 15)

    def run():
        return [
            peer.bt_loss(2, 10, km, h, g, zone, *link)
            for h, g in zip(elevation_m[:PEER_COUNT], elevation_m + clutter_m, strict=False)
        ]

    theirs = measure(run, units=PEER_COUNT, rounds=5)
    np.testing.assert_allclose(batch(name, points)()[:PEER_COUNT], theirs, atol=1e-6, rtol=0)


# Both sides take pixels of 3 arc seconds and three profile points to a pixel, as pycraf must.
MAP = "p452: a pixel of a 30 km map"
SITE = (44.5, -71.5)
RADIUS_M = 30e3
METERS_PER_DEGREE = math.radians(6371e3)
PIXEL_M = 3 / 3600 * METERS_PER_DEGREE


@pytest.fixture
def tile():
    shared = Path(os.environ.get("PROPCORE_TEST_DATA", Path(__file__).parents[2] / "shared"))
    path = shared / "samples" / "terrain" / "N44W072.hgt"
    if not path.exists():
        pytest.skip(f"no {path}; set PROPCORE_TEST_DATA")
    return path


@pytest.mark.ours(MAP)
def test_map(measure, tile):
    """Our time includes cutting the profiles from the terrain."""
    terrain, model = pc.Terrain.open(tile), pc.model("p452", **LINK)
    radius_m = 5e3 if measure.quick else RADIUS_M

    def run():
        sizes = {"radius_m": radius_m, "resolution_m": PIXEL_M, "spacing_m": PIXEL_M / 3}
        return pc.terrain_map(model, terrain, SITE, **sizes)

    found = measure(run, units=run().pixel_count, rounds=5)
    # Half the pixels lie beyond this distance.
    free_db = pc.model("free_space").loss_db(radius_m / math.sqrt(2), frequency_hz=2e9)
    assert free_db < np.nanmedian(found.loss_db) < 200


@pytest.mark.peer(MAP, "pycraf", bar=5)
def test_map_pycraf(measure, tile):
    """A square of the same area. Its profiles are cut beforehand; its edition is 16."""
    pathprof = pytest.importorskip("pycraf.pathprof")
    u = pytest.importorskip("astropy.units")
    pathprof.set_num_threads(1)
    side = RADIUS_M * math.sqrt(math.pi) / METERS_PER_DEGREE * u.deg
    with pathprof.SrtmConf.set(srtm_dir=str(tile.parent), download="never"):
        profiles = pathprof.height_map_data(
            SITE[1] * u.deg, SITE[0] * u.deg, side, side, map_resolution=3 * u.arcsec
        )
    link = (2 * u.GHz, 288.15 * u.K, 1013.25 * u.hPa, 30 * u.m, 10 * u.m, 10 * u.percent)
    found = measure(
        lambda: pathprof.atten_map_fast(*link, profiles, polarization=1),
        units=profiles["dist_map"].size,
        rounds=1,
    )
    assert 120 < np.nanmedian(found["L_b"].value) < 200
