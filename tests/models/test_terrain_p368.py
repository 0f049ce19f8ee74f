"""The ground wave against NTIA's LF/MF and SciPy's Airy functions; Millington by identities."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special

import propcore as pc
from propcore.testing import _agreement, _cases

MEDIUM_WAVE = {"frequency_hz": 1e6, "relative_permittivity": 15, "conductivity_s_per_m": 0.002}
SEA = {"relative_permittivity": 70, "conductivity_s_per_m": 5}
CSV_INPUTS = {
    "h_tx__meter": "tx_height_m",
    "h_rx__meter": "rx_height_m",
    "f__mhz": "frequency_hz",
    "P_tx__watt": "power_w",
    "N_s": "refractivity_n",
    "d__km": "distance_m",
    "epsilon": "relative_permittivity",
    "sigma": "conductivity_s_per_m",
    "pol": "polarization",
}
JSON_INPUTS = ["h_tx_m", "h_rx_m", "f_mhz", "power_w", "n_s", "d_km", "epsilon", "sigma", "pol"]


def link_of(values):
    link = dict(zip(CSV_INPUTS.values(), map(float, values), strict=True))
    link["frequency_hz"] *= 1e6
    link["distance_m"] *= 1e3
    code = link["polarization"]
    return link | {"polarization": {0: "horizontal", 1: "vertical"}.get(code, code)}


def segments(*rows):
    names = (
        "segment_lengths_m",
        "segment_relative_permittivities",
        "segment_conductivities_s_per_m",
    )
    return dict(zip(names, zip(*rows, strict=True), strict=True))


@pytest.fixture
def model():
    return pc.model("p368", **MEDIUM_WAVE)


def test_ntias_examples(shared, model):
    with (shared / "conformance/p368/LFMF_Examples.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert (len(rows), sum(row["rtn"] == "0" for row in rows)) == (95, 5)
    for row in rows:
        link = link_of(row[key] for key in CSV_INPUTS)
        if row["rtn"] == "0":
            found = model.details(**link, out_of_range="raise")
            assert found["loss_db"] == pytest.approx(float(row["A_btl__db"]), abs=0.1)
            assert found["field_dbuv_m"] == pytest.approx(float(row["E_dBuVm"]), abs=0.1)
        else:
            with pytest.raises(pc.InputError, match=list(link)[int(row["rtn"]) - 32]):
                model.loss_db(**link)


def test_generated_cases(model):
    file = Path(__file__).parents[1] / "data/terrain/p368_cases.json"
    cases = json.loads(file.read_text())["cases"]
    assert len(cases) == 120
    for case in cases:
        link, out = link_of(case["in"][key] for key in JSON_INPUTS), case["out"]
        found = model.details(**link, out_of_range="ignore")
        assert found["loss_db"] == pytest.approx(out["loss_db"], abs=0.05), case["id"]
        assert found["field_dbuv_m"] == pytest.approx(out["field_dbuv_m"], abs=0.05), case["id"]
        assert (link["distance_m"] >= found["residue_series_from_m"]) == out["method"]


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
def test_kernel_equals_reference_on_any_ground(polarization):
    generator = np.random.default_rng(2)
    spans = {
        "distance_m": (1e3, 1e6),
        "frequency_hz": (10e3, 30e6),
        "relative_permittivity": (1, 90),
        "conductivity_s_per_m": (1e-7, 100),
        "tx_height_m": (0, 50),
    }
    links = {
        key: _cases.Span(*ends, False).at(generator.random(150)) for key, ends in spans.items()
    }
    assert (
        _agreement.compare_with_reference(pc.model("p368", polarization=polarization), links) == 150
    )


@pytest.mark.parametrize(
    ("frequency_hz", "permittivity", "conductivity"),
    [(50e3, 3, 1e-4), (1e6, 15, 0.01), (15e6, 70, 5), (30e6, 4, 1e-3)],
)
def test_residue_series_with_roots_followed_from_a_perfect_conductor(
    frequency_hz, permittivity, conductivity
):
    """Following dt/dq = 1/(t - q²) can neither skip a root nor find one twice."""
    link = {"relative_permittivity": permittivity, "conductivity_s_per_m": conductivity}
    found = pc.model("p368", tx_height_m=50, **link).details(300e3, frequency_hz=frequency_hz)
    k, radius_m = 2 * np.pi * frequency_hz / 299_792_458, found["effective_radius_m"]
    nu = np.cbrt(k * radius_m / 2)
    eta = permittivity - 1j * conductivity / (2 * np.pi * frequency_hz * 8.854187817e-12)
    q, x, turn = -1j * nu * np.sqrt(eta - 1) / eta, nu * 300e3 / radius_m, np.exp(1j * np.pi / 3)
    start = -special.ai_zeros(64)[1] / turn
    t = integrate.solve_ivp(
        lambda s, t: q / (t - (s * q) ** 2), (0, 1), start, "DOP853", rtol=1e-12, atol=1e-12
    ).y[:, -1]
    gain = special.airy(-(t - k * 50 / nu) * turn)[0] / special.airy(-t * turn)[0]
    attenuation = np.sqrt(np.pi * x) * np.sum(gain * np.exp(-1j * x * t) / (t - q * q))
    assert found["ground_loss_db"] == pytest.approx(-20 * np.log10(abs(attenuation)), abs=1e-6)


@pytest.mark.parametrize("conductivity", [1e-4, 0.01, 5])
def test_the_two_methods_meet_for_antennas_on_the_ground(model, conductivity):
    link = {"frequency_hz": np.geomspace(10e3, 30e6, 30), "conductivity_s_per_m": conductivity}
    edge_m = model.details(10e3, **link)["residue_series_from_m"]
    near, far = model.loss_db(edge_m * [[1 - 1e-9], [1 + 1e-9]], **link)
    # The near side stops after two terms for curvature; the third is about 0.02 dB here.
    assert 0 < np.abs(near - far).max() < 0.03


def test_a_kilowatt_gives_300_mv_per_m_at_a_kilometre(model):
    field = model.details(1e3, frequency_hz=100e3, **SEA)["field_dbuv_m"]
    assert field == pytest.approx(20 * np.log10(300e3), abs=0.01)


@pytest.mark.parametrize(("rx_height_m", "distance_m"), [(50, 2e3), (0, 5)])
def test_raised_antennas_warn_at_a_short_distance(model, rx_height_m, distance_m):
    with pytest.warns(pc.ValidityWarning, match="wavelength" if rx_height_m else "free space"):
        model.loss_db(distance_m, frequency_hz=30e6, tx_height_m=50, rx_height_m=rx_height_m)


def test_millington_by_hand(model):
    land, sea = model.loss_db, model.bind(**SEA).loss_db
    forward = land(30e3) - sea(30e3) + sea(130e3) - land(130e3) + land(140e3)
    backward = land(10e3) - sea(10e3) + sea(110e3) - land(110e3) + land(140e3)
    there = segments((30e3, 15, 0.002), (100e3, 70, 5), (10e3, 15, 0.002))
    back = segments((10e3, 15, 0.002), (100e3, 70, 5))
    assert model.loss_db(**there) == pytest.approx((forward + backward) / 2, abs=1e-9)
    assert model.loss_db(140e3, **back) == pytest.approx((forward + backward) / 2, abs=1e-9)


def test_the_field_recovers_over_the_sea(model):
    coast = model.bind(**segments((50e3, 15, 0.002)), **SEA)
    before, at, after = coast.loss_db([40e3, 50e3, 60e3])
    assert (before, at) == tuple(model.loss_db([40e3, 50e3]))
    assert after < at


def test_more_grounds_than_a_thread_keeps(model):
    rows = [(40e3, 5 + k, 0.001 * (k + 1)) for k in range(12)]
    mixed, distance_m = model.bind(**segments(*rows), tx_height_m=20), [100e3, 440e3, 600e3]
    expected = mixed.reference_loss_db(distance_m)
    np.testing.assert_allclose(mixed.loss_db(distance_m), expected, rtol=0, atol=1e-9)


def test_zones_are_segments(model):
    zone = ["inland", "coastal", "sea", "sea", "sea", "inland"]
    profile = pc.Profile([80, 5, 0, 0, 0, 30], spacing_m=20e3, zone=zone)
    listed = segments((30e3, 15, 0.002), (60e3, 70, 5))
    assert model.loss_db(profile) == pytest.approx(model.loss_db(100e3, **listed), abs=1e-9)
    with pytest.raises(pc.InputError, match="not both"):
        model.loss_db(profile, **listed)


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        (segments((1e3, 15, 0.01), (-5, 15, 0.01)), r"segment_lengths_m\[1\] = -5"),
        (segments((1e3, 0.005, 15)), r"segment_relative_permittivities\[0\]"),
        (segments((1e3, 15, 0)), r"segment_conductivities_s_per_m\[0\]"),
        ({"segment_lengths_m": [1e3]}, "segment_relative_permittivities has 0 values"),
    ],
)
def test_wrong_segments(model, listed, words):
    with pytest.raises(pc.InputError, match=words):
        model.loss_db(5e3, **listed)
