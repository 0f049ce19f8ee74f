"""Links far from any real one are flagged, or keep their digits."""

import numpy as np
import pytest
from scipy import special

import propcore as pc
from propcore.testing import check_model

LINK = {"frequency_hz": 2e9, "tx_height_m": 30, "rx_height_m": 2}
HILL = {"profile": pc.Profile([0, 60, 0], spacing_m=4e3)}
HOT_AND_DRY = {"temperature_k": 400, "water_vapor_g_m3": 1, "elevation_deg": 30}


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("two_ray", {"distance_m": 1e30}, "20,000 km"),
        ("spherical_earth", {"distance_m": 1e4, "tx_height_m": 1e7}, "tx_height_m is 1 mm"),
        ("delta_bullington", HILL | {"earth_radius_factor": 1e-6}, "earth_radius_factor"),
        ("rounded_obstacle", HILL | {"frequency_hz": 1e30}, "3 THz"),
        ("lee_point_to_point", HILL | {"environment": "open", "tx_height_m": 1e30}, "100 km"),
        ("p676_slant", HOT_AND_DRY | {"method": "annex2", "edition": 12}, "vapour is at least 0"),
    ],
)
def test_a_meaningless_link_warns(name, parameters, words):
    link = {key: LINK[key] for key in LINK.keys() & pc.models()[name].parameters.keys()}
    with pytest.warns(pc.ValidityWarning, match=words):
        pc.model(name, **link | parameters).loss_db()


def test_a_percentage_next_to_100_keeps_its_digits():
    rest_percent = 2.0**-44
    street = pc.model("p1411_street_level", environment="urban", frequency_hz=2e9)
    median_db, rare_db = street.loss_db(2000, location_percent=[50, 100 - rest_percent])
    assert rare_db - median_db == pytest.approx(-7 * special.ndtri(rest_percent / 100), abs=1e-8)


def test_the_ripple_of_a_knife_edge_lasts_far_into_the_clear():
    edge = pc.model("knife_edge", profile=pc.Profile([0, 0, 0], spacing_m=100), frequency_hz=1e11)
    heights_m = np.linspace(5000, 6000, 7)
    found = edge.details(tx_height_m=heights_m, rx_height_m=heights_m)
    sine, cosine = special.fresnel(found["nu"])
    expected_db = -10 * np.log10(((0.5 - cosine) ** 2 + (0.5 - sine) ** 2) / 2)
    assert np.abs(expected_db).max() > 1e-5
    np.testing.assert_allclose(found["diffraction_db"], expected_db, rtol=0, atol=1e-9)


def exact_db(distance_m, tilt):
    return 40 + 30 * np.log10(distance_m) + tilt / (1 + tilt)


@pytest.mark.parametrize(
    ("formula", "reference", "words"),
    [
        (
            lambda distance_m, tilt=1.0: exact_db(distance_m, tilt) + (tilt == 1e30),
            exact_db,
            r"'tilt': 1e\+30}, but its reference is",
        ),
        (
            lambda distance_m, tilt=1.0: exact_db(distance_m, tilt),
            lambda distance_m, tilt: exact_db(distance_m, tilt) + 0 / tilt,
            r"'tilt': 0.0}, but its reference fails",
        ),
    ],
    ids=["wrong when huge", "no reference at zero"],
)
def test_check_model_tries_extreme_values(formula, reference, words):
    valid = {"distance_m": (10, 100), "tilt": (0, np.inf)}
    with pytest.raises(AssertionError, match=words):
        check_model(pc.define(formula, name="faulty", valid=valid, reference=reference), links=5)
