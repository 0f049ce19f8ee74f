"""The indoor models' tables, empty cells and required arguments."""

import subprocess
import sys
from math import log10, pi

import numpy as np
import pytest
from pytest import approx

import propcore as pc
import propcore_indoor


def free_space_db(distance_m, frequency_hz):
    return 20 * log10(4 * pi * distance_m * frequency_hz / 299_792_458)


def test_one_slope_starts_from_its_fit_or_from_free_space():
    assert pc.model("one_slope", environment="dense_one_floor").loss_db([1, 10]) == approx(
        [33.3, 73.3]
    )
    store = pc.model("one_slope", environment="retail_store", frequency_hz=914e6)
    assert (store.loss_db(10), store.sigma_db(10)) == approx((free_space_db(1, 914e6) + 22, 8.7))


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        ("one_slope", {"environment": "corridor"}),
        ("jtc", {"environment": "office"}),
        ("keenan_motley", {}),
    ],
)
def test_a_law_without_frequency_warns_of_another_band(name, choices):
    with pytest.warns(pc.ValidityWarning, match="frequency_hz"):
        pc.model(name, **choices).loss_db(10, frequency_hz=5e9)


@pytest.mark.parametrize(
    ("environment", "frequency_hz", "db_per_m"),
    [
        ("dense_one_floor", 1800e6, 0.62),
        ("dense_many_floors", 1800e6, 2.8),
        ("open", 1800e6, 0.22),
        ("two_story", 850e6, 0.48),
        ("two_story", 1700e6, 0.35),
        ("four_story", 850e6, 0.62),
        ("four_story", 1700e6, 0.57),
    ],
)
def test_linear_attenuation(environment, frequency_hz, db_per_m):
    model = pc.model("linear_attenuation", environment=environment, frequency_hz=frequency_hz)
    expected = approx(free_space_db(20, frequency_hz) + 20 * db_per_m)
    assert model.loss_db(20) == expected
    assert model.reference_loss_db(20) == expected
    assert model.loss_db(20, attenuation_db_per_m=0) == approx(free_space_db(20, frequency_hz))


def test_keenan_motley_adds_each_obstacle():
    counts = {"plasterboard_walls": 3, "brick_walls": 2, "concrete_walls": 1, "floors": 2}
    assert pc.model("keenan_motley", **counts).loss_db(10) == approx(57 + 3.9 + 5 + 10.8 + 47.24)


def test_multi_wall_floors_level_off():
    model = pc.model("cost231_multi_wall", frequency_hz=1800e6, distance_m=10)
    floors_db = model.details(floors=range(5))["floors_db"]
    assert floors_db == approx([0, 18.30, 33.52, 43.59, 51.05], abs=0.005)


def test_multi_wall_at_900mhz():
    model = pc.model("cost231_multi_wall", band_mhz=900, frequency_hz=900e6)
    assert model.loss_db(10, light_walls=1, heavy_walls=1, floors=1) == approx(
        free_space_db(10, 900e6) + (3.4 - 1.5) + 6.9 + (18.3 - 3.5)
    )


@pytest.mark.parametrize(
    ("arguments", "past_1m_db"),
    [
        ({"method": "same_floor"}, [27.6, 40.5, 46.3, 52.0, 54.6]),
        ({"method": "same_floor", "building": "office_2"}, [27.6, 43.8, 55.1, 59.2]),
        ({"method": "multi_floor"}, [27.6, 41.9, 50.4, 52.2]),
        ({"method": "linear", "attenuation_db_per_m": 0.5}, [25, 37.9, 43.7, 49.4, 52]),
    ],
)
def test_attenuation_factor_to_the_end_of_its_table(arguments, past_1m_db):
    model = pc.model("attenuation_factor", frequency_hz=914e6, distance_m=10, **arguments)
    expected = approx(free_space_db(1, 914e6) + np.array(past_1m_db))
    assert model.loss_db(floors=range(len(past_1m_db))) == expected
    assert model.reference_loss_db(floors=range(len(past_1m_db))) == expected
    with pytest.raises(pc.InputError, match=f"floors is at most {len(past_1m_db) - 1}"):
        model.loss_db(floors=len(past_1m_db))


