import math

import numpy as np
import pandas as pd
import pytest

import propcore as pc
from model_support import LINK, assert_same_db, distances, hata, hata_db, walls_db


def uma(**parameters):
    return pc.model("tr38901", environment="uma", frequency_hz=3.5e9, **parameters)


def test_the_call_wins_and_leaves_the_model_as_it_was():
    model = hata(environment="open", tx_height_m=[30, 40])
    found = model.loss_db(5000, environment="medium_city", tx_height_m=80)
    assert_same_db(found, hata_db(5000, tx_height_m=80))
    assert_same_db(
        model.loss_db(5000), hata(environment="open").loss_db(5000, tx_height_m=[30, 40])
    )


def test_any_parameter_can_be_bound_or_passed():
    assert_same_db(hata(distance_m=5000).loss_db(), hata_db(5000))
    assert_same_db(pc.model("okumura_hata").loss_db(distance_m=5000, **LINK), hata_db(5000))


def test_only_the_distance_is_positional():
    with pytest.raises(TypeError):
        hata().loss_db(5000, 900e6)


def test_calls_with_other_arguments_do_not_disturb_each_other():
    model = hata()
    for _ in range(2):
        assert_same_db(model.loss_db(5000, tx_height_m=70), hata_db(5000, tx_height_m=70))
        assert_same_db(model.loss_db(5000, tx_height_m=None), hata_db(5000))
        assert_same_db(model.bind(distance_m=2000).loss_db(5000), hata_db(5000))
        assert model.loss_db(5000, environment="open") < model.loss_db(5000) - 20


