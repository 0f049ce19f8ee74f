"""What the outside values leave open: spreads, optional laws and the draws of a study."""

from collections import Counter
from math import exp, hypot, log10

import numpy as np
import pytest
from pytest import approx

import propcore as pc
from propcore.core._builder import Builder
from propcore.core._scope import Scope

EVENLY = (np.arange(2000) + 0.5) / 2000


def form_of(model):
    (part,) = model._parts
    return part.definition.form(part.values)


def draws(model, name, **link):
    """Return the drawn parameter for evenly spread values of the uniform number."""
    form, builder = form_of(model), Builder()
    results = []
    for uniform in EVENLY:
        given = {key: builder.constant(x) for key, x in (link | {"uniform": uniform}).items()}
        scope = Scope(builder, model._parts[0].definition, form, given)
        results.append(scope.value(form.drawn[name].value).constant)
    return np.array(results)


@pytest.mark.parametrize(
    ("environment", "expected"),
    {
        "uma": [4, 6],
        "umi": [4, 7.82],
        "rma": [4, 8],
        "sma": [4, 8],
        "inh_mixed": [3, 8.03],
        "inh_open": [3, 8.03],
        "inf_sl": [4.3, 5.7],
        "inf_dl": [4.3, 7.2],
        "inf_sh": [4.3, 5.9],
        "inf_dh": [4.3, 4.0],
        "inf_hh": [4.3, 4.3],
    }.items(),
)
def test_shadowing(environment, expected):
    model = pc.model("tr38901", environment=environment, frequency_hz=3e9)
    assert model.sigma_db(50, los=[True, False]).tolist() == expected


@pytest.mark.parametrize("environment", ["rma", "sma"])
def test_rural_shadowing_rises_past_the_breakpoint(environment):
    # 2 pi x 35 m x 1.5 m x 3 GHz / c = 3298.7 m, along the ground.
    model = pc.model("tr38901", environment=environment, frequency_hz=3e9, los=True)
    assert model.sigma_db([3298.6, 3298.8]).tolist() == [4, 6]


@pytest.mark.parametrize(
    ("environment", "rise_m", "slope", "sigma_db"),
    [("uma", 23.5, 30, 7.8), ("umi", 8.5, 31.9, 8.2), ("inh_open", 2, 31.9, 8.29)],
)
def test_optional_law_replaces_only_nlos(environment, rise_m, slope, sigma_db):
    standard = pc.model("tr38901", environment=environment, frequency_hz=10e9)
    optional = standard.bind(nlos_form="optional")
    assert optional.loss_db(100, los=False) == approx(52.4 + slope * log10(hypot(100, rise_m)))
    assert optional.sigma_db(100, los=False) == sigma_db
    assert optional.loss_db(100, los=True) == approx(standard.loss_db(100, los=True), abs=1e-9)
    assert optional.sigma_db(100, los=True) == standard.sigma_db(100, los=True)


def test_optional_law_is_not_held_above_los():
    model = pc.model("tr38901", environment="uma", nlos_form="optional", frequency_hz=0.5e9)
    clear_db, blocked_db = model.loss_db(5000, los=[True, False], tx_height_m=10)
    assert blocked_db < clear_db


def test_optional_law_lists_where_it_exists():
    with pytest.raises(pc.InputError, match="only for uma, umi, inh_mixed, inh_open"):
        pc.model("tr38901", environment="rma", nlos_form="optional").loss_db(100)


@pytest.mark.parametrize(
    ("rx_height_m", "raised_m"),
    [(22.5, [12, 15, 18, 21]), (19.5, [12, 15, 18]), (19.4, [12, 15]), (13.5, [12])],
)
@pytest.mark.parametrize("distance_m", [100, 450, 1000])
def test_drawn_environment_height(distance_m, rx_height_m, raised_m):
    c = 1.25 * ((rx_height_m - 13) / 10) ** 1.5 * (distance_m / 100) ** 3 * exp(-distance_m / 150)
    expected = {1: 1 / (1 + c)} | dict.fromkeys(raised_m, c / (1 + c) / len(raised_m))
    model = pc.model("tr38901", environment="uma")
    heights_m = draws(model, "environment_height_m", distance_m=distance_m, rx_height_m=rx_height_m)
    shares = {height: count / len(EVENLY) for height, count in Counter(heights_m).items()}
    assert shares == approx(expected, abs=1 / len(EVENLY))


@pytest.mark.parametrize(("distance_m", "rx_height_m"), [(450, 1.5), (450, 13.4), (18, 22.5)])
def test_environment_height_is_1m_for_low_or_near_users(distance_m, rx_height_m):
    model = pc.model("tr38901", environment="uma")
    heights_m = draws(model, "environment_height_m", distance_m=distance_m, rx_height_m=rx_height_m)
    assert set(heights_m) == {1}