def test_own_floor_attenuation_goes_past_the_table():
    model = pc.model("attenuation_factor", method="same_floor", frequency_hz=914e6, floors=7)
    assert model.loss_db(1, floor_attenuation_db=35) == approx(free_space_db(1, 914e6) + 35)


@pytest.mark.parametrize(
    ("environment", "frequency_mhz", "slope", "floors_db"),
    [
        ("office", 900, 33, [0, 9, 19, 24]),
        ("office", 1250, 32, [0]),
        ("office", 2450, 30, [0, 14]),
        ("office", 3500, 27, [0, 18, 26]),
        ("office", 5200, 31, [0, 16]),
        ("office", 5800, 24, [0, 22, 28]),
        ("office", 60_000, 22, [0]),
        ("residential", 900, 33, [0]),
        ("residential", 2400, 28, [0]),
        ("apartment", 5200, 30, [0, 13]),
        ("house", 5200, 28, [0, 7]),
        ("commercial", 2100, 20, [0]),
        ("open_office", 800, 22.5, [0]),
    ],
)
def test_p1238_cells(environment, frequency_mhz, slope, floors_db):
    model = pc.model("p1238_power_law", environment=environment, frequency_hz=frequency_mhz * 1e6)
    assert model.loss_db(10, floors=range(len(floors_db))) == approx(
        20 * log10(frequency_mhz) + slope - 28 + np.array(floors_db)
    )
    with pytest.raises(pc.InputError, match="floors is 0"):
        model.loss_db(10, floors=len(floors_db))


@pytest.mark.parametrize(
    ("environment", "frequency_ghz", "sigma_db"),
    [
        ("office", [1.9, 3.5, 5.2, 5.8], [10, 8, 12, 17]),
        ("commercial", [2], [10]),
        ("house", [1.8], [8]),
    ],
)
def test_p1238_spread_exists_in_some_bands(environment, frequency_ghz, sigma_db):
    model = pc.model("p1238_power_law", environment=environment)
    assert model.sigma_db(frequency_hz=np.array(frequency_ghz) * 1e9).tolist() == sigma_db
    with pytest.raises(pc.InputError, match="a band with a published spread: 1800 to 2000"):
        model.sigma_db(frequency_hz=900e6)
    assert model.in_range(10, frequency_hz=900e6)


@pytest.mark.parametrize("environment", ["residential", "office", "commercial"])
def test_jtc_is_p1238_at_2ghz(environment):
    link = {"environment": environment, "frequency_hz": 2e9, "distance_m": 30, "floors": range(6)}
    p1238_db = pc.model("p1238_power_law", **link).loss_db()
    assert p1238_db - pc.model("jtc", **link).loss_db() == approx(20 * log10(2000) - 66)


def test_zones_are_cases_of_simpler_models():
    link = {"frequency_hz": 2e9, "distance_m": 80, "reference_distance_m": 5}
    zone, plain = pc.model("indoor_zone", **link), pc.model("log_distance", **link)
    for name in "large", "small", "micro":
        assert zone.loss_db(zone=name, exponent=3) == approx(plain.loss_db(exponent=3))
    buildings = {"building_exponent": 1, "building_loss_db": 4, "penetration_loss_db": 10}
    assert zone.loss_db(zone="extra_large", exponent=3, **buildings) == approx(
        plain.loss_db(exponent=4) + 14
    )
    obstacles = {"floors": 1, "floor_loss_db": 15, "walls": 2, "wall_loss_db": 3}
    assert zone.loss_db(zone="middle", reflection_loss_db=2, **obstacles) == approx(
        free_space_db(80, 2e9) + 23
    )


