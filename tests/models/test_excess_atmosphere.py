"""Gases, rain, cloud and fading: values from other implementations, and behaviour at the edges."""

import doctest
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import propcore as pc
import propcore_excess as excess
from propcore_excess import _air_reference, _functions, _rain_reference

RAIN = {"frequency_hz": 23e9, "rain_rate_001_mm_h": 42, "polarization_tilt_deg": 0}
STATION = {"elevation_deg": 30, "latitude_deg": 20, "station_height_m": 50, "rain_height_m": 4500}
DISH = {"wet_refractivity_n": 60, "antenna_diameter_m": 1.2}
HOP = {"frequency_hz": 8e9, "tx_height_m": 60, "rx_height_m": 40, "geoclimatic_factor": 5e-5}
TOTAL = RAIN | STATION | DISH | {"liquid_water_kg_m2": 0.8, "water_vapor_kg_m2": 35}
PERCENTS = np.concatenate([np.geomspace(1e-3, 99, 400), [100 - 1e-9]])


@pytest.mark.parametrize(
    ("name", "function", "fixed"),
    [
        ("p676_specific", "gas_specific_attenuation", {}),
        ("p838_specific", "rain_specific_attenuation", {}),
        ("p840_specific", "fog_specific_attenuation", {"liquid_water_g_m3": 1}),
        ("p835_global", "reference_atmosphere", {}),
    ],
)
def test_outside_values_that_are_not_losses(name, function, fixed):
    file = json.loads((Path(__file__).parents[1] / f"data/standard/{name}.json").read_text())
    assert len(file["cases"]) >= 30
    for case in file["cases"]:
        found = getattr(excess, function)(**case.pop("inputs"), **fixed)
        assert [getattr(found, key) for key in case] == pytest.approx(
            list(case.values()), rel=file["tolerance_relative"], abs=0
        )


def test_examples_in_docstrings():
    outcome = doctest.testmod(_functions)
    assert (outcome.failed, outcome.attempted > 4) == (0, True)


def test_loading_the_plugin_imports_no_kernel():
    code = "import sys, propcore_excess; print([m for m in sys.modules if '_excess.' in m])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
    with pytest.raises(AttributeError, match="no attribute 'rain'"):
        excess.rain  # noqa: B018


# From p835 0.1.0: the weather at 7 and 75 km, and the temperature at 15, 28, 40, 51 and 90 km.
SEASONS = {
    "low_latitude": (
        [(256.23751, 426.7424, 0.39582177), (199.3578, 0.019119851, 0.0)],
        [206.447, 221.863, 252.259, 270.0, 184.0],
    ),
    "mid_latitude_summer": (
        [(254.98909, 421.2857, 0.35541953), (198.63809, 0.019043131, 0.0)],
        [215.15, 235.2723, 259.3762, 275.0, 175.0],
    ),
    "mid_latitude_winter": (
        [(238.7531, 385.4992, 0.10492357), (220.186, 0.017912541, 0.0)],
        [218.0, 218.0, 241.4997, 265.0, 210.0],
    ),
    "high_latitude_summer": (
        [(246.5041, 408.3812, 0.28106407), (187.3082, 0.027931242, 0.0)],
        [225.0, 234.5539, 259.1713, 277.0, 171.0],
    ),
    "high_latitude_winter": (
        [(227.08159, 378.3411, 0.044563403), (224.993, 0.017122578, 0.0)],
        [217.5, 217.5, 238.75, 260.0, 199.988],
    ),
}


@pytest.mark.parametrize("profile", SEASONS)
def test_seasonal_atmospheres(profile):
    weather, temperatures_k = SEASONS[profile]
    assert_allclose(
        np.transpose(excess.reference_atmosphere([7e3, 75e3], profile=profile)[:3]), weather, 1e-7
    )
    air = excess.reference_atmosphere([15e3, 28e3, 40e3, 51e3, 90e3], profile=profile)
    assert_allclose(air.temperature_k, temperatures_k, atol=5e-5)


def test_global_atmosphere():
    heights_km = np.linspace(0, 100, 401)
    air = excess.reference_atmosphere(heights_km * 1e3)
    assert_allclose(
        np.transpose(air[:3]), [_air_reference.global_air(h) for h in heights_km], 1e-11
    )
    assert_allclose(air.pressure_hpa[[352, 388]], [2.61734034e-3, 5.35726714e-4], 1e-8)  # itur 0.4
    mixing_ratio = 1 - air.dry_pressure_hpa / air.pressure_hpa
    assert_allclose(mixing_ratio[heights_km > 24], 2e-6, 1e-8)


