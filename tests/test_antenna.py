import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import propcore as pc
from propcore.antenna import _antenna, load_antenna
from propcore.antenna._shapes import Element, Isotropic
from propcore.registry._loader import Registry

ELEMENT = pc.Antenna.load("tr38901")


@pytest.fixture
def registry(monkeypatch):
    monkeypatch.setattr(_antenna, "REGISTRY", Registry())
    return _antenna.REGISTRY


@pytest.mark.parametrize(("kind", "elements"), [("element", 1), ("column", 10)])
def test_tr38901_against_other_implementations(kind, elements):
    path = Path(__file__).parent / f"data/standard/tr38901_antenna_{kind}.json"
    cases = json.loads(path.read_text())["cases"]
    azimuth, zenith, tilt = (
        np.array([case["inputs"].get(key, 90) for case in cases])
        for key in ("azimuth_deg", "zenith_deg", "tilt_zenith_deg")
    )
    gain = ELEMENT.gain_dbi(azimuth, 90 - zenith, electrical_tilt_deg=tilt - 90, elements=elements)
    assert_allclose(gain, [case["gain_dbi"] for case in cases], rtol=0, atol=1e-6)


def test_built_in_shapes():
    assert ELEMENT._shape == Element(8, 65, 65, 30)
    isotropic = load_antenna("Isotropic")
    assert isinstance(isotropic._shape, Isotropic)
    assert (isotropic.gain_dbi(10, 20), isotropic.peak_gain_dbi, ELEMENT.peak_gain_dbi) == (0, 0, 8)


def test_mechanical_tilt_follows_the_equations_of_the_standard():
    azimuth, elevation, tilt = np.random.default_rng(1).uniform(-1, 1, (3, 500)) * [
        [180],
        [90],
        [40],
    ]
    phi, theta, beta = np.radians([azimuth, 90 - elevation, tilt])
    sin, cos = np.sin, np.cos
    zenith = np.arccos(cos(beta) * cos(theta) + sin(beta) * sin(theta) * cos(phi))
    turned = np.arctan2(
        sin(theta) * sin(phi), cos(beta) * sin(theta) * cos(phi) - sin(beta) * cos(theta)
    )
    slope = pc.Antenna.define(lambda azimuth, elevation: azimuth / 10 + elevation / 7)
    for options in ({"electrical_tilt_deg": 5}, {"electrical_tilt_deg": 5, "elements": 4}):
        assert_allclose(
            slope.gain_dbi(azimuth, elevation, downtilt_deg=tilt, **options),
            slope.gain_dbi(np.degrees(turned), 90 - np.degrees(zenith), **options),
            atol=1e-8,
        )


def test_mechanical_tilt_raises_the_back_and_electrical_tilt_lowers_it():
    seen = pc.Antenna.define(lambda azimuth, elevation: elevation)
    assert_allclose(seen.gain_dbi([0, 90, 180], 0, downtilt_deg=10), [10, 0, -10], atol=1e-12)
    assert_array_equal(seen.gain_dbi([0, 180, 0], [0, 0, 85], electrical_tilt_deg=10), [10, 10, 90])


def test_a_column_peaks_where_it_is_steered_and_its_nulls_are_floored():
    column = load_antenna("isotropic").gain_dbi
    assert column(0, -12, electrical_tilt_deg=12, elements=10) == pytest.approx(10)
    assert column(0, 90, electrical_tilt_deg=90, elements=10) == pytest.approx(10)
    assert_allclose(column(0, 30, elements=[1, 4]), [0, -100])


def test_broadcasting_wrapping_and_nan():
    gain = ELEMENT.gain_dbi(np.float32([[32.5], [392.5], [-327.5]]), [0, np.nan])
    assert gain.dtype == np.float64
    assert_array_equal(gain, [[5, np.nan]] * 3)
    assert type(ELEMENT.gain_dbi(0, 0)) is float
    assert ELEMENT.gain_dbi([], 0).shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"elevation_deg": [0, 102]}, r"elevation_deg\[1\] is 102"),
        ({"azimuth_deg": np.inf}, "must be finite"),
        ({"azimuth_deg": "north"}, "must be a number"),
        ({"downtilt_deg": 102}, "from -90 to 90"),
        ({"elements": 0}, "whole number"),
        ({"elements": 2.5}, "whole number"),
        ({"azimuth_deg": [1, 2], "elevation_deg": [1, 2, 3]}, "do not broadcast"),
    ],
)
def test_impossible_arguments(arguments, message):
    with pytest.raises(pc.InputError, match=message):
        ELEMENT.gain_dbi(**{"azimuth_deg": 0, "elevation_deg": 0, **arguments})


def test_a_function_is_tabulated_once():
    calls = []

    @pc.Antenna.define
    def saddle(azimuth_deg, elevation_deg):
        calls.append(azimuth_deg.size)
        return azimuth_deg * elevation_deg / 1000 + azimuth_deg / 100

    assert (saddle.name, calls) == ("saddle", [])
    table = saddle._shape.gain_dbi
    assert (table.shape, saddle.peak_gain_dbi, len(calls)) == ((721, 1441), 18, 1)
    assert_allclose(table[[0, 0, -1], [0, -1, 0]], [14.4, -14.4, -18])
    azimuth, elevation = np.array([-180, 12.34, 180]), np.array([90, -5.67, -90])
    assert_allclose(saddle._shape.at(azimuth, elevation), saddle.gain_dbi(azimuth, elevation))


def test_a_null_is_floored_and_a_constant_is_a_pattern():
    assert pc.Antenna.define(lambda a, e: np.log10(abs(a))).gain_dbi(0, 0) == -200
    assert pc.Antenna.define(lambda a, e: 3).peak_gain_dbi == 3


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda a: 1 / 0, "failed .*ZeroDivisionError"),
        (lambda a: a[:3], r"returned the shape \(3,\)"),
        (np.sqrt, "returned nan at azimuth -180 deg"),
        (lambda a: np.inf, "returned inf"),
        (lambda a: a * 1j, "returned values of type complex"),
        (lambda a: None, "returned values of type object"),
    ],
)
def test_a_faulty_function_is_named(result, message):
    @pc.Antenna.define
    def faulty(azimuth_deg, elevation_deg):
        return result(azimuth_deg)

    with pytest.raises(pc.PluginError, match=f"'faulty' {message}"):
        _ = faulty._shape


def test_an_antenna_of_a_script_is_registered_and_reaches_another_process():
    script = """
import pickle, sys, numpy as np, propcore as pc
PEAK = 7
@pc.register
@pc.Antenna.define
def ridge(azimuth_deg, elevation_deg):
    return PEAK - np.abs(elevation_deg)
ridge.peak_gain_dbi
sys.stdout.buffer.write(pickle.dumps(pc.Antenna.load("Ridge")))
"""
    data = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert len(data) < 10_000
    ridge = pickle.loads(data)
    assert (ridge.name, ridge.gain_dbi(0, -2)) == ("ridge", 5)
    with pytest.raises(AttributeError):
        ridge.name = "other"


def test_a_wrong_name_suggests_the_right_one():
    with pytest.raises(pc.InputError, match="Did you mean 'tr38901'"):
        load_antenna("tr38900")


def test_a_built_in_name_is_not_shadowed_silently(registry):
    def isotropic(azimuth_deg, elevation_deg):
        return 3

    registry.add("antenna", pc.Antenna.define(isotropic))
    with pytest.raises(pc.PluginError, match="built-in name"):
        load_antenna("isotropic")
