"""The look-up of climate values in the maps of itur."""

import sys

import numpy as np
import pytest

import propcore as pc
from propcore_excess import climate

LONDON = {"latitude_deg": 51.5, "longitude_deg": -0.14}
LINK = {
    "frequency_hz": 14.25e9,
    "distance_m": 20e3,
    "elevation_deg": 31,
    "polarization_tilt_deg": 0,
    "antenna_diameter_m": 1,
    "tx_height_m": 40,
    "rx_height_m": 60,
}


@pytest.mark.parametrize(
    "name",
    [
        "p676_gas",
        "p676_slant",
        "p840_cloud",
        "p530_rain",
        "p530_multipath",
        "p618_rain",
        "p618_scintillation",
        "p618_total",
    ],
)
def test_a_model_needs_only_its_link_and_the_look_up(name):
    pytest.importorskip("itur")
    link = {key: value for key, value in LINK.items() if key in pc.models()[name].parameters}

    def loss_db(**place):
        return pc.model(name, **climate(name, time_percent=1, **place)).loss_db(**link)

    grid_db = loss_db(latitude_deg=[[3.1], [51.5]], longitude_deg=[101.7, 30, -0.14])
    assert grid_db.shape == (2, 3)
    assert 0 < loss_db(**LONDON) == pytest.approx(grid_db[1, 2], rel=1e-12)


def test_values_of_london_are_those_of_itu():
    pytest.importorskip("itur")
    assert climate("p618_rain", **LONDON) == pytest.approx(
        {
            "latitude_deg": 51.5,
            "station_height_m": 31.383,
            "rain_rate_001_mm_h": 26.4805,
            "rain_height_m": 2452.73,
        },
        rel=1e-4,
    )


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("free_space", {}, "there are maps for p676_gas"),
        ("p618_rain", {"latitude_deg": [10, 91]}, r"latitude_deg\[1\] = 91"),
        ("p618_rain", {"longitude_deg": np.nan}, "longitude_deg = nan"),
        ("p618_rain", {"latitude_deg": "north"}, "must be numbers"),
        ("p618_rain", {"latitude_deg": [1, 2], "longitude_deg": [1, 2, 3]}, "do not broadcast"),
        ("p840_cloud", {}, "needs one time_percent"),
        ("p840_cloud", {"time_percent": 0.01}, "must be 0.1 to 99"),
    ],
)
def test_refusals(name, arguments, words):
    with pytest.raises(pc.InputError, match=words):
        climate(name, **LONDON | arguments)


def test_a_gap_in_the_maps_is_named():
    pytest.importorskip("itur")
    with pytest.raises(pc.InputError, match="no wet_refractivity_n at latitude -90"):
        climate("p618_scintillation", latitude_deg=[0, -90], longitude_deg=-180)


def test_without_itur(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("itur.")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "itur", None)
    with pytest.raises(pc.MissingExtraError, match=r'pip install "propcore\[climate\]"'):
        climate("p530_rain", **LONDON)
