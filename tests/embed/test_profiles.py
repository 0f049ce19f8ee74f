"""Profile models through propcore.h."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import propcore as pc
from embed_support import HATA, INPUT, OK, USAGE, Library, terrain, terrain_of
from propcore.embed import Evaluator

HILLS = [210, 240, 330, 260, 305, 220]


@pytest.fixture(scope="module")
def library():
    return Library()


@pytest.fixture(scope="module")
def deygout(library):
    return library.open("deygout", HATA)


def test_even_profiles_of_any_length_beside_other_inputs(library):
    paths = [(HILLS[:n], s) for n, s in ((4, 900), (6, 900), (3, 900), (5, 900), (6, 300))]
    heights_m = np.arange(1.0, 6)
    opened = library.open("deygout + p676_gas", HATA | {"frequency_hz": 2e9}, ["rx_height_m"])
    status, loss_db, _ = library.evaluate(opened, heights_m, profiles=[terrain(*p) for p in paths])
    model = (pc.model("deygout") + pc.model("p676_gas")).bind(**HATA).bind(frequency_hz=2e9)
    profiles = [pc.Profile(z, spacing_m=s) for z, s in paths]
    assert status == OK
    assert_array_equal(loss_db, model.loss_db(profiles, rx_height_m=heights_m))
    assert library.describe(opened).takes_profile


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (terrain([1, np.nan], 30), ".elevation_m[1] = nan is a void"),
        (terrain([1], 30), " needs two points"),
        (terrain([1, 2]), " needs either"),
        (terrain([1, 2], 30, distance_m=[0, 30]), " needs either"),
        (terrain([1, 2, 3], distance_m=[0, 30, 30]), ".distance_m[2] = 30"),
        (terrain([1, 2], 30, clutter_m=[-1, 0]), ".clutter_m[0] = -1"),
        (terrain([1, 2], 30, zone=[0, 3]), ".zone[1] = 3"),
    ],
)
def test_a_bad_profile_is_named(library, deygout, bad, words):
    status, loss_db, _ = library.evaluate(deygout, profiles=[terrain(HILLS, 900), bad])
    assert (status, np.isnan(loss_db).all()) == (INPUT, True)
    assert f"profiles[1]{words}" in library.error


def test_no_number_reaches_a_formula_as_a_profile(library, deygout):
    for call in (library.link, library.evaluate, lambda model, x: library.loss_db(model, [x])):
        assert call(deygout, 1e14)[0] == USAGE
        assert "call propcore_evaluate_profiles" in library.error
    assert library.link(library.open("deygout", HATA, ["profile"]), 1e14)[0] == USAGE
    assert library.try_open("deygout", HATA, ["distance_m"])[0] == INPUT
    for inputs in (["profile"], ["distance_m"]):
        with pytest.raises(pc.InputError, match="not an input"):
            Evaluator(pc.model("deygout", **HATA), inputs)
    assert library.try_open("deygout", HATA | {"profile": 1e14})[0] == INPUT


def test_the_wrong_model_or_struct_is_refused(library, deygout):
    profile = terrain(HILLS, 900)
    assert library.evaluate(library.open("okumura_hata", HATA), profiles=[profile])[0] == USAGE
    profile.version = 0
    assert library.evaluate(deygout, profiles=[profile])[0] == USAGE
    assert "PROPCORE_PROFILE_INIT" in library.error


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("p1546", HATA | {"environment": "rural"}),
        (
            "p368",
            {
                "frequency_hz": 1e6,
                "tx_height_m": 0,
                "relative_permittivity": 15,
                "conductivity_s_per_m": 0.005,
            },
        ),
    ],
)
def test_a_model_with_both_forms_takes_profiles_on_request(library, name, link):
    zone = ["inland"] * 3 + ["sea"] * 3
    profiles = [pc.Profile(HILLS, spacing_m=step_m, zone=zone) for step_m in (2000, 5000)]
    model, heights_m = pc.model(name, **link), np.array([5.0, 10.0])
    opened = library.open(name, link, ["rx_height_m", "profile"])
    status, loss_db, _ = library.evaluate(opened, heights_m, profiles=[*map(terrain_of, profiles)])
    assert status == OK
    assert_array_equal(loss_db, model.loss_db(profile=profiles, rx_height_m=heights_m))
    assert (loss_db != model.loss_db([10e3, 25e3], rx_height_m=heights_m)).all()
    assert not library.describe(library.open(name, link | {"rx_height_m": 5})).takes_profile


@pytest.mark.parametrize(
    ("name", "inputs", "words"),
    [
        ("okumura_hata", ["profile"], "ignores the terrain"),
        ("p1546", ["profile", "rx_height_m"], "profile must be the last"),
        ("p1546", ["distance_m", "profile"], "the profile's length"),
        ("multi_wall", None, "scene model, which only Python can call"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(library, name, inputs, words):
    assert library.try_open(name, HATA, inputs)[0] == INPUT
    assert words in library.error
