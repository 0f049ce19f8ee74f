"""P.1546 against ITU-R's validation set and Py1546, and its rules on made-up curves."""

import csv
import json
import pickle

import numpy as np
import pytest

import propcore as pc
import propcore_terrain
from propcore.geometry._sg3 import read_sg3
from propcore.testing import _agreement, _cases

TOLERANCE_DB = 1e-6
ENVIRONMENTS = {"water": "sea", "open": "rural", "": "suburban"}
LINK = {"frequency_hz": 600e6, "tx_height_m": 75, "rx_height_m": 10}
HILLS = pc.Profile(200 + 80 * np.sin(np.arange(201) / 9), spacing_m=100)


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "conformance" / "p1546"


@pytest.fixture(scope="module")
def real(folder):
    return pc.model("p1546", curves=folder / "p1546_curves.csv", out_of_range="ignore")


@pytest.fixture
def model():
    return pc.model("p1546", **LINK)


def validation_cases(folder):
    for path in sorted((folder / "profiles").glob("*.csv")):
        file = read_sg3(path)
        for index, row in enumerate(file.measurements):
            heights = row["tx_height_m"], row["rx_height_m"]
            link = {
                "profile": file.profile,
                "frequency_hz": row["frequency_hz"],
                "tx_height_m": heights[file.starts_at_receiver],
                "rx_height_m": heights[not file.starts_at_receiver],
                "time_percent": row["time_percent"],
                "erp_w": 10 ** (row["erp_dbw"] / 10),
                "environment": ENVIRONMENTS.get(file.cover[-1], file.cover[-1]),
            }
            if file.profile.clutter_m is None:
                link["rx_clutter_height_m"] = 0  # As the set reads an empty column.
            yield f"{path.stem}_{index}", link, row


def test_validation_set(real, folder):
    cases = list(validation_cases(folder))
    assert len(cases) == 52
    for name, link, row in cases:
        found = real.details(**link)
        assert found["field_dbuv_m"] == pytest.approx(row["field_dbuv_m"], abs=TOLERANCE_DB), name
        with (folder / "results" / f"{name}_log.csv").open() as stream:
            log = {line[0]: line[3] for line in csv.reader(stream) if len(line) > 3}
        loss_db = float(log["Resulting basic transmission loss (dB)"])
        assert found["loss_db"] == pytest.approx(loss_db, abs=TOLERANCE_DB), name
        assert real.reference_loss_db(**link) == pytest.approx(loss_db, abs=TOLERANCE_DB), name
        for key, label in {
            "h1_m": "Tx antenna height h1 (m)",
            "tx_clearance_angle_deg": "Tx effective TCA  theta_eff1 (deg)",
            "rx_clearance_angle_deg": "Terrain clearance angle tca (deg)",
            "max_field_dbuv_m": "Maximum field strength Emax (dBuV/m)",
            "curve_field_dbuv_m": "Field strength (dBuV/m)",
            "scatter_field_dbuv_m": "Trop. Scatt. field strength Ets (dBuV/m)",
            "tx_clutter_gain_db": "Tx clutter correction (dB)",
        }.items():
            assert found[key] == pytest.approx(float(log[label]), rel=1e-5), (name, key)


def generated_links(case):
    """Yield a case from its heights and, if it has one, from its profile."""
    given = case["in"]
    length_km = sum(km for _, km in given["zones"])
    link = {
        "frequency_hz": given["f_mhz"] * 1e6,
        "time_percent": given["time_pct"],
        "location_percent": given["location_pct"],
        "erp_w": given["erp_kw"] * 1e3,
        "tx_height_m": given["h_a_m"],
        "rx_height_m": given["h_2_m"],
        "environment": given["rx_area"],
        "sea": "warm" if any(zone == "Warm" for zone, _ in given["zones"]) else "cold",
        "tx_clutter_height_m": given.get("r_1_m"),
        "rx_clutter_height_m": given["r_2_m"],
        "area_width_m": given.get("w_a_m"),
    }
    yield link | {
        "distance_m": length_km * 1e3,
        "sea_fraction": sum(km for zone, km in given["zones"] if zone != "Land") / length_km,
        "effective_height_m": given["h_eff_m"],
        "short_path_height_m": given.get("h_b_m"),
        "tx_clearance_angle_deg": given.get("theta_eff1_deg"),
        "rx_clearance_angle_deg": given.get("tca_deg"),
        "ground_rise_m": given.get("ground_rx_m", 0) - given.get("ground_tx_m", 0),
    }
    if case["kind"] == "dem":
        yield link | {"profile": pc.Profile(case["elevation_m"], spacing_m=case["spacing_m"])}


