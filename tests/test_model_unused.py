"""A parameter that the chosen variant ignores is reported, wherever the model is used."""

import warnings

import pytest

import propcore as pc
from terrain_support import hilly

LINK = {"frequency_hz": 3.5e9, "los": False}
UMA = pc.model("tr38901", environment="uma", **LINK)
MESSAGE = "tr38901: street_width_m has no effect with environment='uma'"


def test_a_bound_or_called_parameter_warns_on_every_call():
    bound = UMA.bind(street_width_m=30)
    for call in (
        lambda: bound.loss_db(200.0),
        lambda: bound.loss_db(200.0),
        lambda: bound.details(200.0)["loss_db"],
        lambda: UMA.loss_db(200.0, street_width_m=[10, 30])[0],
    ):
        with pytest.warns(pc.UnusedParameterWarning, match=MESSAGE) as caught:
            assert call() == pytest.approx(UMA.loss_db(200.0), abs=1e-9)
        assert [warning.filename for warning in caught] == [__file__]


def test_what_counts_or_is_always_welcome_does_not_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bound = UMA.bind(street_width_m=30)
        assert bound.loss_db(200.0, environment="rma") != UMA.loss_db(200.0, environment="rma")
        assert bound.loss_db(200.0, out_of_range="ignore") > 0
        assert pc.model("free_space", frequency_hz=1e9, tx_height_m=9).loss_db(200.0) > 0
        # One part of a sum that uses it is enough.
        clutter = pc.model("p2108_height_gain", clutter="urban")
        assert (bound + clutter).loss_db(
            200.0, frequency_hz=2e9, rx_height_m=1.5, street_width_m=25
        )


def test_a_percentage_that_the_mode_of_itm_drops_warns_in_a_map():
    settings = {"frequency_hz": 900e6, "tx_height_m": 30, "rx_height_m": 2, "time_percent": 90}
    itm = pc.model("itm", variability="single_message", out_of_range="nan", **settings)
    with pytest.warns(pc.UnusedParameterWarning, match="time_percent .*'single_message'"):
        pc.terrain_map(itm, hilly((45, 7)), (45, 7), radius_m=2000)


def test_a_study_names_the_table():
    with pytest.warns(pc.UnusedParameterWarning, match=f"model: {MESSAGE}"):
        pc.Study(
            samples=10,
            radio={"frequency_hz": 3.5e9, "bandwidth_hz": 1e7, "noise_figure_db": 9},
            sites={"positions_m": [[0, 0]], "height_m": 25, "power_dbm": 40},
            users={"radius_m": 500, "min_distance_m": 35},
            model={"name": "tr38901", "environment": "uma", "street_width_m": 30},
        )


def test_a_parameter_that_only_sets_a_limit_counts():
    tuning = pc.model("tuning", tuned_at_hz=1.8e9, frequency_hz=1.8e9, offset_db=3)
    assert tuning.loss_db(1e3) == 3


def test_a_height_that_no_site_takes_warns():
    terrain, site = hilly((45, 7)), pc.Site(45, 7, height_m=20)
    link = {"frequency_hz": 9e8, "tx_height_m": 100, "rx_height_m": 2}
    with pytest.warns(pc.UnusedParameterWarning, match="tx_height_m has no effect"):
        pc.terrain_link("free_space", terrain, site, (45.01, 7), **link)
    with pytest.warns(pc.UnusedParameterWarning, match="tx_height_m has no effect"):
        pc.terrain_map("free_space", terrain, site, radius_m=500, **link)
    assert pc.terrain_link("free_space", terrain, (45, 7), (45.01, 7), **link).tx.height_m == 100