def test_slant_path_by_layers():
    # From crc-covlib bc72be0: GHz, degrees, the two heights in km, dB.
    f_ghz, elevation_deg, low_km, high_km, expected_db = np.transpose(
        [
            (28, 30, 0, 100, 0.47081224),
            (22.235, 5, 0, 100, 5.744536),
            (60, 90, 0, 100, 153.99772),
            (12, 0, 0, 100, 3.7042979),
            (94, 1, 1.3, 8, 15.766343),
            (183.31, 45, 5, 100, 21.005388),
            (340, 20, 2.5, 100, 11.127427),
            (118.75, 10, 10, 60, 477.49671),
        ]
    )
    loss_db = pc.model("p676_slant").loss_db(
        frequency_hz=f_ghz * 1e9,
        elevation_deg=elevation_deg,
        station_height_m=low_km * 1e3,
        far_height_m=high_km * 1e3,
    )
    assert_allclose(loss_db, expected_db, 1e-7)


def test_the_air_ends_at_100_km():
    model = pc.model("p676_slant", frequency_hz=60e9, elevation_deg=20)
    assert model.loss_db(far_height_m=36e6) == model.loss_db()


@pytest.mark.parametrize("varying", ["frequency_hz", "elevation_deg", "temperature_k"])
def test_arrays_longer_than_a_chunk(varying):
    path = {"frequency_hz": 50e9, "elevation_deg": 20.0}
    if varying == "temperature_k":
        path |= {"method": "annex2", "edition": 12, "temperature_k": 280.0}
    model = pc.model("p676_slant", **path)
    values = path[varying] * np.linspace(0.9, 1.1, 777)
    some = [0, 255, 256, 511, 512, 776]
    singly = [model.loss_db(**{varying: value}) for value in values[some]]
    assert_allclose(model.loss_db(**{varying: values})[some], singly, 1e-12)