@pytest.mark.parametrize(
    "spelling", ["LARGE_CITY", "Large city", "large-city", np.str_("large_city")]
)
def test_choices_take_any_letter_case(spelling):
    assert hata(environment=spelling) == hata(environment="large_city")
    assert pc.model("Okumura-Hata") == pc.model("okumura_hata")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.model("okumura_hatta"), "Did you mean 'okumura_hata'"),
        (lambda: pc.model("freespace"), "Did you mean 'free_space'"),
        (lambda: hata(frequency=9e8), "no parameter 'frequency'. Did you mean 'frequency_hz'"),
        (lambda: hata(frequency_mhz=900), "Did you mean 'frequency_hz'"),
        (lambda: hata().loss_db(distance_km=5), "Did you mean 'distance_m'"),
        (lambda: hata().loss_db(5000, worker=2), "Did you mean 'workers'"),
        (lambda: hata(outofrange="nan"), "Did you mean 'out_of_range'"),
        (lambda: hata(workers=2), "workers belongs to a call of loss_db"),
        (lambda: hata(environment="suburb"), "Did you mean 'suburban'"),
        (lambda: hata(environment="xyz"), "medium_city, large_city, suburban, open"),
        (lambda: hata(environment=["open", "suburban"]), "one choice for a whole call"),
        (lambda: hata(out_of_range="ignor"), "Did you mean 'ignore'"),
        (lambda: hata().loss_db(), "okumura_hata needs distance_m"),
        (lambda: pc.model("okumura_hata").loss_db(5000), "frequency_hz, tx_height_m, rx_height_m"),
        (lambda: pc.model("tr38901").loss_db(100), "needs environment: one of uma, umi"),
        (lambda: uma().loss_db(100), "needs los"),
        (lambda: hata().sigma_db(5000), "no published spread"),
        (lambda: hata().los_probability(5000), "no LOS probability"),
    ],
)
def test_a_mistake_is_explained(call, message):
    with pytest.raises(pc.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "value",
    [
        "5000",
        ["5000"],
        pd.Series(["5000"]),
        b"50",
        bytearray(b"50"),
        5000 + 1j,
        np.array([5000 + 1j], object),
        np.array([np.complex128(5000 + 1j)], object),
        np.ma.masked_array([5000 + 1j]),
        np.ma.masked_array(["5000"]),
        [[1000], [2000, 3000]],
        [1000, None],
        {1000, 2000},
        np.timedelta64(5, "s"),
        10**400,
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_not_a_real_number_is_refused(value):
    with pytest.raises(pc.InputError, match="distance_m must be a real number"):
        hata().loss_db(value)


def test_a_quantity_is_not_stripped_of_its_unit():
    class Kilometers(np.ndarray):
        unit = "km"

    with pytest.raises(pc.InputError, match="distance_m carries a unit"):
        hata().loss_db(np.array([5.0]).view(Kilometers))


def test_the_reference_broadcasts_and_agrees():
    arguments = {"distance_m": [500, 5000], "tx_height_m": [[30], [90]]}
    assert_same_db(hata().reference_loss_db(**arguments), hata_db(**arguments))
    assert type(hata().reference_loss_db(distance_m=5000.0)) is float
    with pytest.raises(pc.InputError, match="impossible"):
        hata().reference_loss_db(0)


def test_spread_and_los_probability():
    assert uma().sigma_db(los=[True, False]).tolist() == [4, 6]
    expected = [1, 0.18 + math.exp(-100 / 63) * 0.82]
    assert_same_db(uma().los_probability([5, 100]), expected)


def test_details_have_the_shape_of_the_loss():
    details = uma(los=True).details([100, 1000])
    assert list(details) == ["loss_db", "breakpoint_m"]
    assert_same_db(details["loss_db"], uma(los=True).loss_db([100, 1000]))
    assert_same_db(details["breakpoint_m"], [4 * 24 * 0.5 * 3.5e9 / 3e8] * 2)
    assert {type(value) for value in uma(los=True).details(100).values()} == {float}


def test_range_m_inverts_the_loss():
    distance_m, heights_m = np.linspace(1100, 19e3, 50), np.array([[30], [200]])
    found = hata().range_m(loss_db=hata_db(distance_m, 900e6, heights_m), tx_height_m=heights_m)
    np.testing.assert_allclose(found, np.tile(distance_m, (2, 1)), rtol=1e-11)
    assert type(hata().range_m(loss_db=140)) is float
    assert hata().range_m(loss_db=[]).shape == (0,)


def test_range_m_crosses_a_breakpoint_and_takes_los_as_an_array():
    distance_m, los = np.array([20, 559, 561, 4000]), [[True], [False]]
    found = uma().range_m(loss_db=uma().loss_db(distance_m, los=los), los=los)
    np.testing.assert_allclose(found, np.tile(distance_m, (2, 1)), rtol=1e-10)


@pytest.mark.parametrize("policy", ["warn", "raise", "nan"])
@pytest.mark.parametrize("edge_m", [1e3, 20e3])
def test_range_m_of_the_loss_at_an_edge_is_in_range(edge_m, policy):
    model = hata(out_of_range=policy, tx_height_m=np.linspace(30, 200, 101))
    np.testing.assert_allclose(model.range_m(loss_db=model.loss_db(edge_m)), edge_m, rtol=1e-11)


def test_range_m_gives_the_greatest_distance_and_the_near_side_of_a_jump():
    @pc.define
    def uneven(distance_m):
        return 20 * np.log10(distance_m) - 15 * (distance_m > 100) + 40 * (distance_m > 5000)

    np.testing.assert_allclose(uneven.range_m(loss_db=[35, 70]), [10**2.5, 5000], rtol=1e-11)


@pytest.mark.parametrize("heights_m", [40.0, np.array([[25.0], [40.0]])], ids=["one", "several"])
def test_range_m_finds_the_last_lobe_of_a_rippling_loss(heights_m):
    link = {"frequency_hz": 6e9, "tx_height_m": heights_m, "rx_height_m": 3}
    model = pc.model("two_ray", polarization="horizontal", **link)
    dense_m, targets_db = np.geomspace(10, 1e5, 400_000), np.linspace(90, 125, 36)
    curves_db = model.loss_db(dense_m)
    expected = [np.where(curves_db <= db, dense_m, 0).max(axis=-1) for db in targets_db]
    np.testing.assert_allclose(model.range_m(loss_db=targets_db), np.transpose(expected), rtol=1e-4)


def test_range_m_follows_the_policy():
    with pytest.warns(pc.ValidityWarning, match="distance_m"):
        assert_same_db(hata_db(hata().range_m(loss_db=100)), 100)
    with pytest.raises(pc.InputError, match="outside"):
        hata().range_m(loss_db=100, out_of_range="raise")
    found = hata().range_m(loss_db=[100, 140, 9000], out_of_range="nan")
    assert np.isnan(found).tolist() == [True, False, True]


def test_range_m_passes_nan_through():
    found = hata().range_m(loss_db=[140, np.nan, 140], tx_height_m=[50, 50, np.nan])
    assert np.isnan(found).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hata().range_m(loss_db=[140, 9000]), r"loss_db\[1\] = 9000"),
        (lambda: hata().range_m(loss_db=math.inf), "loss_db = inf"),
        (lambda: uma(los=True).range_m(loss_db=20), "loss_db = 20"),
        (lambda: hata().range_m(loss_db=140, distance_m=5), "cannot be given"),
        (lambda: hata().range_m(loss_db=140, tx_height_m=[50, -1]), r"tx_height_m\[1\] = -1"),
        (lambda: walls_db.range_m(loss_db=9, frequency_hz=1e9), "does not depend on distance_m"),
    ],
)
def test_range_m_says_why_there_is_no_answer(call, message):
    with pytest.raises(pc.InputError, match=message):
        call()


