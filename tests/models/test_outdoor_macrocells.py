"""The empirical macrocell models: check values, identities and refusals."""

import csv

import numpy as np
import pytest

import propcore as pc

LINK = {"distance_m": 5e3, "frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}


def loss_db(name, **parameters):
    return pc.model(name).loss_db(**LINK | parameters)


def test_young_is_plane_earth_plus_a_clutter_loss_that_must_be_given():
    assert loss_db("young", clutter_loss_db=25) == pytest.approx(loss_db("plane_earth") + 25)
    with pytest.raises(pc.InputError, match="needs clutter_loss_db"):
        loss_db("young")


@pytest.mark.parametrize(("height_m", "gap_db"), [(1.5, 9.9), (15, 2.1)])
def test_delisle_lies_below_egli(height_m, gap_db):
    egli_db, delisle_db = (loss_db(name, rx_height_m=height_m) for name in ("egli", "egli_delisle"))
    assert egli_db - delisle_db == pytest.approx(gap_db, abs=0.05)


@pytest.mark.parametrize(
    ("environment", "frequency_hz", "exponent"),
    [("tokyo", 449e6, 2), ("tokyo", 450e6, 3), ("newark", 2e9, 3), ("suburban", 2e9, 2)],
)
def test_lee_chooses_its_frequency_exponent(environment, frequency_hz, exponent):
    model = pc.model("lee", environment=environment, **LINK | {"frequency_hz": frequency_hz})
    expected = pytest.approx(model.loss_db(frequency_exponent=exponent))
    assert model.loss_db() == expected
    assert model.reference_loss_db() == expected


def test_lees_free_space_row_is_free_space_within_half_a_decibel():
    lee_db = loss_db("lee", environment="free_space", tx_height_m=30.48, rx_height_m=3)
    assert lee_db == pytest.approx(loss_db("free_space"), abs=0.5)


def test_okumura_meets_ntias_readings_of_the_curves():
    model = pc.model("okumura", tx_height_m=200, rx_height_m=3, frequency_hz=[1.5e9, 2e9, 3e9])
    details = model.details([[1e3], [100e3]], environment="suburban")
    readings_db = np.array([[22, 23.5, 25.85], [63.5, 65.75, 69.5]])
    assert abs(details["median_attenuation_db"] - readings_db).round(9).max() <= 0.4
    assert details["area_gain_db"][0] == pytest.approx([11.5, 12.4, 14], abs=0.4)


def test_okumura_meets_hatas_fit():
    grid = {
        "distance_m": np.array([1, 2, 5, 10, 20])[:, None] * 1e3,
        "frequency_hz": np.array([150, 200, 300, 500, 700, 1000, 1500]) * 1e6,
        "tx_height_m": 200,
        "rx_height_m": 3,
    }
    gap_db = loss_db("okumura", **grid) - loss_db("okumura_hata", environment="large_city", **grid)
    assert abs(gap_db).max().round(1) <= 1.5


@pytest.mark.parametrize("name", ["okumura", "p529", "extended_hata"])
def test_far_outside_the_range_the_kernel_still_equals_the_reference(name):
    model = pc.model(name, out_of_range="ignore", **LINK)
    just_past_20_km = 20e3 * (1 + np.geomspace(1e-9, 1, 30))
    grid = {
        "distance_m": np.concatenate([np.geomspace(1, 2e6, 60), just_past_20_km])[:, None],
        "frequency_hz": [20e6, 900e6, 6e9],
    }
    assert model.loss_db(**grid) == pytest.approx(model.reference_loss_db(**grid), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "choices"),
    [("okumura_hata", {}), ("cost231_hata", {}), ("okumura", {"environment": "open"})],
)
def test_no_spread_where_none_is_published(name, choices):
    with pytest.raises(pc.InputError, match="no published spread"):
        pc.model(name, **choices).sigma_db(**LINK)


@pytest.mark.parametrize(("percent", "gain_db"), [(15.85, 0), (15, 0.60), (20, -2.53)])
def test_ccir_corrects_hata(percent, gain_db):
    ccir_db = loss_db("ccir", building_cover_percent=percent)
    assert ccir_db == pytest.approx(146.94 - gain_db, abs=0.01)