def test_annex2_of_edition_12():
    # From itur 0.4.0: GHz, degrees, g/m³, hPa, K, dB.
    f_ghz, elevation_deg, vapor_g_m3, pressure_hpa, temperature_k, expected_db = np.transpose(
        [
            (14, 30, 7.5, 1005, 288, 0.141232503),
            (22.2, 10, 15, 990, 300, 4.89793987),
            (58, 60, 3, 800, 270, 134.190577),
            (118, 45, 10, 1010, 285, 23.9969041),
            (183, 80, 1, 600, 255, 26.1083278),
            (330, 20, 5, 950, 280, 61.8586639),
        ]
    )
    loss_db = pc.model("p676_slant", method="annex2", edition=12).loss_db(
        frequency_hz=f_ghz * 1e9,
        elevation_deg=elevation_deg,
        water_vapor_g_m3=vapor_g_m3,
        dry_pressure_hpa=pressure_hpa,
        temperature_k=temperature_k,
    )
    assert_allclose(loss_db, expected_db, 1e-8)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("p676_slant", {}),
        ("p676_slant", {"method": "annex2", "edition": 12}),
        ("p676_slant", {"method": "annex2_column", "edition": 12, "water_vapor_kg_m2": 9}),
        ("p618_total", TOTAL | {"time_percent": 0.1}),
    ],
)
def test_weather_defaults_to_the_reference_atmosphere(name, arguments):
    path = {"frequency_hz": 23e9, "elevation_deg": 30, "station_height_m": 1800}
    model = pc.model(name, **arguments | path)
    assert model.loss_db() == pytest.approx(model.reference_loss_db(), abs=1e-9)
    vapor_g_m3 = excess.reference_atmosphere(1800).water_vapor_g_m3
    assert model.loss_db(water_vapor_g_m3=vapor_g_m3) == pytest.approx(model.loss_db(), abs=1e-12)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"temperature_k": 300}, "temperature_k is left out except for Annex 2"),
        ({"method": "annex2", "edition": 12, "far_height_m": 9e3}, "far_height_m is left out"),
        ({"method": "annex2"}, "needs oxygen_height_m"),
        ({"method": "annex2", "oxygen_height_m": 5.1}, "at least 100 m"),
        ({"method": "annex2_column", "water_vapor_kg_m2": 20}, "only with edition=12"),
        ({"station_height_m": 3e3, "far_height_m": 2e3}, "far_height_m is above"),
        ({"station_height_m": 20e3, "water_vapor_g_m3": 7.5}, "at most 5 % of the air"),
    ],
)
def test_slant_path_refuses(arguments, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model("p676_slant", frequency_hz=30e9, elevation_deg=30).loss_db(**arguments)


@pytest.mark.parametrize("wrong", [{"temperature_k": 20}, {"dry_pressure_hpa": 101325}])
def test_weather_in_the_wrong_unit_is_refused(wrong):
    with pytest.raises(pc.InputError, match=f"gas_specific_attenuation: {next(iter(wrong))}"):
        excess.gas_specific_attenuation(60e9, **wrong)


def test_rain_of_p530_17():
    # From itur 0.4.0: km, GHz, mm/h, percent, degrees of tilt, dB.
    d_km, f_ghz, rate_mm_h, percent, tilt_deg, expected_db = np.transpose(
        [
            (10, 23, 42, 0.01, 0, 33.8762324),
            (0.2, 80, 60, 0.001, 90, 18.2369829),
            (40, 7, 25, 1, 45, 0.375583918),
            (3, 38, 95, 0.1, 90, 16.9693344),
        ]
    )
    loss_db = pc.model("p530_rain", edition=17).loss_db(
        d_km * 1e3,
        frequency_hz=f_ghz * 1e9,
        rain_rate_001_mm_h=rate_mm_h,
        time_percent=percent,
        polarization_tilt_deg=tilt_deg,
    )
    assert_allclose(loss_db, expected_db, 1e-8)


def test_rain_stays_positive_through_the_pole_of_its_distance_factor():
    model = pc.model("p530_rain", **RAIN | {"frequency_hz": 2e9, "rain_rate_001_mm_h": 8})
    distances_m = np.linspace(1e3, 60e3, 60)
    with pytest.warns(pc.ValidityWarning, match="pole"):
        found = model.details(distances_m, time_percent=0.05)
    assert (found["loss_db"] > 0).all()
    assert found["effective_length_m"][-1] == pytest.approx(150e3)


def test_rain_on_a_path_below_5_degrees():
    london = {"latitude_deg": 51.5, "station_height_m": 31.380308, "rain_height_m": 2452.733333}
    loss_db = pc.model("p618_rain", **london, rain_rate_001_mm_h=26.48052).loss_db(
        frequency_hz=20e9, elevation_deg=3, time_percent=0.1, polarization_tilt_deg=45
    )
    assert loss_db == pytest.approx(18.08748009, rel=1e-7)  # itur 0.4.0


@pytest.mark.parametrize("dry", [{"rain_rate_001_mm_h": 0}, {"station_height_m": 5000}])
def test_no_rain_is_no_fade(dry):
    assert pc.model("p618_rain", **RAIN | STATION | dry).loss_db(time_percent=0.1) == 0
    assert pc.model("p530_rain", **RAIN).loss_db(9e3, time_percent=1, rain_rate_001_mm_h=0) == 0


def test_multipath_of_p530_18():
    # From crc-covlib bc72be0, which gives the percentage for a fade.
    names = "tx_height_m rx_height_m mean_ground_m geoclimatic_factor refractivity_increase_n"
    d_km, f_ghz, *path, percent, expected_db = np.transpose(
        [
            (30, 6, 40, 90, 100, 5e-05, 20, 0.009637057012, 35),
            (30, 6, 40, 90, 100, 5e-05, 20, 1.100561501, 12),
            (8, 23, 50, 35, 10, 0.0002, 45, 6.044867323, 3),
            (80, 4, 220, 100, 200, 1e-05, 8, 0.01028099957, 40),
            (25, 11, 55, 40, 0, 3e-05, 30, 47.25158924, 0.5),
            (15, 38, 300, 900, 600, 8e-06, 3, 0.0002743810706, 20),
            (50, 7, 110, 110, 0, 0.0001, 15, 4.328815658, 22),
        ]
    )
    model = pc.model("p530_multipath", **dict(zip(names.split(), path, strict=True)))
    loss_db = model.loss_db(d_km * 1e3, frequency_hz=f_ghz * 1e9, time_percent=percent)
    assert_allclose(loss_db, expected_db, atol=1e-7, rtol=0)


def test_multipath_of_p530_17():
    hop = {"tx_height_m": 40, "rx_height_m": 90, "geoclimatic_factor": 1.404983707e-5}
    model = pc.model("p530_multipath", edition=17, frequency_hz=8e9, **hop)
    assert model.loss_db(35e3, time_percent=1.558343596e-3) == pytest.approx(35, abs=1e-7)  # itur


def test_multipath_is_solved_for_every_occurrence_factor():
    factors = np.geomspace(1e-18, 1, 37)[:, None]
    model = pc.model("p530_multipath", edition=17, out_of_range="ignore", **HOP)
    links = {"geoclimatic_factor": factors, "time_percent": np.geomspace(1e-12, 70, 60)}
    loss_db = model.loss_db(40e3, **links)
    assert_allclose(loss_db, model.reference_loss_db(40e3, **links), atol=1e-9, rtol=0)
    assert (np.diff(loss_db) <= 0).all()


def test_multipath_is_neglected_on_short_paths():
    model = pc.model("p530_multipath", refractivity_increase_n=20, time_percent=0.001, **HOP)
    with pytest.warns(pc.ValidityWarning, match="distance_m is outside .* 3 of 4"):
        loss_db = model.loss_db([1e-3, 10, 4999, 5000])
    assert loss_db[:3].tolist() == [0, 0, 0]
    assert loss_db[3] > 10


@pytest.mark.parametrize(
    ("name", "arguments", "highest_percent"),
    [
        ("p530_rain", RAIN | {"distance_m": 10e3}, 1),
        ("p530_multipath", HOP | {"distance_m": 30e3, "refractivity_increase_n": 20}, 63.2),
        ("p618_rain", RAIN | STATION, 5),
        ("p618_scintillation", DISH | {"frequency_hz": 23e9, "elevation_deg": 10}, 50),
        ("p618_total", TOTAL, 50),
        ("p618_total", TOTAL | {"edition": 13}, 50),
    ],
)
def test_any_percentage_that_a_study_may_draw_gives_a_fade(name, arguments, highest_percent):
    model = pc.model(name, out_of_range="ignore", **arguments)
    with pytest.raises(pc.InputError, match="needs time_percent"):
        model.loss_db()
    loss_db = model.loss_db(time_percent=PERCENTS)
    assert (np.diff(loss_db) <= 0).all()
    assert 0 <= loss_db[-1] < 0.05 * loss_db[0]
    assert model.loss_db(time_percent=1e-15) >= 0
    assert_allclose(loss_db, model.reference_loss_db(time_percent=PERCENTS), atol=1e-9, rtol=0)
    assert not model.in_range(time_percent=PERCENTS)[highest_percent < PERCENTS].any()
    assert model.in_range(time_percent=highest_percent)


def test_a_large_dish_averages_scintillation_away():
    model = pc.model("p618_scintillation", frequency_hz=30e9, elevation_deg=60, **DISH)
    assert model.loss_db(time_percent=1, antenna_diameter_m=34) == 0


def test_total_joins_the_models_of_its_parts():
    def part(name, **more):
        taken = pc.models()[name].parameters
        given = TOTAL | {"time_percent": 0.3} | more
        return pc.model(name).loss_db(**{k: v for k, v in given.items() if k in taken})

    gas_db = part("p676_slant", method="annex2_column", edition=12)
    rest_db = np.hypot(part("p618_rain") + part("p840_cloud"), part("p618_scintillation"))
    assert part("p618_total") == pytest.approx(gas_db + rest_db, abs=1e-12)
    assert part("p618_total", gas_loss_db=2) == pytest.approx(2 + rest_db, abs=1e-12)


def test_cross_polarization_in_every_band():
    path = {"elevation_deg": 35, "polarization_tilt_deg": 20, "time_percent": 0.01}
    frequencies_hz = np.array([4.5, 7, 12, 25, 38, 50]) * 1e9
    expected_db = [17.6446096, 19.2670448, 28.5071141, 35.4393142, 40.1587155, 43.8713791]  # itur
    found_db = excess.cross_polarization_db(3, frequency_hz=frequencies_hz, **path)
    assert_allclose(found_db, expected_db, atol=1e-7, rtol=0)
    for frequency_hz in (6e9, 9e9, 20e9, 36e9, 40e9):
        link = path | {"frequency_hz": frequency_hz, "time_percent": 0.04}
        assert excess.cross_polarization_db(3, **link) == pytest.approx(
            _rain_reference.cross_polarization_db(3, **link), abs=1e-9
        )


def test_a_functions_warning_points_at_its_caller():
    with pytest.warns(pc.ValidityWarning) as caught:
        excess.cross_polarization_db(
            3, frequency_hz=80e9, elevation_deg=30, time_percent=0.1, polarization_tilt_deg=45
        )
    assert [warning.filename for warning in caught] == [__file__]
