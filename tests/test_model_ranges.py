import inspect
import math
import warnings

import numpy as np
import pytest

import propcore as pc
from model_support import assert_same_db, distances, hata, hata_db, walls_db

POLICIES = ["warn", "raise", "nan", "ignore"]
MIXED_M = [500, 1000, 20e3, 30e3, 40e3]


def test_outside_the_range_the_formula_stands_and_one_warning_tells_of_it():
    with pytest.warns(pc.ValidityWarning) as caught:
        loss_db = hata().loss_db(MIXED_M)
    assert_same_db(loss_db, hata_db(MIXED_M))
    assert [str(warning.message) for warning in caught] == [
        "okumura_hata: distance_m is outside the valid range (1000 m to 20000 m) for 3 of 5 links"
    ]


def test_several_parameters_and_parts_share_the_one_warning():
    with pytest.warns(pc.ValidityWarning) as caught:
        (hata(tx_height_m=10) + walls_db).loss_db(MIXED_M, walls=[[1], [9]])
    (message,) = (str(warning.message) for warning in caught)
    assert "distance_m is outside the valid range (1000 m to 20000 m) for 6 of 10" in message
    assert "tx_height_m=10 is outside the valid range (30 m to 200 m) for 10 of 10" in message
    assert "walls_db: walls is outside the valid range (0 to 4) for 5 of 10" in message


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_count_is_exact_over_blocks_and_threads(dtype, workers):
    distance_m = np.random.default_rng(2).uniform(100, 25e3, 100_003).astype(dtype)
    distance_m[::1001] = np.nan
    distance_m[-1] = 1
    count = np.count_nonzero((distance_m < 1e3) | (distance_m > 20e3))
    with pytest.warns(pc.ValidityWarning, match=f"for {count} of 100003 links") as caught:
        hata().loss_db(distance_m, workers=workers)
    assert len(caught) == 1


CALLS = {
    "scalar": lambda model: model.loss_db(500.0),
    "array": lambda model: model.loss_db(MIXED_M),
    "threads": lambda model: model.loss_db(np.full(100_000, 500.0), workers=2),
    "details": lambda model: model.details(500),
    "range_m": lambda model: model.range_m(loss_db=100),
    "sigma_db": lambda model: (model + walls_db).sigma_db(500),
}


@pytest.mark.parametrize("call", CALLS)
def test_the_warning_points_at_the_callers_line(call):
    model = hata()
    model.loss_db(5000.0)  # From here on, scalars take the compiled entrance.
    with pytest.warns(pc.ValidityWarning) as caught:
        CALLS[call](model)
    assert [(w.filename, w.lineno) for w in caught] == [
        (__file__, inspect.getsourcelines(CALLS[call])[1])
    ]


def test_raise_refuses():
    with pytest.raises(pc.InputError, match=r"distance_m is outside .* 3 of 5"):
        hata().loss_db(MIXED_M, out_of_range="raise")


def test_nan_voids_only_the_links_outside():
    loss_db = hata().loss_db(MIXED_M, out_of_range="nan")
    assert_same_db(loss_db, hata_db([np.nan, 1000, 20e3, np.nan, np.nan]))
    assert math.isnan(hata(out_of_range="nan").loss_db(500))


def test_ignore_is_silent():
    assert_same_db(hata().loss_db(MIXED_M, out_of_range="ignore"), hata_db(MIXED_M))


def test_a_policy_can_be_bound_and_the_call_wins():
    strict = hata(out_of_range="RAISE")
    strict.loss_db(5000.0)
    for model in (strict, strict.bind(tx_height_m=60), strict + walls_db):
        with pytest.raises(pc.InputError, match="outside"):
            model.loss_db(500.0)
    assert_same_db(strict.loss_db(500.0, out_of_range="ignore"), hata_db(500))


