"""Clutter, building entry, the body and vegetation."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import propcore as pc
from propcore.testing import check_model

HATA = {"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}


def test_entry_loss_takes_the_frequency_of_the_link():
    hata = pc.model("okumura_hata", **HATA)
    entry = pc.model("p2109", building="traditional", elevation_deg=0)
    added_db = (hata + entry).loss_db([2e3, 5e3]) - hata.loss_db([2e3, 5e3])
    assert_allclose(added_db, entry.loss_db(frequency_hz=900e6), atol=1e-12)


@pytest.mark.parametrize(
    ("clutter", "height_m"), [("open", 10), ("trees", 15), ("dense_urban", 20)]
)
def test_height_gain_takes_the_height_of_the_user(clutter, height_m):
    gain = pc.model("p2108_height_gain", clutter=clutter)
    expected_db = gain.loss_db(frequency_hz=900e6, antenna_height_m=1.5, clutter_height_m=height_m)
    model = pc.model("okumura_hata", **HATA) + gain
    assert model.details(2e3)["p2108_height_gain.loss_db"] == pytest.approx(expected_db, abs=1e-12)
    assert gain.reference_loss_db(frequency_hz=900e6, rx_height_m=1.5) == pytest.approx(expected_db)


def test_simple_entry_loss():
    model = pc.model("building_entry")
    assert_allclose(model.loss_db(frequency_hz=[900e6, 1800e6]), [13.7, 11.3], atol=0.05)
    model = model.bind(frequency_hz=900e6)
    assert model.loss_db() - model.loss_db(floor=3, windows=True) == pytest.approx(3 * 1.9 + 6)
    with pytest.warns(pc.ValidityWarning, match="floor"):
        model.loss_db(floor=16)


def test_body_loss_has_no_default():
    model = pc.model("okumura_hata", **HATA) + pc.model("body_loss")
    with pytest.raises(pc.InputError, match="needs body_loss_db"):
        model.loss_db(2e3)
    assert np.diff(model.loss_db(2e3, body_loss_db=[0, 3])) == pytest.approx(3)


@pytest.mark.parametrize(
    ("frequency_mhz", "slope_db_per_m", "deep_db"),
    [
        (105.9, 0.04, 9.4),
        (466.475, 0.12, 18),
        (949, 0.17, 26.5),
        (1852.2, 0.3, 29),
        (2117.5, 0.34, 34.1),
    ],
)
def test_woodland_starts_and_ends_as_measured(frequency_mhz, slope_db_per_m, deep_db):
    model = pc.model("p833_woodland", frequency_hz=frequency_mhz * 1e6)
    depths = {"woodland_depth_m": [0, 1e-3, 1e5]}
    assert_allclose(model.loss_db(**depths), [0, slope_db_per_m * 1e-3, deep_db], rtol=1e-4)
    assert_allclose(model.loss_db(**depths), model.reference_loss_db(**depths), atol=1e-9)


@pytest.mark.parametrize(
    ("forest", "deep_db"),
    [("st_petersburg_fit", 24.93), ("mulhouse_fit", 22.42), ("rio_de_janeiro_fit", 32.45)],
)
def test_woodland_fits_at_1_ghz(forest, deep_db):
    model = pc.model("p833_woodland", forest=forest, frequency_hz=1e9, attenuation_db_per_m=0.2)
    assert model.loss_db(woodland_depth_m=1e5) == pytest.approx(deep_db, abs=0.005)
    depth = {"woodland_depth_m": 50}
    assert model.loss_db(**depth) == pytest.approx(model.reference_loss_db(**depth), abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, r"attenuation_db_per_m is given .* 105\.9, 466\.475, 949, 1852\.2, 2117\.5 MHz"),
        ({"attenuation_db_per_m": 0.2}, "max_loss_db is given"),
        ({"attenuation_db_per_m": -1, "max_loss_db": 20}, "given and positive"),
        ({"forest": "mulhouse_fit"}, "needs attenuation_db_per_m"),
        ({"forest": "pine_slant"}, "needs elevation_deg"),
        ({"frequency_hz": 949e6, "elevation_deg": 30}, "unless the forest is pine_slant"),
    ],
)
def test_woodland_invents_no_coefficient(arguments, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model("p833_woodland", frequency_hz=1e9, woodland_depth_m=30).loss_db(**arguments)


@pytest.mark.parametrize(
    ("frequency_hz", "expected_db"),
    [
        (1.6e9, [7.403295, 3.5036366, 1.5, 0.7, 1.4737545, 0.24]),
        (2.6e9, [10.485832, 5.8327654, 3.8, 1.6, 2.7440057, 0.5]),
    ],
)
def test_roadside_trees_above_60_degrees(frequency_hz, expected_db):
    model = pc.model("p681_roadside_trees", frequency_hz=frequency_hz)
    links = {"elevation_deg": [65, 70, 80, 85, 75, 88], "distance_percent": [1, 5, 10, 15, 20, 30]}
    assert_allclose(model.loss_db(**links), expected_db, atol=1e-6, rtol=0)  # crc-covlib bc72be0
    check_model(model)


def test_roadside_trees_have_no_table_at_other_frequencies():
    with pytest.raises(pc.InputError, match=r"at most 60, or the frequency is 1\.6 or 2\.6 GHz"):
        pc.model("p681_roadside_trees").loss_db(frequency_hz=2e9, elevation_deg=61)


@pytest.mark.parametrize(("elevation_deg", "highest_percent"), [(10, 80), (60, 80), (75, 30)])
def test_roadside_fade_falls_to_zero_and_stays(elevation_deg, highest_percent):
    model = pc.model("p681_roadside_trees", frequency_hz=1.6e9, elevation_deg=elevation_deg)
    percents = np.geomspace(1e-9, math.nextafter(100, 0), 2000)
    loss_db = model.loss_db(distance_percent=percents, out_of_range="ignore")
    assert (np.diff(loss_db) <= 0).all()
    assert ((loss_db > 0) == (percents < 80)).all()
    assert_allclose(loss_db, model.reference_loss_db(distance_percent=percents), atol=1e-9, rtol=0)
    published = (percents >= 1) & (percents <= highest_percent)
    assert (model.in_range(distance_percent=percents) == published).all()