def test_a_sum_shares_the_link_and_routes_other_parameters():
    model = hata() + walls_db
    assert model.name == "okumura_hata + walls_db"
    expected = hata_db(distances(3), 1e9) + np.array([[6], [12]])
    arguments = {"distance_m": distances(3), "frequency_hz": 1e9, "walls": [[1], [2]]}
    assert_same_db(model.loss_db(**arguments), expected)
    assert_same_db(model.reference_loss_db(**arguments), expected)
    assert_same_db((walls_db + hata()).loss_db(5000), hata_db(5000) + 5.9)
    assert model.range_m(loss_db=145.9) == pytest.approx(hata().range_m(loss_db=140), rel=1e-11)


def test_parts_keep_their_own_values():
    model = hata() + walls_db.bind(walls=1) + walls_db.bind(walls=2)
    details = model.details(5000)
    assert_same_db(details.pop("loss_db"), hata_db(5000) + 17.7)
    assert details == pytest.approx(
        {
            "okumura_hata.loss_db": hata_db(5000),
            "walls_db[1].loss_db": 5.9,
            "walls_db[2].loss_db": 11.8,
        }
    )


def test_a_sum_is_valid_where_every_part_is():
    model = hata() + walls_db
    assert model.in_range(frequency_hz=[500e6, 900e6, 2e9]).tolist() == [False, True, False]
    assert model.info.parameters["frequency_hz"].valid == (800e6, 1500e6)


def test_the_spreads_of_a_sum_add_as_squares():
    assert_same_db((uma(los=True) + walls_db).sigma_db(), 5.0)


def test_parts_that_disagree_are_refused():
    with pytest.raises(pc.InputError, match="disagree on frequency_hz"):
        hata() + walls_db.bind(frequency_hz=2e9)
    with pytest.raises(pc.InputError, match="disagree on out_of_range"):
        hata(out_of_range="nan") + walls_db.bind(out_of_range="raise")
    with pytest.raises(TypeError):
        hata() + 3


def test_models_describes_each_model():
    models = pc.models()
    assert list(models) == sorted(models)
    info = models["okumura_hata"]
    assert isinstance(info, pc.ModelInfo)
    assert (info.family, info.kind, info.distance) == ("outdoor", "link", "ground")
    assert "Hata" in info.source
    assert info.edition == "1980"
    frequency = info.parameters["frequency_hz"]
    assert (frequency.unit, frequency.valid, frequency.required) == ("Hz", (150e6, 1500e6), True)
    assert info.parameters["environment"].default == "medium_city"
    assert models["free_space"].distance == "slant"
    assert not models["free_space"].parameters["tx_height_m"].used


def test_every_link_model_takes_frequency_and_heights():
    links = [info for info in pc.models().values() if info.kind == "link"]
    assert links
    for info in links:
        assert {"distance_m", *LINK} <= info.parameters.keys(), info.name


def test_binding_a_choice_narrows_the_info():
    assert pc.models()["tr38901"].parameters["distance_m"].valid != (10, 5000)
    assert uma().info.parameters["distance_m"].valid == (10, 5000)
    assert uma().info.parameters["tx_height_m"].default == 25
    rural = pc.model("tr38901", environment="rma")
    reach = [rural.bind(los=los).info.parameters["distance_m"].valid[1] for los in (None, 1, 0)]
    assert reach == [10e3, 10e3, 5e3]


def test_info_tells_a_derived_default_from_none():
    parameters = pc.models()["log_distance"].parameters
    assert parameters["reference_loss_db"].derived
    assert not parameters["exponent"].derived