def test_the_ends_of_a_range_are_inside_and_the_next_doubles_are_not():
    edges_m = [math.nextafter(1e3, 0), 1e3, 20e3, math.nextafter(20e3, math.inf)]
    assert hata().in_range(edges_m).tolist() == [False, True, True, False]
    assert [hata().in_range(edge_m) for edge_m in edges_m] == [False, True, True, False]
    with pytest.warns(pc.ValidityWarning, match="distance_m=20000.000000000004 is outside"):
        hata().loss_db(edges_m[-1])


def test_a_range_may_depend_on_the_state():
    rural = pc.model("tr38901", environment="rma", frequency_hz=800e6)
    assert rural.in_range(7000, los=[True, False]).tolist() == [True, False]
    with pytest.warns(pc.ValidityWarning, match=r"10 m to 5000 m without LOS\) for 1 of 2"):
        rural.loss_db(7000, los=[True, False])


def test_a_rule_between_parameters_is_stated():
    office = pc.model("tr38901", environment="inh_open", frequency_hz=3.5e9, los=True)
    with pytest.warns(pc.ValidityWarning, match=r"slant distance is 1 m to 150 m\) for 1 of 2"):
        office.loss_db([149, 150])


@pytest.mark.parametrize("policy", ["warn", "raise", "ignore"])
@pytest.mark.parametrize("bad", [0, -0.0, -5, math.inf, -math.inf])
def test_an_impossible_value_is_refused_with_argument_index_and_value(bad, policy):
    model = hata(out_of_range=policy)
    with pytest.raises(pc.InputError, match=rf"distance_m\[1\] = {bad:g} is impossible"):
        model.loss_db([5000, bad, -1])
    model.loss_db(5000.0)
    with pytest.raises(ValueError, match=f"distance_m = {bad:g} is impossible"):
        model.loss_db(bad)


def test_the_index_is_that_of_the_argument_not_of_the_result():
    with pytest.raises(pc.InputError, match=r"tx_height_m\[2, 0\] = -3 "):
        hata().loss_db(distances(5), tx_height_m=[[30], [40], [-3]])
    with pytest.raises(pc.InputError, match=r"rx_height_m\[1\] = -3 "):
        hata(rx_height_m=[1, -3]).loss_db(distances(5)[:, None])


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_first_impossible_link_is_named_over_blocks_and_threads(dtype, workers):
    distance_m = distances(100_003).astype(dtype)
    distance_m[[60_001, 90_000]] = -7, -8
    with pytest.raises(pc.InputError, match=r"distance_m\[60001\] = -7 "):
        hata().loss_db(distance_m, workers=workers)


def test_each_part_of_a_sum_reports_its_own_bound_array():
    model = hata() + walls_db.bind(walls=[[1], [2]]) + walls_db.bind(walls=[1, 2, math.inf])
    with pytest.raises(pc.InputError, match=r"walls\[2\] = inf"):
        model.loss_db(5000)


def test_under_nan_impossible_links_are_void_and_the_rest_is_computed():
    distance_m = distances(2000)
    distance_m[[0, 700, 1999]] = 0, -1, np.inf
    expected = hata_db(np.where((distance_m > 0) & (distance_m < np.inf), distance_m, np.nan))
    assert_same_db(hata().loss_db(distance_m, out_of_range="nan"), expected)
    assert math.isnan(hata().loss_db(-1, out_of_range="nan"))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("name", ["distance_m", "frequency_hz", "tx_height_m", "los"])
def test_nan_in_is_nan_out_without_a_word(name, policy):
    link = {"distance_m": 200, "frequency_hz": 3.5e9, "tx_height_m": 25, "los": True}
    model = pc.model("tr38901", environment="uma", out_of_range=policy, **link)
    with warnings.catch_warnings(action="error"):
        assert_same_db(model.loss_db(**{name: [link[name], np.nan]}), [model.loss_db(), np.nan])
        assert math.isnan(model.loss_db(**{name: math.nan}))
        assert math.isnan(model.bind(**{name: math.nan}).loss_db())
        assert math.isnan(model.reference_loss_db(**{name: math.nan}))


