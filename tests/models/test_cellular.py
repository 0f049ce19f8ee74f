"""WINNER II and the ITU-R cellular models, where no outside values reach."""

from math import exp, log10

import numpy as np
import pytest
from pytest import approx

import propcore as pc


@pytest.mark.parametrize(
    ("name", "environment"),
    [("winner2", key) for key in ("b1", "c1", "c2", "d1")]
    + [("m2135", key) for key in ("uma", "umi", "sma", "rma")],
)
def test_los_laws_meet_at_the_breakpoint(name, environment):
    model = pc.model(name, environment=environment, frequency_hz=3e9, los=True)
    breakpoint_m = model.details(100)["breakpoint_m"]
    near_db, far_db = model.loss_db([breakpoint_m * (1 - 1e-9), breakpoint_m * (1 + 1e-9)])
    # The published constants are rounded, some to 0.1 dB.
    assert near_db == approx(far_db, abs=0.1)


def test_winner_office_counts_walls_after_the_first():
    model = pc.model("winner2", environment="a1", frequency_hz=5e9, distance_m=10)
    assert model.loss_db(los=True, walls=3) == approx(65.5)
    assert model.loss_db(los=False, walls=[1, 3]) == approx([80.6, 90.6])
    assert model.loss_db(los=False, walls=3, wall_loss_db=12) == approx(104.6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"environment": "b1", "los": [True, False]}, r"link \[1\].*los is True in b1"),
        ({"environment": "c2", "los": True, "rx_height_m": 1}, "rx_height_m is above 1 m"),
        ({"environment": "c2", "los": False, "walls": 2}, "only in a1"),
    ],
)
def test_winner_refuses(arguments, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model("winner2", frequency_hz=3e9).loss_db(100, **arguments)


def test_a_user_at_1m_is_possible_without_los():
    model = pc.model("m2135", environment="uma", frequency_hz=3e9, los=False, rx_height_m=1)
    assert model.loss_db(100) == approx(model.reference_loss_db(100))


def test_m2135_micro_and_hotspot():
    model = pc.model("m2135", frequency_hz=2e9, distance_m=100)
    assert model.loss_db(environment="umi", los=False) == approx(96.1 + 26 * log10(2))
    assert model.loss_db(environment="inh", los=[True, False]) - 20 * log10(2) == approx(
        [66.6, 98.1]
    )
    assert model.los_probability([18, 30, 37], environment="inh") == approx([1, exp(-4 / 9), 0.5])


@pytest.mark.parametrize("environment", ["uma", "umi", "rma"])
def test_m2135_has_the_los_probability_of_tr38901(environment):
    distances_m = np.geomspace(1, 5000, 50)
    old, new = (pc.model(name, environment=environment) for name in ("m2135", "tr38901"))
    assert old.los_probability(distances_m) == approx(new.los_probability(distances_m))


def test_m1225():
    model = pc.model("m1225", frequency_hz=2e9)
    # The forms that 3GPP quotes for 2 GHz.
    assert model.loss_db(1000, environment="vehicular") == approx(128.1, abs=0.06)
    assert model.loss_db(1000, environment="pedestrian") == approx(148, abs=0.05)
    assert model.loss_db(1000, environment="outdoor_to_indoor") == approx(160, abs=0.05)
    assert model.loss_db(10, environment="indoor", floors=[0, 1, 2]) == approx(
        [67, 85.3, 100.52], abs=0.005
    )
    with pytest.raises(pc.InputError, match="floors is given only"):
        model.loss_db(100, environment="pedestrian", floors=1)


@pytest.mark.parametrize("environment", ["indoor", "pedestrian", "vehicular"])
def test_m1225_is_never_below_free_space(environment):
    link = {"frequency_hz": 2e9, "distance_m": 1}
    free_space_db = pc.model("free_space", **link).loss_db()
    assert pc.model("m1225", environment=environment, **link).loss_db() == approx(free_space_db)


@pytest.mark.parametrize(
    ("environment", "los", "loss_db", "sigma_db"),
    [
        ("low_rise", True, 93.23, 4.91),
        ("high_rise", False, 113.22, 7.62),
        ("low_rise", False, 117.84, 8.02),
        ("residential", False, 99.7, 3.07),
    ],
)
def test_p1411_defaults_to_edition_13(environment, los, loss_db, sigma_db):
    model = pc.model("p1411_site_general", environment=environment, los=los, frequency_hz=10e9)
    assert (model.loss_db(100), model.sigma_db(100)) == approx((loss_db, sigma_db))


@pytest.mark.parametrize(
    ("environment", "los", "frequency_ghz", "longest_m"),
    [
        ("high_rise", True, 82, 660),
        ("high_rise", True, 83, 500),
        ("high_rise", True, 160, 250),
        ("low_rise", True, 256, 155),
        ("high_rise", False, 82, 715),
        ("high_rise", False, 83, 150),
        ("low_rise", False, 73, 250),
        ("low_rise", False, 74, 150),
        ("low_rise", False, 160, 80),
    ],
)
def test_p1411_range_shortens_with_frequency(environment, los, frequency_ghz, longest_m):
    model = pc.model("p1411_site_general", environment=environment, los=los)
    inside = model.in_range([longest_m, longest_m + 1], frequency_hz=frequency_ghz * 1e9)
    assert inside.tolist() == [True, False]


def test_p1411_has_no_residential_fit_with_los():
    model = pc.model("p1411_site_general", environment="residential", frequency_hz=2e9)
    with pytest.warns(pc.ValidityWarning, match="residential"):
        model.loss_db(100, los=True)


def test_street_level_median_is_free_space_up_to_the_corner():
    model = pc.model("p1411_street_level", environment="urban", frequency_hz=1e9)
    details = model.details(40)
    assert (details["los_breakpoint_m"], details["nlos_breakpoint_m"]) == approx((44.2, 64.2))
    assert details["loss_db"] == approx(32.45 + 20 * log10(40), abs=0.001)
    assert model.loss_db(54.2) == approx(np.mean(model.loss_db([44.2, 64.2])))