def test_ccir_warns_of_a_fraction_given_as_a_percentage():
    with pytest.warns(pc.ValidityWarning, match="building_cover_percent"):
        loss_db("ccir", building_cover_percent=0.2)


def test_p529_is_hata_up_to_20_km():
    distance_m = np.geomspace(1e3, 20e3, 9)
    hata_db = loss_db("okumura_hata", distance_m=distance_m)
    assert loss_db("p529", distance_m=distance_m) == pytest.approx(hata_db, abs=1e-9)


def test_extended_hata_does_not_mind_which_end_is_the_base():
    assert loss_db("extended_hata", tx_height_m=1.5, rx_height_m=50) == loss_db("extended_hata")


def test_extended_hata_warns_that_it_raises_a_low_antenna():
    with pytest.warns(pc.ValidityWarning, match="rx_height_m"):
        low_db = loss_db("extended_hata", rx_height_m=0.2)
    assert low_db == loss_db("extended_hata", rx_height_m=1)


@pytest.mark.parametrize(("path", "peak_db"), [("above_roofs", 12), ("below_roofs", 17)])
def test_extended_hata_spread(path, peak_db):
    sigma_db = pc.model("extended_hata", path=path).sigma_db([10, 40, 100, 200, 400, 600, 5e3])
    assert sigma_db == pytest.approx([3.5, 3.5, peak_db, peak_db, (peak_db + 9) / 2, 9, 9])


def test_extended_hata_indoors():
    ends = np.arange(3)
    assert loss_db("extended_hata", indoor_ends=ends) == pytest.approx(
        loss_db("extended_hata") + 10 * ends
    )
    sigma_db = pc.model("extended_hata").sigma_db(5e3, indoor_ends=ends)
    assert sigma_db == pytest.approx([9, 10.30, 11.45], abs=0.005)


@pytest.mark.parametrize(("environment", "expected_db"), [("suburban", 155.9), ("rural", 180.7)])
def test_ericsson_warns_of_the_doubtful_sets_until_they_are_refitted(environment, expected_db):
    with pytest.warns(pc.ValidityWarning, match="loses more than the urban one"):
        assert loss_db("ericsson9999", environment=environment) == pytest.approx(
            expected_db, abs=0.05
        )
    refitted_db = loss_db("ericsson9999", environment=environment, a0=36.2, a1=30.2)
    assert refitted_db == loss_db("ericsson9999") == pytest.approx(121.8, abs=0.05)


def test_ecc33_meets_the_predictions_published_for_recife(shared):
    folder = shared / "samples/measurements/recife-gsm1800"
    sites = csv.DictReader((folder / "BTSs_Data.csv").read_text().splitlines(), delimiter=";")
    heights_and_channels = {row["BTS_ID"]: (row["height"], row["bcch"]) for row in sites}
    rows = csv.DictReader((folder / "measurements.csv").read_text().splitlines())
    distance_km, expected_db, height_m, channel = np.array(
        [(row["dist"], row["PLecc33"], *heights_and_channels[row["BTS_ID"]]) for row in rows], float
    ).T
    with pytest.warns(pc.ValidityWarning, match="rx_height_m"):
        actual_db = loss_db(
            "ecc33",
            distance_m=1e3 * distance_km,
            frequency_hz=1805.2e6 + 200e3 * (channel - 512),
            tx_height_m=height_m,
        )
    # Their figures have 13.98 for the report's 13.958.
    assert actual_db - 0.022 * np.log10(height_m / 200) == pytest.approx(expected_db, abs=1e-6)


def test_erceg_cells_differ_by_the_published_spreads():
    model = pc.model("erceg", environment="b", frequency_hz=2e9, tx_height_m=30, rx_height_m=2)
    lift_db = model.loss_db([100, 1e3], exponent_deviate=1) - model.loss_db([100, 1e3])
    assert lift_db == pytest.approx([0, 7.5])
    assert model.sigma_db(1e3, sigma_deviate=[0, 1]) == pytest.approx([9.6, 12.6])