def test_nan_does_not_hide_an_impossible_value_in_the_same_link():
    with pytest.raises(pc.InputError, match=r"tx_height_m\[0\] = -1"):
        hata().loss_db([np.nan, 5000], tx_height_m=[-1, 50])


@pytest.mark.parametrize("los", [2, 0.5, [1, -1]])
def test_los_is_true_or_false(los):
    with pytest.raises(pc.InputError, match=r"los.* must be True or False"):
        pc.model("tr38901", environment="uma", frequency_hz=3.5e9).loss_db(100, los=los)


def test_in_range_is_a_mask_that_neither_warns_nor_raises():
    mask = hata().in_range([500, 5000, np.nan, -1, np.inf], tx_height_m=[[50], [5]])
    assert mask.dtype == bool
    assert mask.tolist() == [[False, True, False, False, False], [False] * 5]
    assert hata().in_range(5000) is True
    assert hata().in_range([]).shape == (0,)


def test_in_range_judges_only_what_has_a_value():
    model = pc.model("okumura_hata")
    assert model.in_range() is True
    assert model.in_range(frequency_hz=[900e6, 3.5e9]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("name", "frequency_hz", "hint"),
    [
        ("okumura_hata", 900, "looks like MHz; in Hz that is 900e6"),
        ("okumura_hata", [900, np.nan], "looks like MHz"),
        ("okumura_hata", 0.9, "looks like GHz; in Hz that is 0.9e9"),
        ("free_space", 900, "looks like MHz"),
        ("free_space", 2.4, "looks like GHz"),
    ],
)
def test_a_frequency_in_the_wrong_unit_is_recognized(name, frequency_hz, hint):
    model = pc.model(name, tx_height_m=50, rx_height_m=1.5)
    with pytest.warns(pc.ValidityWarning, match=hint):
        model.loss_db(5000, frequency_hz=frequency_hz)


def test_a_frequency_that_is_merely_outside_gets_no_hint():
    with pytest.warns(pc.ValidityWarning) as caught:
        hata(frequency_hz=100e6).loss_db(5000)
    assert "frequency_hz=100 MHz is outside" in str(caught[0].message)
    assert "looks like" not in str(caught[0].message)


@pytest.mark.parametrize("distance_m, clutter_loss_db", [(0.1, 25), (1e3, 1e30)])
def test_a_negative_or_absurd_loss_is_out_of_range(distance_m, clutter_loss_db):
    young = pc.model("young", tx_height_m=30, rx_height_m=1.5, clutter_loss_db=clutter_loss_db)
    assert not young.in_range(distance_m)
    with pytest.warns(pc.ValidityWarning, match="a loss of 0 dB to 100000 dB"):
        young.loss_db(distance_m)


def test_the_quick_screen_misjudges_no_value_at_an_end():
    """It may raise a false alarm for -0.0 and the largest double, which the exact check drops."""
    largest = np.finfo(float).max
    values = [-0.0, 0.0, 1.0, np.nextafter(1, 2), -5e-324, largest, np.inf, np.nan, -np.nan]
    within = pc.define(lambda share: 0 * share, name="within", valid={"share": (0, 1)})
    anything = pc.define(lambda share: 0 * share, name="anything")
    for index, value in enumerate(values):
        for place in (0, 17, 40, 63):
            share = np.full(64, 0.5)
            share[place] = value
            for model, fine in ((within, 3), (anything, 6)):
                assert model.in_range(share=share).sum() == 63 + (index < fine)


def test_a_subnormal_distance_is_impossible():
    with pytest.raises(pc.InputError, match=r"distance_m\[1\]"):
        pc.model("plane_earth", tx_height_m=30, rx_height_m=1.5).loss_db([1e3, 1e-310])