def test_penetration_takes_the_larger_indoor_term():
    model = pc.model("cost231_penetration", path="nlos", frequency_hz=900e6, outside_loss_db=100)
    inside = {"indoor_distance_m": 20, "internal_walls": [1, 2], "height_above_reference_m": 5}
    expected = approx([100 + 11 + 12 - 7, 100 + 11 + 14 - 7])
    assert model.loss_db(**inside) == expected
    assert model.reference_loss_db(**inside) == expected


def test_penetration_at_grazing_incidence():
    model = pc.model("cost231_penetration", frequency_hz=1e9, indoor_distance_m=12)
    assert model.loss_db(88, perpendicular_distance_m=[88, 0]) == approx([79.4, 79.4 + 20 + 6])


INSIDE = {"indoor_distance_m": 5}


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("p1238_power_law", {"environment": "office"}, "855 to 945, 1200 to 1300, 1800 to 2000"),
        ("p1238_power_law", {"environment": "residential", "frequency_hz": 5.2e9}, "in a band"),
        (
            "p1238_site_general",
            {"environment": "conference", "edition": 11},
            "only office, corridor, industrial",
        ),
        ("linear_attenuation", {}, "needs attenuation_db_per_m"),
        ("linear_attenuation", {"environment": "two_story"}, "1615 to 1785 MHz"),
        ("indoor_zone", {"zone": "small"}, "needs exponent"),
        ("indoor_zone", {"zone": "small", "exponent": 2, "walls": 1}, "walls is left out"),
        ("attenuation_factor", {"method": "linear"}, "needs attenuation_db_per_m"),
        ("attenuation_factor", {"method": "multi_floor", "floor_attenuation_db": 9}, "left out"),
        ("keenan_motley", {"floors": 1.5}, "whole number"),
        ("cost231_penetration", INSIDE | {"perpendicular_distance_m": 11}, "at most distance_m"),
        ("cost231_penetration", INSIDE | {"path": "nlos"}, "needs outside_loss_db"),
        (
            "cost231_penetration",
            INSIDE | {"path": "nlos", "outside_loss_db": 100},
            "multipath_loss_db is given",
        ),
        (
            "cost231_penetration",
            INSIDE | {"perpendicular_distance_m": 5, "outside_loss_db": 100},
            "outside_loss_db is left out with path='los'",
        ),
    ],
)
def test_refuses_to_guess(name, arguments, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model(name, frequency_hz=1.5e9, out_of_range="ignore").loss_db(10, **arguments)


@pytest.mark.parametrize("name", ["PARTITION_LOSSES", "FLOOR_LOSSES", "BUILDING_ENTRY_LOSSES"])
def test_tables_are_read_only_and_ordered(name):
    table = getattr(propcore_indoor, name)
    assert type(table) is tuple
    assert len({(row.obstacle, row.min_frequency_hz) for row in table}) == len(table) > 0
    for row in table:
        assert isinstance(row, propcore_indoor.MeasuredLoss)
        assert 0 < row.min_loss_db <= row.max_loss_db
        assert 400e6 < row.min_frequency_hz <= row.max_frequency_hz < 10e9


def test_floor_table_agrees_with_p1238():
    rows = [row for row in propcore_indoor.FLOOR_LOSSES if row.source == "ITU-R P.1238"]
    assert len(rows) == 22
    for row in rows:
        environment, floors, _ = row.obstacle.replace(",", "").split()
        model = pc.model("p1238_power_law", environment=environment, floors=int(floors))
        assert model.details(10, frequency_hz=row.min_frequency_hz)["floors_db"] == row.min_loss_db


def test_tables_load_on_first_use():
    script = (
        "import sys, propcore_indoor as p; print('propcore_indoor._tables' in sys.modules);"
        "p.FLOOR_LOSSES; print('propcore_indoor._tables' in sys.modules, hasattr(p, 'WALLS'))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["False", "True", "False"]