def test_generated_cases(real, folder):
    cases = json.loads((folder / "p1546_cases.json").read_text())["cases"]
    links = [(case, link) for case in cases for link in generated_links(case)]
    assert len(links) == 120 + 20
    for case, link in links:
        out = case["out"]
        expected = {
            "loss_db": out.get("loss_db_log10", out["loss_db"]),
            "field_dbuv_m": out.get("field_dbuv_m_log10", out["field_dbuv_m"]),
            "h1_m": out["h_1_m"],
            "max_field_dbuv_m": out["e_max_dbuv_m"],
        }
        found = real.details(**link)
        found = {key: found[key] for key in expected}
        assert found == pytest.approx(expected, abs=TOLERANCE_DB), case["id"]
        assert real.reference_loss_db(**link) == pytest.approx(found["loss_db"], abs=1e-9)


@pytest.mark.parametrize("sea_fraction", [0, 0.4, 1])
@pytest.mark.parametrize("environment", ["urban", "sea"])
def test_kernel_equals_reference_for_low_masts_on_short_paths(environment, sea_fraction):
    model = pc.model("p1546", environment=environment, sea_fraction=sea_fraction, sea="warm")
    generator = np.random.default_rng(1)
    spans = {
        "distance_m": (300, 60e3),
        "frequency_hz": (30e6, 4e9),
        "tx_height_m": (1, 60),
        "rx_height_m": (1, 30),
        "time_percent": (1, 50),
    }
    links = {
        key: _cases.Span(*ends, False).at(generator.random(300)) for key, ends in spans.items()
    }
    assert _agreement.compare_with_reference(model, links) == 300


def test_a_nominal_link_reads_its_figure(model):
    from propcore_terrain._p1546_table import made_up_curves

    found = model.details(50e3, time_percent=10, erp_w=10e3)
    tabulated = made_up_curves()[9, 25, 3]
    assert found["curve_field_dbuv_m"] == pytest.approx(tabulated, abs=1e-9)
    assert found["clearance_gain_db"] == pytest.approx(0, abs=1e-12)
    assert found["field_dbuv_m"] == pytest.approx(tabulated + 10, abs=1e-4)


def test_a_profile_equals_the_heights_that_it_gives(model):
    found = model.details(HILLS, location_percent=90)
    names = ["tx_clearance_angle_deg", "rx_clearance_angle_deg", "ground_rise_m"]
    given = {name: found[name] for name in [*names, "effective_height_m"]}
    loss_db = model.loss_db(20e3, location_percent=90, area_width_m=500, **given)
    assert loss_db == pytest.approx(found["loss_db"], abs=1e-9)


def test_a_given_value_wins_over_the_profile(model):
    assert model.details(HILLS, effective_height_m=123)["h1_m"] == 123


def test_a_bound_profile_survives_repr_and_pickling(model):
    bound = model.bind(distance_m=5e3).bind(profile=HILLS)
    assert bound.loss_db() == model.loss_db(profile=HILLS)
    assert pickle.loads(pickle.dumps(bound)).loss_db() == bound.loss_db()
    assert eval(repr(bound)) == bound


def test_a_sum_shares_the_length_of_the_profile(model):
    gas = pc.model("p676_gas", out_of_range="ignore")
    expected = model.loss_db(HILLS, frequency_hz=2e9) + gas.loss_db(20e3, frequency_hz=2e9)
    assert (model + gas).loss_db(HILLS, frequency_hz=2e9) == pytest.approx(expected)


def test_a_profile_with_few_points(model):
    found = model.details(pc.Profile([0, 100], spacing_m=50e3))
    assert found["effective_height_m"] == pytest.approx(75 - 100 * 9 / 50)
    assert found["rx_clearance_angle_deg"] == pytest.approx(np.degrees(np.arctan(-110 / 50e3)))


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"distance_m": 5e3, "profile": HILLS}, "distance_m cannot be given"),
        ({"distance_m": 5e3, "time_percent": 90}, "time_percent = 90 is impossible"),
        ({"distance_m": 5e3, "sea_fraction": 40}, "sea_fraction = 40 is impossible"),
        ({"distance_m": 5e3, "rx_height_m": 0}, "rx_height_m = 0 is impossible"),
        ({"distance_m": 5e3, "sea_fraction": 1, "tx_height_m": 0.5}, "at least 1 m"),
        ({}, "needs distance_m"),
    ],
)
def test_refusals(model, link, words):
    with pytest.raises(pc.InputError, match=words):
        model.loss_db(**link)


def test_a_height_past_the_curves_warns(model):
    with pytest.warns(pc.ValidityWarning, match="3000 m"):
        model.loss_db(50e3, effective_height_m=3500)


def test_contour(model):
    fields, erp_w = np.array([30.0, 54, 90, 115]), np.array([[100], [50e3]])
    distance_m = propcore_terrain.contour_m(model, field_dbuv_m=fields, erp_w=erp_w)
    found = model.details(distance_m, erp_w=erp_w)["field_dbuv_m"]
    np.testing.assert_allclose(found, [fields, fields], atol=1e-9)