def test_only_uma_draws_its_environment_height_and_for_each_link():
    (draw,) = form_of(pc.model("tr38901", environment="uma")).drawn.values()
    assert (draw.per, draw.above_rx_height_m) == ("link", 13)
    assert not form_of(pc.model("tr38901", environment="umi")).drawn


@pytest.mark.parametrize(
    ("building", "loss_db", "sigma_db"),
    [
        # At 5 GHz glass loses 3 dB, concrete 25, coated glass 25.95 and plywood 1.88.
        ("low_loss", 10 - 10 * log10(0.3 * 10**-0.3 + 0.7 * 10**-2.5), 4.4),
        ("high_loss", 10 - 10 * log10(0.7 * 10**-2.595 + 0.3 * 10**-2.5), 6.5),
        ("low_loss_a", 10 - 10 * log10(0.3 * 10**-0.3 + 0.7 * 10**-0.188), 4.4),
        ("legacy", 25, 0),
        ("car", 9, 5),
        ("metallized_car", 20, 5),
    ],
)
def test_entry_loss(building, loss_db, sigma_db):
    depth = {} if building.endswith("car") else {"indoor_distance_m": 10}
    model = pc.model("tr38901_o2i", building=building, frequency_hz=5e9, **depth)
    assert (model.loss_db(), model.sigma_db()) == approx((loss_db, sigma_db))


def test_entry_options_keep_to_their_edition_and_band():
    model = pc.model("tr38901_o2i", frequency_hz=28e9, indoor_distance_m=0)
    with pytest.raises(pc.InputError, match="only in edition 19"):
        model.loss_db(building="low_loss_a", edition=16)
    with pytest.warns(pc.ValidityWarning, match="6 GHz"):
        model.loss_db(building="legacy")


def test_entry_loss_adds_to_the_outdoor_loss():
    outdoors = pc.model("tr38901", environment="uma", frequency_hz=3.5e9, los=False)
    indoors = outdoors + pc.model("tr38901_o2i", building="legacy", indoor_distance_m=10)
    assert indoors.loss_db(200) == approx(outdoors.loss_db(200) + 25)


@pytest.mark.parametrize("name", ["tr38901_o2i", "mmmagic_o2i"])
@pytest.mark.parametrize(("given", "end_m"), [({}, 25), ({"max_indoor_distance_m": 10}, 10)])
def test_indoor_distance_is_the_smaller_of_two_draws(name, given, end_m):
    model = pc.model(name, building="low_loss")
    distances_m = draws(model, "indoor_distance_m", **given)
    assert 1 - (1 - distances_m / end_m) ** 2 == approx(EVENLY)
    assert form_of(model).drawn["indoor_distance_m"].per == "user"


def test_legacy_indoor_distance_is_one_draw_for_each_link():
    model = pc.model("tr38901_o2i", building="legacy")
    assert draws(model, "indoor_distance_m") == approx(25 * EVENLY)
    assert form_of(model).drawn["indoor_distance_m"].per == "link"


def test_mmmagic_adds_its_terms_to_the_older_wall():
    wall = {"building": "high_loss", "frequency_hz": 30e9}
    wall_db = pc.model("tr38901_o2i", edition=16, **wall).loss_db(indoor_distance_m=0)
    model = pc.model("mmmagic_o2i", elevation_deg=-45, **wall)
    assert model.loss_db(indoor_distance_m=[2, 10]) == approx([wall_db + 10, wall_db + 17])
    assert model.sigma_db() == approx(7)
    assert draws(model, "room_depth_m") == approx(2 + 2 * EVENLY)
    assert draws(model, "indoor_db_per_m") == approx(0.5 + EVENLY)


@pytest.mark.parametrize("environment", ["sma", "inf_sh", "inf_dh"])
def test_some_los_probabilities_need_the_base_above_the_user(environment):
    model = pc.model("tr38901", environment=environment, tx_height_m=1, rx_height_m=1.5)
    with pytest.raises(pc.InputError, match="rx_height_m is below tx_height_m"):
        model.los_probability(50)
    assert model.loss_db(50, frequency_hz=3e9, los=True, out_of_range="ignore") > 0


@pytest.mark.parametrize("height_m", [1.5, 13, 13.5, 22.5])
def test_a_bound_height_gives_the_los_probability_of_a_varying_one(height_m):
    uma, distances_m = pc.model("tr38901", environment="uma"), np.geomspace(1, 5000, 50)
    varying = uma.los_probability(distances_m, rx_height_m=np.full(50, height_m))
    bound = uma.bind(rx_height_m=height_m).los_probability(distances_m)
    np.testing.assert_allclose(bound, varying, rtol=1e-12)


@pytest.mark.parametrize("environment", ["uma", "umi"])
def test_swapped_heights_are_out_of_range(environment):
    model = pc.model("tr38901", environment=environment, frequency_hz=3.5e9, los=False)
    found = model.in_range(300, tx_height_m=[20, 1.5], rx_height_m=[1.5, 20])
    assert found.tolist() == [True, False]
